"""Figure 4: computation time against the number of items."""

import pandas as pd
from matplotlib.figure import Figure

from pbexp.render.figures.style import error_bars, legend_above, panels, title


def draw(timing: pd.DataFrame) -> Figure:
    figure, grid = panels(1, timing["n"].nunique(), sharey=True)
    for place, (axes, (n, panel)) in enumerate(zip(grid.flat, timing.groupby("n"), strict=True)):
        error_bars(axes, panel.assign(ms=1000 * panel["seconds"], ms_se=1000 * panel["seconds_se"]), "m", "ms")
        axes.set_xticks(panel["m"].unique())
        title(axes, place, f"n = {n}")
    grid[0, 0].set_ylim(bottom=0)
    figure.supxlabel("Number of items, m")
    figure.supylabel("Computation time (ms)")
    legend_above(figure, grid.flat)
    return figure
