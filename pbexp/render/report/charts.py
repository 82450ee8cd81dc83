"""The report's pictures, from an explanation."""

from collections.abc import Iterable, Mapping

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.advice.curves import Curve
from pbexp.advice.explanation import HeldOutForecast, ItemExplanation
from pbexp.common.arrays import Floats
from pbexp.demand.shop import Driver
from pbexp.render.price_list import PriceRow, list_gain, price_marks, price_rows, totals_of
from pbexp.render.report.axes import Axis, number_axis, time_axis, times_of
from pbexp.render.report.plot import Plot
from pbexp.sales.calendar import Calendar

LONG_GAP = 4  # times the usual step between periods
STRAY = 0.98  # the points above this quantile do not stretch the axis
SLIGHT = 0.1  # a driver's axis spans at least this share each way, so that a slight one looks slight
MARKS = {"new price": "new", "best guess": "best"}  # the class of each in the style sheet


def marks_of(advice: Advice, row: PriceRow) -> dict[str, float]:
    """The prices to mark besides the current one, by their classes."""
    return {MARKS[label]: price for label, price in price_marks(advice, row).items()}


def sales_chart(item: ItemExplanation, row: PriceRow, marks: Mapping[str, float]) -> Plot:
    points, curve = item.points, item.sales
    heights = np.concatenate([[0], np.quantile(np.append(points.units, curve.expected), [1 - STRAY, STRAY])])
    plot = _along_price(curve, row, number_axis(np.append(heights, curve.upper), most=4))
    for kind, chosen in (("sold", ~points.discounted), ("deal", points.discounted)):
        plot.dots(kind, points.prices[chosen], points.units[chosen])
    return _marked(plot.line("fit", curve.prices, curve.expected), {"now": item.current, **marks})


def gain_chart(item: ItemExplanation, row: PriceRow, marks: Mapping[str, float]) -> Plot:
    curve = item.gain
    plot = _along_price(curve, row, number_axis(np.append(curve.lower, curve.upper)))
    return _marked(plot.line("fit", curve.prices, curve.expected), {"now": item.current, **marks})


def _along_price(curve: Curve, row: PriceRow, heights: Axis) -> Plot:
    """The stripe from floor to ceiling, and the curve's band."""
    plot = Plot(number_axis(curve.prices, "price"), heights)
    if row.floor <= row.ceiling:
        plot.upright("bounds", row.floor, row.ceiling).upright("end", row.floor).upright("end", row.ceiling)
    return plot.grid().band("band", curve.prices, curve.lower, curve.upper)


def _marked(plot: Plot, marks: Mapping[str, float]) -> Plot:
    for kind, price in marks.items():
        plot.upright(kind, price)
    return plot


def history_chart(item: ItemExplanation, row: PriceRow, marks: Mapping[str, float], calendar: Calendar) -> Plot:
    times = time_axis(calendar)
    plot = Plot(times, number_axis(np.append(item.history, [row.floor, row.ceiling, *marks.values()]), "price"))
    ends, level = np.array([times.low, times.high]), np.ones(2)
    if row.floor <= row.ceiling:
        plot.band("bounds", ends, row.floor * level, row.ceiling * level)
        plot.line("end", ends, row.floor * level).line("end", ends, row.ceiling * level)
    plot.grid().line("past", *series(calendar, item.history))
    for kind, price in marks.items():
        plot.line(kind, ends, price * level)
    return plot


def trade_off_chart(advice: Advice) -> Plot:
    """With today's prices at the origin, and the list to act on where that is another."""
    units, profits = np.array([(level.units, level.profit) for level in advice.trade_off]).T
    listed = np.zeros((2, 0))
    if gain := list_gain(advice):
        before, after = totals_of(price_rows(advice))
        listed = np.array([[after.units / (before.units or np.nan) - 1], [gain.expected]])
    across, up = (np.concatenate([[0], *each]) for each in zip((units, profits), listed, strict=True))
    plot = Plot(number_axis(across, "share", most=7), number_axis(up, "share")).grid().upright("zero", 0)
    plot.line("fit", units, profits).dots("level", units, profits).dots("today", np.zeros(1), np.zeros(1))
    return plot.dots("listed", *listed[:, np.isfinite(listed).all(axis=0)])


def driver_chart(driver: Driver, calendar: Calendar) -> Plot:
    plot = Plot(time_axis(calendar), number_axis(np.append(driver.effect, [-SLIGHT, SLIGHT]), "share", most=4))
    return plot.grid().line("cause", *series(calendar, driver.effect))


def backtest_chart(backtest: HeldOutForecast) -> Plot:
    """All items together."""
    calendar, known = backtest.calendar, np.isfinite(backtest.actual).any(axis=1)
    actual, forecast = (
        np.where(known, np.nansum(each, axis=1), np.nan) for each in (backtest.actual, backtest.forecast)
    )
    plot = Plot(time_axis(calendar), number_axis(np.concatenate([[0], actual, forecast]))).grid()
    return plot.line("actual", *series(calendar, actual)).line("fit", *series(calendar, forecast))


def forecast_error(backtest: HeldOutForecast | None, item: int) -> float:
    if backtest is None:
        return np.nan
    actual, forecast = backtest.actual[:, item], backtest.forecast[:, item]
    return float(np.nansum(np.abs(forecast - actual)) / (np.nansum(np.abs(actual)) or np.nan))


def gain_axis(ranges: Iterable[Iterable[float]]) -> Axis:
    return number_axis(np.array([0.0, *(end for ends in ranges for end in ends)]), "share")


def series(calendar: Calendar, values: Floats) -> tuple[Floats, Floats]:
    """Times and values, with a NaN wherever the calendar skips a long stretch."""
    steps = np.diff(calendar.steps)
    gaps = np.flatnonzero(steps > LONG_GAP * np.median(steps)) + 1 if steps.size else steps
    return np.insert(times_of(calendar), gaps, np.nan), np.insert(values, gaps, np.nan)
