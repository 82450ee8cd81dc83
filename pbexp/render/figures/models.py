"""Figure 8: what each method adds to each model of demand."""

import math
from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pbexp.bounds.table import METHODS, MODELS
from pbexp.common.plugins import label_of
from pbexp.experiment.run import BASELINES, NO_BOUNDS, USUAL_PRICES
from pbexp.experiment.study import CASE
from pbexp.render.figures.style import legend_above, look, title

COLUMNS = 2
WIDTH, LINE = 7.2, 0.115  # in inches: of a page's text, and of one method's line
GAP = 1.2  # lines between two models


def draw(study: pd.DataFrame) -> Figure:
    """A panel for each market and setting, with a band for each model and a line for each method."""
    cases = [(case, panel.drop_duplicates(["model", "method"])) for case, panel in study.groupby(CASE)]
    rows = [cases[start : start + COLUMNS] for start in range(0, len(cases), COLUMNS)]
    heights = [LINE * max(_lines(panel) for _, panel in row) for row in rows]
    figure = Figure(figsize=(WIDTH, sum(heights) + 0.7 * len(rows) + 0.7), layout="constrained")
    grid = figure.subplots(len(rows), min(COLUMNS, len(cases)), squeeze=False, height_ratios=heights)
    own = [name for name in study["method"].unique() if name not in (*METHODS, *BASELINES)]
    for place, ((market, m, n, delta), panel) in enumerate(cases):
        _panel(grid.flat[place], panel, own)
        title(grid.flat[place], place, f"{_name(str(market))}\nm = {m}, n = {n}, δ = {delta:g}")
    for unused in grid.flat[len(cases) :]:
        unused.remove()
    figure.supxlabel(
        "Relative revenue. Bars: 95% intervals of the paired difference from the same model without bounds."
        + ("\nWhere a method has several levels, it is at its best on these runs." if study["picked"].any() else ""),
        fontsize="medium",
    )
    legend_above(figure, figure.axes)
    return figure


def _name(market: str) -> str:
    return "The paper's market" if market == "paper" else f"{label_of(market).capitalize()} market"


def _lines(panel: pd.DataFrame) -> float:
    return float((~panel["method"].isin(BASELINES)).sum() + GAP * panel["model"].nunique())


def _panel(axes: Axes, panel: pd.DataFrame, own: Sequence[str]) -> None:
    top, middles = 0.0, {}
    models = sorted(panel["model"].unique(), key=lambda name: MODELS.index(name) if name in MODELS else math.inf)
    for place, model in enumerate(models):
        band = panel[panel["model"] == model].set_index("method")
        unbounded, bottom = band["relative_revenue"][NO_BOUNDS], top + _lines(band.reset_index())
        if place % 2 == 0:
            axes.axhspan(top, bottom, color="#F3F3F3", linewidth=0, zorder=0)
        axes.plot([unbounded] * 2, [top + 0.2, bottom - 0.2], color="#444444")
        for line, (method, row) in enumerate(band.drop(list(BASELINES)).iterrows()):
            margin = (row["upper"] - row["lower"]) / 2
            style = look(str(method), own) | {"linestyle": "none", "elinewidth": 0.9}
            axes.errorbar(row["relative_revenue"], top + (GAP + 1) / 2 + line, xerr=margin, **style)
        middles[model], top = (top + bottom) / 2, bottom
    axes.plot([], [], "|", color="#444444", markersize=9, label="No bounds")
    usual = panel.loc[panel["method"] == USUAL_PRICES, "relative_revenue"].iloc[0]
    axes.axvline(usual, color="#777777", linestyle=":", label="Usual prices")
    axes.set_yticks(list(middles.values()), list(middles))
    axes.set_ylim(top, 0)
    axes.tick_params(axis="y", length=0)
    axes.grid(visible=False, axis="y")
