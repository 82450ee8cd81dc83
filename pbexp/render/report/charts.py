"""The report's pictures, from an explanation."""

from collections.abc import Iterable, Mapping

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.advice.explanation import HeldOutForecast, ItemExplanation
from pbexp.common.arrays import Floats
from pbexp.demand.shop import Z_90, Driver
from pbexp.render.price_list import price_marks, safe_gain
from pbexp.render.report.axes import Axis, number_axis, time_axis, times_of
from pbexp.render.report.plot import Plot
from pbexp.sales.calendar import Calendar

LONG_GAP = 4  # times the usual step between periods
STRAY = 0.98  # the points above this quantile do not stretch the axis
SLIGHT = 0.1  # a driver's axis spans at least this share each way, so that a slight one looks slight
MARKS = {"new price": "new", "best guess": "best"}  # the class of each in the style sheet


def marks_of(advice: Advice, item: int) -> dict[str, float]:
    """The prices to mark besides the current one, by their classes."""
    return {MARKS[label]: float(prices[item]) for label, prices in price_marks(advice).items()}


def sales_chart(item: ItemExplanation, marks: Mapping[str, float]) -> Plot:
    points, curve = item.points, item.sales
    heights = np.concatenate([[0], np.quantile(np.append(points.units, curve.expected), [1 - STRAY, STRAY])])
    plot = Plot(number_axis(curve.prices, "price"), number_axis(np.append(heights, curve.upper), most=4)).grid()
    plot.band("band", curve.prices, curve.lower, curve.upper)
    for kind, chosen in (("sold", ~points.discounted), ("deal", points.discounted)):
        plot.dots(kind, points.prices[chosen], points.units[chosen])
    return _marked(plot.line("fit", curve.prices, curve.expected), {"now": item.current, **marks})


def gain_chart(item: ItemExplanation, marks: Mapping[str, float]) -> Plot:
    curve = item.gain
    plot = Plot(number_axis(curve.prices, "price"), number_axis(np.append(curve.lower, curve.upper)))
    plot.upright("bounds", item.lowest, item.highest).grid().band("band", curve.prices, curve.lower, curve.upper)
    return _marked(plot.line("fit", curve.prices, curve.expected), {"now": item.current, **marks})


def _marked(plot: Plot, marks: Mapping[str, float]) -> Plot:
    for kind, price in marks.items():
        plot.upright(kind, price)
    return plot


def history_chart(item: ItemExplanation, calendar: Calendar, marks: Mapping[str, float]) -> Plot:
    times, prices = (
        time_axis(calendar),
        number_axis(np.append(item.history, [item.lowest, item.highest, *marks.values()]), "price"),
    )
    ends, level = np.array([times.low, times.high]), np.ones(2)
    plot = Plot(times, prices).band("bounds", ends, item.lowest * level, item.highest * level).grid()
    plot.line("past", *series(calendar, item.history))
    for kind, price in marks.items():
        plot.line(kind, ends, price * level)
    return plot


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


def gain_ranges(advice: Advice) -> dict[str, tuple[float, float, float]]:
    """Each estimate of the gain of the list to act on, between the ends of its 90% interval."""
    gain, uplift = safe_gain(advice), advice.uplift
    ranges = {"Expected": (gain.lower, gain.expected, gain.upper)} if gain else {}
    if uplift.supported:  # only the best prices are checked on held-out periods
        margin = Z_90 * uplift.held_out_se
        ranges["On held-out periods"] = (uplift.held_out - margin, uplift.held_out, uplift.held_out + margin)
    return {title: ends for title, ends in ranges.items() if np.isfinite(ends).all()}


def gain_axis(ranges: Iterable[Iterable[float]]) -> Axis:
    return number_axis(np.array([0.0, *(end for ends in ranges for end in ends)]), "share")


def series(calendar: Calendar, values: Floats) -> tuple[Floats, Floats]:
    """Times and values, with a NaN wherever the calendar skips a long stretch."""
    steps = np.diff(calendar.steps)
    gaps = np.flatnonzero(steps > LONG_GAP * np.median(steps)) + 1 if steps.size else steps
    return np.insert(times_of(calendar), gaps, np.nan), np.insert(values, gaps, np.nan)
