"""Figure 7: how each method's advice fares in each kind of shop."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import CARETLEFT, CARETRIGHT
from matplotlib.ticker import PercentFormatter

from pbexp.experiment.checks.shops import TARGETS
from pbexp.experiment.settings import RECOMMEND, SHOP_LEVELS
from pbexp.experiment.shop_measures import pooled
from pbexp.markets.shops import MISHAPS
from pbexp.render.figures.style import legend_above, look, panels, title

ALL, TROUBLED = "no mishap", "with a mishap"
SPREAD = 0.62  # of a row, among its methods
CAPTION = (
    "Bars: one standard error. Green: recommend's target (for shares won, in far shops). Triangles: off the scale.\n"
    "Only recommend gives a verdict and an interval; the other methods count as always supporting their prices."
)

PANELS = {  # a heading, and the ticks
    "won": ("Share won of the\nattainable gain", (-1, 0, 1)),
    "won_if_safe": ("Share won by the\nlist to act on", (-1, 0, 1)),
    "supported_loss": ("Shops with a\nsupported loss", (0, 0.5, 1)),
    "gain_coverage": ("True gains within\nthe 90% interval", (0, 0.5, 1)),
    "coverage": ("Best prices within\nthe bounds", (0, 0.5, 1)),
}


def draw(summary: pd.DataFrame) -> Figure:
    """A panel for each measure and a row for each kind, with all sizes, noise levels and worlds taken together."""
    table = pooled(_with_totals(_at_usual_levels(summary)), ["kind", "method"]).reset_index()
    rows = {kind: row for row, kind in enumerate(table["kind"].unique())}
    methods = table.groupby("method", sort=False)
    offsets = SPREAD * (np.arange(len(methods)) - (len(methods) - 1) / 2) / max(len(methods) - 1, 2)

    figure, (grid,) = panels(1, len(PANELS), height=0.9 + 0.32 * len(rows), width=2.15, sharey=True)
    for place, (axes, (measure, (heading, ticks))) in enumerate(zip(grid, PANELS.items(), strict=True)):
        _frame(axes, measure, ticks, len(rows))
        title(axes, place, heading)
        for offset, (method, marks) in zip(offsets, methods, strict=True):
            _marks(axes, measure, marks, marks["kind"].map(rows) + offset, _look(str(method)))
    attainable = table.groupby("kind")["attainable"].first()
    labels = [f"{kind} ({attainable[kind]:.1%})" for kind in rows]
    grid[0].set_yticks(range(len(rows)), labels)
    grid[0].set(ylim=(len(rows) - 0.5, -0.5), ylabel="Kind of shop (mean attainable gain)")
    for total in rows.keys() & {ALL, TROUBLED}:
        grid[0].get_yticklabels()[rows[total]].set_fontweight("bold")
    figure.supxlabel(CAPTION, fontsize="medium")
    legend_above(figure, grid[:1])
    return figure


def _with_totals(summary: pd.DataFrame) -> pd.DataFrame:
    """The kinds without a mishap, led by their total and that of each world; then the mishaps, led by theirs."""
    if summary["kind"].nunique() == 1:
        return summary
    troubled = summary["kind"].isin(MISHAPS)
    plain, mishaps = summary[~troubled], summary[troubled]
    worlds = [plain.assign(kind="world: " + plain["world"])] if plain["world"].nunique() > 1 else []
    return pd.concat([plain.assign(kind=ALL), *worlds, plain, mishaps.assign(kind=TROUBLED), mishaps])


def _at_usual_levels(summary: pd.DataFrame) -> pd.DataFrame:
    """Each method at the level that is nearest to its default."""
    distance = (summary["level"] - summary["method"].map(SHOP_LEVELS).fillna(0)).abs()
    nearest = summary["level"][distance.groupby(summary["method"]).transform("idxmin")]
    return summary[summary["level"] == nearest.to_numpy()]


def _look(method: str) -> dict[str, Any]:
    ours = {"color": "#D55E00", "marker": "*", "markersize": 8.5, "label": "Recommend", "zorder": 3}
    return {"linestyle": "none", "markeredgewidth": 0} | (ours if method == RECOMMEND else look(method))


def _frame(axes: Axes, measure: str, ticks: tuple[float, ...], rows: int) -> None:
    first, *_, last = ticks
    axes.set_xlim(first - 0.06 * (last - first), last + 0.06 * (last - first))
    axes.set_xticks(ticks)
    axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.grid(False, axis="y")
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    for row in range(0, rows, 2):
        axes.axhspan(row - 0.5, row + 0.5, color="black", alpha=0.04, linewidth=0, zorder=0)
    if target := TARGETS.get(measure):
        axes.axvspan(target.low, target.high, color="#009E73", alpha=0.14, linewidth=0, zorder=0)
    if first < 0:
        axes.axvline(0, color="#888888", linewidth=0.6, zorder=1)


def _marks(axes: Axes, measure: str, marks: pd.DataFrame, heights: pd.Series, style: dict[str, Any]) -> None:
    values, (low, high) = marks[measure], axes.get_xlim()
    axes.errorbar(
        values.where(values.between(low, high)), heights, None, marks[f"{measure}_se"], elinewidth=0.7, **style
    )
    for beyond, edge, arrow in ((values < low, low, CARETLEFT), (values > high, high, CARETRIGHT)):
        arrows = style | {"marker": arrow, "markersize": 4.5, "label": None}
        axes.plot(np.full(beyond.sum(), edge), heights[beyond], **arrows)
