"""Results as matplotlib figures. Neither pyplot nor the user's settings are touched."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle
from matplotlib.ticker import FuncFormatter

from pbexp.advice.advice import Advice
from pbexp.advice.answer import Answer
from pbexp.advice.catalogue.again import explained_again
from pbexp.advice.curves import Curve
from pbexp.advice.explanation import ItemExplanation
from pbexp.advice.limited import Limited
from pbexp.advice.rules.shelf import require_item
from pbexp.advice.rules.values import as_texts
from pbexp.common.arrays import Floats
from pbexp.render.figures.fonts import cover_glyphs
from pbexp.render.figures.style import COLOURS, STYLE, legend_above
from pbexp.render.foremost import foremost
from pbexp.render.price_list import gain_in_brief, price_marks
from pbexp.render.text import printable

ORANGE, BLUE, GREEN, GREY = *COLOURS[:3], "#777777"
MOST_CURVES = 8  # of more items, only the prices are drawn, unless some are picked
MOST_PRICES = 40  # of a catalogue: those that matter most
LONGEST_NAME = 40
LEFT, RIGHT = MarkerStyle(8), MarkerStyle(9)  # carets that stand on their base


class NotebookFigure(Figure):
    """A notebook shows a plain Figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := BytesIO(), format="png", dpi=110)
        return picture.getvalue()


def plot_answer(answer: Answer) -> Figure:
    with _figure(6.4, 1.4 + 0.28 * len(answer.items)) as figure:
        _prices(figure.subplots(), answer, answer.usual_prices, "usual", {"best price": answer.prices})
    return figure


def plot_advice(advice: Advice, items: str | Sequence[str] | None) -> Figure:
    picked = [require_item(name, advice.answer.items, "items") for name in as_texts(items)]
    advice = advice if picked else foremost(advice, MOST_PRICES)
    answer, marks = advice.answer, price_marks(advice)
    headline = gain_in_brief(advice).capitalize()
    if not picked and (len(answer.items) > MOST_CURVES or advice.catalogue) and advice.current_prices is not None:
        with _figure(6.4, 1.7 + 0.28 * len(answer.items)) as figure:
            _prices(axes := figure.subplots(), answer, advice.current_prices, "current", marks)
            if advice.limits:
                _open_ends(axes, answer, advice.current_prices, advice.limits)
            figure.supxlabel(headline)
        return figure
    shown = picked or range(len(answer.items))
    explained = (
        {j: explained_again(advice, j) for j in shown}
        if advice.catalogue
        else dict(enumerate(advice.explained().items))
    )
    with _figure(7.6, 0.8 + 2.1 * len(shown)) as figure:
        for j, (left, right) in zip(shown, figure.subplots(len(shown), 2, squeeze=False), strict=True):
            _sales(left, explained[j])
            _gain(right, explained[j], answer.objective, {label: prices[j] for label, prices in marks.items()})
        figure.supxlabel(headline)
    return figure


@contextmanager
def _figure(width: float, height: float) -> Iterator[Figure]:
    with matplotlib.style.context(STYLE, after_reset=True):
        figure = NotebookFigure(figsize=(width, height), layout="constrained")
        yield figure
        legend_above(figure, figure.axes)
        figure.findobj()  # makes the ticks, which would otherwise take the settings of the time they are drawn
        cover_glyphs(figure)


def _name(item: str) -> str:
    name = printable(item)
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def _prices(axes: Axes, answer: Answer, before: Floats, baseline: str, marks: Mapping[str, Floats]) -> None:
    places = np.arange(len(answer.items))
    lower, upper = answer.lower / before - 1, answer.upper / before - 1
    axes.axvline(0, color=GREY, linestyle="--", label=f"{baseline} price")
    axes.hlines(places, lower, upper, color=BLUE, alpha=0.35, linewidth=7, label="bounds")
    for label, prices in marks.items():
        look: dict[str, Any] = {"fillstyle": "none", "markersize": 8} if label == "best guess" else {"markersize": 5}
        axes.plot(prices / before - 1, places, "o", color=BLUE, label=label, **look)
    axes.set_yticks(places, list(map(_name, answer.items)), parse_math=False)
    axes.set(ylim=(len(places) - 0.5, -0.5), xlabel=f"change from the {baseline} price")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda change, _: f"{round(100 * change, 6):+zg}%"))


def _open_ends(axes: Axes, answer: Answer, before: Floats, limits: Limited) -> None:
    """An arrowhead beyond each bound that is only a limit."""
    for bounds, is_open, arrow in ((answer.lower, limits.lower, LEFT), (answer.upper, limits.upper, RIGHT)):
        if is_open.any():
            changes, places = (bounds / before - 1)[is_open], np.flatnonzero(is_open)
            axes.scatter(changes, places, 170, BLUE, marker=arrow, alpha=0.35, linewidths=0, label="or beyond a limit")


def _curve(axes: Axes, curve: Curve) -> None:
    axes.fill_between(curve.prices, curve.lower, curve.upper, color=BLUE, alpha=0.2, linewidth=0, label="90% band")
    axes.plot(curve.prices, curve.expected, color=BLUE, label="expected")
    axes.set_xlabel("price")


def _sales(axes: Axes, item: ItemExplanation) -> None:
    points = item.points
    for chosen, colour, label in (
        (~points.discounted, GREY, "past, adjusted"),
        (points.discounted, ORANGE, "discount"),
    ):
        if chosen.any():
            axes.plot(points.prices[chosen], points.units[chosen], ".", color=colour, alpha=0.5, label=label)
    _curve(axes, item.sales)
    axes.set(title=_name(item.name) + (" (curves only assumed)" if item.fixed else ""), ylabel="units a period")


def _gain(axes: Axes, item: ItemExplanation, objective: str, marks: Mapping[str, float]) -> None:
    _curve(axes, item.gain)
    axes.axvspan(item.lowest, item.highest, color=GREEN, alpha=0.12, linewidth=0, label="bounds")
    axes.axvline(item.current, color=GREY, linestyle="--", label="current price")
    for label, price in marks.items():
        axes.axvline(price, color=GREEN, linewidth=1.6, linestyle=":" if label == "best guess" else "-", label=label)
    axes.set_ylabel(f"gain in total {objective}")
