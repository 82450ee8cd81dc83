"""A sweep's summary, short enough for a terminal."""

from pbexp.experiment.results import SETTING, Results
from pbexp.render.text import columns, number


def best_levels(results: Results) -> str:
    """For each setting and method, the level with the highest relative revenue; of near ties, the narrowest."""
    rows = [["method", "m", "n", "delta", "best level", "width", "relative revenue", "s.e.", "coverage"]]
    for _, curve in results.summary.groupby([*SETTING, "method"], sort=False):
        near_ties = curve[curve["relative_revenue"] >= curve["relative_revenue"].max() - 1e-6]
        best = near_ties.sort_values("width").iloc[0]
        specs = {"m": "d", "n": "d", "delta": "g", "level": ".3g", "width": ".3f"}
        specs |= {"relative_revenue": ".4f", "relative_revenue_se": ".4f", "coverage": ".2f"}
        rows.append([best["method"], *(number(best[name], spec) for name, spec in specs.items())])
    return columns(rows)
