"""Forecasts of later weeks of the real files, given their prices and promotions, beside optional peers.

LightGBM is used if it is installed. So is pypricing, in the interpreter that PYPRICING_PYTHON names.
"""

import os
import statistics
import subprocess
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.measure import DATA, Rows, command, duration, ratio, timed
from pbexp import PbexpWarning, read_sales, recommend
from pbexp.common.arrays import Floats

# The last week of each past, and how many weeks follow it. Tuna's weeks have holes, so they are counted by row.
CUTS = {
    "tuna.csv": ((208, 234, 260, 286, 312), 26),
    "orange_juice.csv": ((135, 147), 12),
    "orange_juice_83.parquet": ((135, 147), 12),
}
PYPRICING = os.environ.get("PYPRICING_PYTHON")
ABSENT = "not measured: needs the real sales files"


class Sampling(NamedTuple):
    """Each of pypricing's chains tunes for as many steps as it draws."""

    chains: int
    draws: int


QUICK_START, BRIEF = Sampling(4, 1000), Sampling(2, 500)


def splits(name: str, folder: Path = DATA) -> list[tuple[pd.DataFrame, pd.DataFrame]]:
    """Each past with its future, with the columns week, store, item, price, units and the promotions."""
    frame = read_sales(folder / name).to_frame().rename(columns={"period": "week", "NSALE*": "display"})
    frame = frame.assign(store=frame.get("store", "all")).astype({"store": str, "item": str})
    clock, (ends, ahead) = frame["week"].rank(method="dense") if name == "tuna.csv" else frame["week"], CUTS[name]
    return [(frame[clock <= end], frame[(clock > end) & (clock <= end + ahead)]) for end in ends]


def error(forecast: Callable[[pd.DataFrame, pd.DataFrame], Floats], name: str, folder: Path = DATA) -> float:
    """The sum of the absolute errors over the sum of the units, over all cuts."""
    pairs = [(forecast(past, later.drop(columns="units")), later["units"]) for past, later in splits(name, folder)]
    return float(sum(np.abs(units - actual).sum() for units, actual in pairs) / sum(each.sum() for _, each in pairs))


def by_pbexp(past: pd.DataFrame, plan: pd.DataFrame) -> Floats:
    with warnings.catch_warnings(action="ignore", category=PbexpWarning):  # about prices never seen before
        return recommend(past).predict(plan)["units"].to_numpy()


def by_the_mean(past: pd.DataFrame, plan: pd.DataFrame) -> Floats:
    means = past.groupby(["store", "item"])["units"].mean()
    return plan.join(means, on=["store", "item"])["units"].to_numpy()


def by_lightgbm(past: pd.DataFrame, plan: pd.DataFrame) -> Floats:
    """On log units, from all items' prices, the promotions, the week and the week of the year."""
    from lightgbm import LGBMRegressor

    both = pd.concat([past, plan])
    prices = both.pivot_table("price", ["store", "week"], "item")
    prices.columns = pd.Index([f"price_{number}" for number in range(prices.shape[1])])
    features = both.drop(columns="units").join(prices, on=["store", "week"]).assign(season=both["week"] % 52)
    features = features.astype({"store": "category", "item": "category"})
    model = LGBMRegressor(n_estimators=400, learning_rate=0.05, verbose=-1, n_jobs=1)
    model.fit(features[: len(past)], np.log(past["units"].clip(lower=1)))
    return np.exp(model.predict(features[len(past) :]))


def by_pypricing(past: pd.DataFrame, plan: pd.DataFrame, sampling: Sampling = BRIEF) -> Floats:
    with TemporaryDirectory() as scratch:
        pd.concat([past, plan]).to_csv(path := Path(scratch, "sales.csv"), index=False)
        script = Path(__file__).with_name("with_pypricing.py")
        subprocess.run([str(PYPRICING), "-P", script, path, *map(str, sampling)], check=True, capture_output=True)
        return np.loadtxt(path)


def errors() -> Rows:
    yield ["forecast error", "tuna", "juice, 12 stores", "juice, 83 stores"]
    if not DATA.is_dir():
        yield [ABSENT, "", "", ""]
        return
    methods = {"each item's past mean": by_the_mean, "pbexp": by_pbexp}
    for label, method in (methods | ({"LightGBM": by_lightgbm} if find_spec("lightgbm") else {})).items():
        yield [label, *(f"{error(method, name):.1%}" for name in CUTS)]
    if PYPRICING:
        yield ["pypricing", f"{error(by_pypricing, 'tuna.csv'):.1%}", "", ""]


def against_pypricing() -> Rows:
    yield ["on tuna", "time", "against `recommend`"]
    if not (DATA.is_dir() and PYPRICING):
        yield [f"{ABSENT}, and pypricing", "", ""]
        return
    past, later = splits("tuna.csv")[-1]
    fit = partial(by_pypricing, pd.concat([past, later]), later.drop(columns="units"))
    fit(Sampling(chains=2, draws=10))  # so that its model is compiled and cached

    def ours() -> float:
        return statistics.median(command("recommend", DATA / "tuna.csv", "--cost", "WHPRIC*") for _ in range(3))

    for sampling in (BRIEF, QUICK_START):
        before, (theirs, _), after = ours(), timed(partial(fit, sampling), 0), ours()
        label = f"pypricing, {sampling.chains} chains of {sampling.draws:,} draws"
        yield ["`recommend`, the whole command", duration(mean := (before + after) / 2), ""]
        yield [label, duration(theirs), ratio(theirs, mean)]
