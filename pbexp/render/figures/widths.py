"""Figure 3: each item's width against how well its demand is fitted."""

from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from pbexp.render.figures.style import look, panels, title


def draw(items: pd.DataFrame) -> Figure:
    """For the paper's m = 5 and n = 1000, or the nearest size that was run."""
    m, n = min(
        set(zip(items["m"], items["n"], strict=True)), key=lambda size: (abs(size[0] - 5), abs(size[1] - 1000), size)
    )
    items = items[(items["m"] == m) & (items["n"] == n)]
    deltas, methods = sorted(set(items["delta"])), sorted(set(items["method"]))
    figure, grid = panels(len(deltas), len(methods), sharex=True, sharey=True)
    for place, (axes, (delta, method)) in enumerate(zip(grid.flat, product(deltas, methods), strict=True)):
        panel, style = items[(items["delta"] == delta) & (items["method"] == method)], look(method)
        axes.plot(panel["r2"], panel["width"], linestyle="none", markersize=3, alpha=0.5, markeredgewidth=0, **style)
        title(axes, place, f"{style['label']}, δ = {delta:g}")
    grid[0, 0].set_xlim(left=0)
    figure.supxlabel(f"R² of the item's demand (m = {m}, n = {n})")
    figure.supylabel("Width of the price range")
    return figure
