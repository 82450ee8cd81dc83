"""How advice fared in many shops: the measures of a setting, and of several taken together."""

import numpy as np
import pandas as pd

from pbexp.common.arrays import Floats
from pbexp.experiment.rows import ROUNDING

CELL = ["m", "n", "delta", "kind", "method", "level", "world"]
SHARES = ["won", "won_if_supported", "won_if_safe"]  # of the attainable gain, as ratios of means
MEANS = ["supported", "safe", "supported_loss", "width", "coverage", "bias", "gain_coverage", "promise_held", "room"]
SUMMARY_COLUMNS = ",".join([*CELL, "runs", "attainable", *(f"{name},{name}_se" for name in SHARES + MEANS)])


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """The rows of summary.csv from those of runs.csv. A missing number spoils its mean."""
    gain, lower, upper = runs["gain"], runs["expected_lower"], runs["expected_upper"]
    spare = runs["worst_gain"] - runs["promised"]
    scores = runs.assign(
        won=gain,
        won_if_supported=gain * runs["supported"],
        won_if_safe=runs["safe_gain"],
        supported_loss=((gain < -ROUNDING) & (runs["supported"] == 1) | (runs["safe_gain"] < -ROUNDING)).astype(float),
        promise_held=(spare >= -ROUNDING).astype(float).where(spare.notna()),
        bias=runs["expected"] - gain,
        gain_coverage=gain.between(lower - ROUNDING, upper + ROUNDING).astype(float).where((upper - lower).notna()),
    )
    rows = []
    for cell, shops in scores.groupby(CELL, sort=False):
        attainable = shops["attainable"].to_numpy()
        measures = _ratios(shops[SHARES].to_numpy(), attainable) + _ratios(shops[MEANS].to_numpy(), np.ones(len(shops)))
        rows.append([*cell, len(shops), attainable.mean(), *measures])
    return pd.DataFrame(rows, columns=SUMMARY_COLUMNS.split(","))


def _ratios(values: Floats, sizes: Floats) -> list[float]:
    """For each column, its mean over that of `sizes`, and then that ratio's standard error to first order."""
    count, size = len(sizes), sizes.mean() or np.nan
    ratios = values.mean(axis=0) / size
    squares = ((values - np.outer(sizes, ratios)) ** 2).sum(axis=0)
    errors = np.sqrt(squares / (count * (count - 1) or np.nan)) / size
    return np.column_stack([ratios, errors]).ravel().tolist()


def pooled(summary: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The measures of all the shops in the rows that share the columns `by`, which become the index.

    The worlds judge the same shops, so their errors are added as if they were wholly correlated.
    """
    rows = {}
    for key, cells in summary.groupby(by, sort=False):
        runs, attainable = cells["runs"].to_numpy(), cells["attainable"].to_numpy()
        worlds = pd.factorize(cells["world"])[0]
        rows[key] = {"runs": int(np.bincount(worlds, runs).max()), "attainable": np.average(attainable, weights=runs)}
        for name in SHARES + MEANS:
            sizes = runs * attainable if name in SHARES else runs
            weights = sizes / (sizes.sum() or np.nan)
            variances = np.bincount(worlds, (weights * cells[f"{name}_se"].to_numpy()) ** 2)
            rows[key][name] = weights @ cells[name].to_numpy()
            rows[key][f"{name}_se"] = np.sqrt(variances).sum()
    return pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(list(rows), names=by))
