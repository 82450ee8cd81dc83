"""Replace a CSV file of one shop's sales by pypricing's forecasts of its rows without units. It needs no pbexp."""

import sys

import numpy as np
import pandas as pd
from pypricing import LogLogDemandModel


def main(path: str, chains: int, draws: int) -> None:
    """Log-log demand with the display and a trend for each item, sampled on two cores."""
    sales = pd.read_csv(path).rename(columns={"item": "sku", "units": "quantity", "display": "control_display"})
    sales["period"] = pd.Timestamp("1990-01-01") + pd.to_timedelta(sales["week"], "W")
    later = sales["quantity"].isna()
    model = LogLogDemandModel(trend="sku")
    model.fit(sales[~later], draws=draws, tune=draws, chains=chains, cores=2, random_seed=0)
    np.savetxt(path, model.predict(sales[later].drop(columns="quantity"), random_seed=0)["quantity_mean"])


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
