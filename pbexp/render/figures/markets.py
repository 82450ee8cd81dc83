"""Figure 6: the methods in other markets, and how often their 90% bounds hold the true best price."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pbexp.experiment.checks.shrinkage import CONFIDENCE, COVERAGE
from pbexp.experiment.results import SETTING
from pbexp.render.figures.style import error_bars, legend_above, look, panels, title

WITH_CONFIDENCE = ("bootstrap", "shrinkage")


def can_draw(summary: pd.DataFrame) -> bool:
    return bool(((summary["method"] == "shrinkage") & (summary["level"] == CONFIDENCE)).any())


def draw(markets: Mapping[str, pd.DataFrame]) -> Figure:
    """A row for each market: revenue, and then coverage, against the noise level."""
    sizes = sorted({size for summary in markets.values() for size in zip(summary["m"], summary["n"], strict=True)})
    height = max(1.45, 2.4 / len(markets))  # one row alone must make room for the legend and the caption
    figure, grid = panels(len(markets), 2 * len(sizes), height=height, width=2.3, sharex=True)
    for row, (market, summary) in zip(grid, markets.items(), strict=True):
        for k, (m, n) in enumerate(sizes):
            panel = summary[(summary["m"] == m) & (summary["n"] == n)]
            _revenue(row[k], panel)
            _coverage(row[len(sizes) + k], panel)
        row[0].set_ylabel(market, fontweight="bold")
    for place, (axes, (m, n)) in enumerate(zip(grid[0], sizes * 2, strict=True)):
        title(axes, place, f"{'Relative revenue' if place < len(sizes) else 'Coverage at 90%'}\nm = {m}, n = {n}")
    figure.supxlabel("Noise level δ\nRevenue is at each method's best level. Grey: 85–96% coverage.")
    legend_above(figure, grid[:, 0])
    return figure


def _revenue(axes: Axes, panel: pd.DataFrame) -> None:
    """Each method at its best level in hindsight; shrinkage's revenue is the same at all."""
    best = panel.loc[panel.groupby([*SETTING, "method"], sort=False)["relative_revenue"].idxmax()]
    error_bars(axes, best, "delta", "relative_revenue")
    axes.set_xticks(np.unique(panel["delta"]))


def _coverage(axes: Axes, panel: pd.DataFrame) -> None:
    axes.axhspan(*COVERAGE, color="#EEEEEE", zorder=0)
    chosen = panel[panel["method"].isin(WITH_CONFIDENCE) & (panel["level"] == CONFIDENCE)]
    for method, curve in chosen.groupby("method"):
        axes.plot(curve["delta"], curve["coverage"], **look(str(method)))
    axes.set_ylim(min([0.75, *(chosen["coverage"] - 0.02)]), 1.01)
