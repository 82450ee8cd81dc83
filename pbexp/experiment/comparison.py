"""Paired differences in relative revenue between the methods of one sweep."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from pbexp.common.arrays import Floats
from pbexp.common.checks import require_choice
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.experiment.results import CURVE, SETTING, Results, best_levels
from pbexp.experiment.rows import ROUNDING

CONFIDENCE = 0.95
TEST = ["difference", "lower", "upper", "p"]


@dataclass(frozen=True, eq=False)
class MethodComparison:
    """`table` has a row for each setting and method. That of the method compared `against` has no test.

    Its columns are m, n, delta, method, level, picked, runs, width, relative_revenue, difference, lower, upper, p and
    p_holm. A level is `picked` if it is the best of several on these runs.
    """

    against: str
    confidence: float
    table: pd.DataFrame


def compare(
    results: Results, against: str, levels: Mapping[str, float] | None = None, confidence: float = CONFIDENCE
) -> MethodComparison:
    """Each method and both baselines against one of them. A method is at its best level, unless `levels` names one."""
    runs = _with_baselines(results)
    require_choice("method in this folder named", against, list(runs["method"].unique()))
    means = runs.groupby(CURVE, sort=False, dropna=False)[["width", "relative_revenue"]].mean().reset_index()
    means = _at_levels(means, levels or {})
    means["picked"] = means.groupby([*SETTING, "method"])["level"].transform("size") > 1

    rows = []
    for _, chosen in best_levels(means).groupby(SETTING):
        revenues = _paired(results, runs.merge(chosen[CURVE]), against)
        for row in chosen.to_dict("records"):
            differences = (revenues[row["method"]] - revenues[against]).to_numpy()
            test = [np.nan] * len(TEST) if row["method"] == against else paired_test(differences, confidence)
            rows.append(row | {"runs": len(revenues)} | dict(zip(TEST, test, strict=True)))
    table = pd.DataFrame(rows)[[*CURVE, "picked", "runs", "width", "relative_revenue", *TEST]]
    tested = table["method"] != against
    table.loc[tested, "p_holm"] = holm(table.loc[tested, "p"].to_numpy())
    return MethodComparison(against, confidence, table)


def paired_test(differences: Floats, confidence: float) -> list[float]:
    """The mean, the ends of its interval and the two-sided p-value, by Student's t."""
    differences = np.where(np.abs(differences) < ROUNDING, 0.0, differences)  # two ways to the same prices tie
    mean, freedom = differences.mean(), len(differences) - 1
    error = differences.std(ddof=1) / np.sqrt(len(differences))
    margin = stdtrit(freedom, (1 + confidence) / 2) * error
    p = 2 * stdtr(freedom, -abs(mean) / error) if error else float(mean == 0)
    return [mean, mean - margin, mean + margin, p]


def holm(p: Floats) -> Floats:
    """Holm's (1979) correction: the smallest of k p-values times k, the next times k − 1, and so on, never falling."""
    order, corrected = np.argsort(p), np.empty(len(p))
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return corrected.clip(max=1)


def _with_baselines(results: Results) -> pd.DataFrame:
    if results.of_shops:
        raise InputError(f"{results.folder} holds shops, which have no relative revenue. `pbexp verify` judges them.")
    if (runs := results.runs()).empty:
        raise InputError(f"There are no runs in {results.folder / 'runs.csv'}. Run the sweep again to make them.")
    if (baselines := results.baselines()).empty:
        lacking = "baselines.csv" if results.settings else "manifest.json"
        raise InputError(f"The baselines need {results.folder / lacking}. Restore it, or run the sweep again.")
    return pd.concat([runs, baselines], ignore_index=True)


def _at_levels(means: pd.DataFrame, levels: Mapping[str, float]) -> pd.DataFrame:
    for method, level in levels.items():
        require_choice("method with levels named", method, list(means.dropna(subset="level")["method"].unique()))
        of_method = means["method"] == method
        wanted = of_method & np.isclose(means["level"], level, rtol=ROUNDING, atol=0)
        if wanted.sum() < means.groupby(SETTING).ngroups:
            tried = ", ".join(f"{each:.12g}" for each in means.loc[of_method, "level"].unique())
            raise InputError(f"{method} was not run at level {level:g} in every setting. Its levels are {tried}.")
        means = means[wanted | ~of_method]
    return means.copy()


def _paired(results: Results, runs: pd.DataFrame, against: str) -> pd.DataFrame:
    """One setting's relative revenue, with a row for each run and a column for each method."""
    if not runs.duplicated(["run", "method"]).any():
        revenues = runs.pivot(index="run", columns="method", values="relative_revenue")
        if against in revenues and np.isfinite(revenues.to_numpy()).all():
            if len(revenues) < 2:
                raise InputError(f"One run gives no interval. Sweep again with {option('runs', 20)} or more.")
            return revenues
    raise InputError(f"In {results.folder}, not every method has each run once. Restore its files, or sweep again.")
