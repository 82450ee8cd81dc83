"""Figures 1, 2 and 5: relative revenue against the width of the bounds."""

from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from pbexp.render.figures.style import error_bars, legend_above, panels, title


def draw(summary: pd.DataFrame) -> Figure:
    """A row of panels for each noise level, and a column for each size of market."""
    deltas, sizes = sorted(set(summary["delta"])), sorted(set(zip(summary["n"], summary["m"], strict=True)))
    figure, grid = panels(len(deltas), len(sizes), sharex=True)
    for place, (axes, (delta, (n, m))) in enumerate(zip(grid.flat, product(deltas, sizes), strict=True)):
        panel = summary[(summary["delta"] == delta) & (summary["m"] == m) & (summary["n"] == n)]
        error_bars(axes, panel, "width", "relative_revenue")
        title(axes, place, f"δ = {delta:g}, m = {m}, n = {n}")
    grid[0, 0].set_xlim(left=0)
    figure.supxlabel("Average width of the price range")
    figure.supylabel("Relative revenue")
    legend_above(figure, grid.flat)
    return figure
