"""Scales with round numbers or dates as their ticks."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.sales.calendar import Calendar

_DATE_STEPS = (  # NumPy's unit, multiples of it, and how such a tick is written
    ("h", (1, 3, 6, 12), "%d %b %H:%M"),
    ("D", (1, 2, 4, 7, 14), "%d %b"),
    ("M", (1, 2, 3, 6), "%b %Y"),
    ("Y", (1, 2, 5, 10, 20, 50, 100, 1000), "%Y"),
)
_FINEST = {"day": 1, "week": 1, "month": 2, "quarter": 2, "year": 3}  # the first of those that suits a calendar
_LARGE = ((1e9, "G"), (1e6, "M"), (1e3, "k"))


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str]

    def share(self, values: Floats | float) -> Floats:
        """How far along each value lies, from 0 to 1."""
        return ((np.asarray(values, dtype=float) - self.low) / (self.high - self.low)).clip(0, 1)

    def percent(self, value: float, decimals: int = 1) -> str:
        return f"{round(100 * float(self.share(value)), decimals):g}"


def number_axis(values: Floats, kind: str = "amount", most: int = 5) -> Axis:
    """Over the finite values. A `kind` of "price" is written in full, "share" in percent and "count" whole."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    room = 0.04 * (high - low) if high - low > 1e-6 * abs(high) else 0.05 * abs(high) or 0.01
    low, high = low - room * (low != 0), high + room
    least = max((high - low) / most, kind == "count")
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    ticks = step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)
    return Axis(low, high, {tick: _label(tick, step, kind) for tick in ticks.tolist()})


def times_of(calendar: Calendar) -> Floats:
    """Days since 1970, or without dates the file's own numbers."""
    days = calendar.days
    return calendar.steps.astype(float) if calendar.dates is None or days is None else days


def time_axis(calendar: Calendar, most: int = 4) -> Axis:
    """With dates, or else with the file's numbers, the first of which says what they count."""
    times = times_of(calendar)
    if calendar.dates is None:
        axis = number_axis(times, "count", most + 1)
        first_tick = {tick: f"{calendar.unit} {label}" for tick, label in list(axis.ticks.items())[:1]}
        return replace(axis, ticks=axis.ticks | first_tick)
    first, last = calendar.dates[[0, -1]].astype("datetime64[s]")
    for unit, multiples, form in _DATE_STEPS[_FINEST.get(calendar.unit, 0) :]:
        start, end = (int(each.astype(f"datetime64[{unit}]").astype(int)) for each in (first, last))
        for multiple in multiples:
            counts = range(start + (-start - 1970 * (unit == "Y")) % multiple, end + 1, multiple)
            ticks = np.array(counts[: most + 2], dtype=f"datetime64[{unit}]").astype("datetime64[s]")
            if len(ticks := ticks[ticks >= first]) <= most:
                labels = {int(tick.astype(int)) / 86400: tick.item().strftime(form) for tick in ticks}
                return Axis(times[0], max(times[-1], times[0] + 1 / 24), labels)
    return Axis(times[0], times[-1], {})


def _label(tick: float, step: float, kind: str) -> str:
    def written(unit: float, least: int = 0) -> str:
        decimals = max(0, -math.floor(math.log10(step / unit) + 1e-9))
        return f"{tick / unit:z,.{decimals and max(decimals, least)}f}".replace("-", "−")

    if kind == "price":
        return written(1, least=2)
    if kind == "count":
        return f"{tick:.0f}"
    if not tick:
        return "0"
    if kind == "share":
        return f"{'+' * (tick > 0)}{written(0.01)}%"
    return next((written(unit) + mark for unit, mark in _LARGE if step >= unit), written(1))
