"""Sweeps with different markets and models, read together: a folder and those under its `parts`."""

import pandas as pd

from pbexp.common.plugins import label_of
from pbexp.experiment.comparison import compare
from pbexp.experiment.results import SETTING, Results
from pbexp.experiment.run import NO_BOUNDS

CASE = ["market", *SETTING]


def against_no_bounds(results: Results) -> pd.DataFrame:
    """The rows of each sweep's comparison with its own model's prices without bounds, with its market and model."""
    tables = []
    for sweep in (results, *results.parts().values()):
        table = compare(sweep, NO_BOUNDS).table
        market, model = (sweep.settings.market, sweep.settings.model) if sweep.settings else ("", "")
        tables.append(table.assign(market=market, model=label_of(model)))
    return pd.concat(tables, ignore_index=True)
