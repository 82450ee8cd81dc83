"""One look for all figures. Colours are Okabe and Ito's and then Tol's, and no two methods share a marker."""

import math
from collections.abc import Iterable, Sequence
from string import ascii_lowercase
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pbexp.bounds.table import METHODS

OKABE_ITO = ("#E69F00", "#0072B2", "#009E73", "#000000", "#CC79A7", "#56B4E9", "#D55E00")
TOL = ("#882255", "#44AA99", "#332288", "#999933")
COLOURS = OKABE_ITO + TOL
MARKERS = ("s", "o", "^", "D", "P", "v", "X", "<", ">", "*", "p", "h", "d")

STYLE = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.8,
    "legend.frameon": False,
    "figure.labelsize": 9.5,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "svg.hashsalt": "pbexp",
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
}


def look(method: str, own: Sequence[str] = ()) -> dict[str, Any]:
    """A method's colour, marker and label, by its place in the table of methods, or among the `own` ones drawn."""
    if method in METHODS:
        place = list(METHODS).index(method)
        return {
            "color": COLOURS[place % len(COLOURS)],
            "marker": MARKERS[place % len(MARKERS)],
            "label": METHODS[method].title,
        }
    place = [*own, method].index(method)
    colour, marker = COLOURS[~place % len(COLOURS)], MARKERS[place % len(MARKERS)]  # far from the paper's colours
    label = method.lstrip("_")  # a legend passes over a label that begins with an underscore
    return {"color": colour, "marker": marker, "markerfacecolor": "white", "linestyle": "--", "label": label}


def error_bars(axes: Axes, panel: pd.DataFrame, x: str, y: str) -> None:
    """A curve for each method, with bars along whichever of the columns `x` and `y` has a standard error."""
    own = [name for name in panel["method"].unique() if name not in METHODS]
    for method, curve in panel.groupby("method", sort=False):
        xerr, yerr = (curve[error].fillna(0) if error in curve else None for error in (f"{x}_se", f"{y}_se"))
        style = look(str(method), own) | {"elinewidth": 0.6, "capsize": 1.3, "markeredgewidth": 0.6}
        axes.errorbar(curve[x], curve[y], yerr, xerr, **style)


def panels(rows: int, columns: int, height: float = 2.3, width: float = 3.4, **options: Any) -> tuple[Figure, Any]:
    figure = Figure(figsize=(max(width * columns, 4.8), height * rows + 0.7), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def title(axes: Axes, place: int, text: str) -> None:
    axes.set_title(f"({ascii_lowercase[place]}) {text}" if place < len(ascii_lowercase) else text)


def legend_above(figure: Figure, panels: Iterable[Axes]) -> None:
    """One legend for all panels, outside them, where it hides no data."""
    entries = {
        label: handle for axes in panels for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    entry_width = max(1.45, 0.55 + 0.056 * max(map(len, entries)))  # in inches
    fitting = max(1, int(figure.get_figwidth() / entry_width))
    further_rows = max(0, math.ceil(len(entries) / fitting) - 2)  # every figure has room for two
    figure.set_figheight(figure.get_figheight() + 0.2 * further_rows)
    figure.legend(list(entries.values()), list(entries), loc="outside upper center", ncols=min(len(entries), fitting))
