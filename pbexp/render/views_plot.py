"""Results as matplotlib figures. Neither pyplot nor the user's settings are touched."""

from collections.abc import Iterator, Sequence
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
from pbexp.advice.answer import AnswerRecord
from pbexp.advice.catalogue.again import explained_again
from pbexp.advice.curves import Curve
from pbexp.advice.explanation import ItemExplanation
from pbexp.advice.rules.shelf import require_item
from pbexp.advice.rules.values import as_texts
from pbexp.common.arrays import Floats
from pbexp.render.figures.fonts import cover_glyphs
from pbexp.render.figures.style import COLOURS, STYLE, legend_above
from pbexp.render.foremost import foremost
from pbexp.render.price_list import PriceRow, price_marks, price_rows
from pbexp.render.sentences import gain_in_brief
from pbexp.render.text import printable

ORANGE, BLUE, GREEN, GREY = *COLOURS[:3], "#777777"
MOST_CURVES = 8  # of more items, only the prices are drawn, unless some are picked
MOST_PRICES = 40  # of a catalogue: those that matter most
LONGEST_NAME = 40
BOUNDS = "floor to ceiling"
LEFT, RIGHT = MarkerStyle(8), MarkerStyle(9)  # carets that stand on their base


class NotebookFigure(Figure):
    """A notebook shows a plain Figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := BytesIO(), format="png", dpi=110)
        return picture.getvalue()


def plot_answer(answer: AnswerRecord) -> Figure:
    ends = answer.lower / answer.usual_prices - 1, answer.upper / answer.usual_prices - 1
    with _figure(6.4, 1.4 + 0.28 * len(answer.items)) as figure:
        _ranges(axes := figure.subplots(), answer.items, ends, "bounds", "usual")
        _dots(axes, answer.prices / answer.usual_prices - 1, "best price")
    return figure


def plot_advice(advice: Advice, items: str | Sequence[str] | None) -> Figure:
    picked = [require_item(name, advice.answer.items, "items") for name in as_texts(items)]
    rows, headline = price_rows(advice), gain_in_brief(advice).capitalize()
    if not picked and (len(rows) > MOST_CURVES or advice.catalogue):
        shown = foremost(advice, MOST_PRICES)
        with _figure(6.4, 1.7 + 0.28 * len(shown)) as figure:
            _price_list(figure.subplots(), advice, shown)
            figure.supxlabel(headline)
        return figure
    shown = [rows[j] for j in picked] or rows
    explained = (
        {row.place: explained_again(advice, row.place) for row in shown}
        if advice.catalogue
        else dict(enumerate(advice.explained().items))
    )
    with _figure(7.6, 0.8 + 2.1 * len(shown)) as figure:
        for row, (left, right) in zip(shown, figure.subplots(len(shown), 2, squeeze=False), strict=True):
            _sales(left, explained[row.place])
            _gain(right, explained[row.place], advice, row)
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


def _price_list(axes: Axes, advice: Advice, rows: Sequence[PriceRow]) -> None:
    """With an arrowhead at each end that is only a limit."""
    floors, ceilings = np.array([(row.floor / row.current - 1, row.ceiling / row.current - 1) for row in rows]).T
    _ranges(axes, [row.name or row.item for row in rows], (floors, ceilings), BOUNDS, "current")
    for label in price_marks(advice, rows[0]):
        _dots(axes, np.array([price_marks(advice, row)[label] / row.current - 1 for row in rows]), label)
    at_floor, at_ceiling = np.array([(row.floor_is_limit, row.ceiling_is_limit) for row in rows]).T
    for ends, is_limit, arrow in ((floors, at_floor, LEFT), (ceilings, at_ceiling, RIGHT)):
        if is_limit.any():
            places = np.flatnonzero(is_limit)
            axes.scatter(ends[places], places, 170, BLUE, marker=arrow, alpha=0.35, linewidths=0, label="only a limit")


def _ranges(axes: Axes, names: Sequence[str], ends: tuple[Floats, Floats], label: str, baseline: str) -> None:
    """A bar for each item, between two changes from its `baseline` price."""
    places = np.arange(len(names))
    axes.axvline(0, color=GREY, linestyle="--", label=f"{baseline} price")
    axes.hlines(places, *ends, color=BLUE, alpha=0.35, linewidth=7, label=label)
    axes.set_yticks(places, list(map(_name, names)), parse_math=False)
    axes.set(ylim=(len(places) - 0.5, -0.5), xlabel=f"change from the {baseline} price")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda change, _: f"{round(100 * change, 6):+zg}%"))


def _dots(axes: Axes, changes: Floats, label: str) -> None:
    look: dict[str, Any] = {"fillstyle": "none", "markersize": 8} if label == "best guess" else {"markersize": 5}
    axes.plot(changes, np.arange(len(changes)), "o", color=BLUE, label=label, **look)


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


def _gain(axes: Axes, item: ItemExplanation, advice: Advice, row: PriceRow) -> None:
    _curve(axes, item.gain)
    axes.axvspan(row.floor, row.ceiling, color=GREEN, alpha=0.12, linewidth=0, label=BOUNDS)
    axes.axvline(item.current, color=GREY, linestyle="--", label="current price")
    for label, price in price_marks(advice, row).items():
        axes.axvline(price, color=GREEN, linewidth=1.6, linestyle=":" if label == "best guess" else "-", label=label)
    axes.set_ylabel(f"gain in total {advice.answer.objective}")
