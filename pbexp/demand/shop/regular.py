"""Tell regular prices from short discounts, and find each item's current one."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.calendar import Calendar

LONGEST_DISCOUNT = {"hour": 168, "day": 28, "week": 6, "period": 6, "month": 1}  # in periods
DEEP = 0.07  # the least cut, in logs, that counts as a discount
OFTEN = 0.3  # of the periods
UNSEEN = 0.2  # lasting cuts in a store, added to those seen
SAME = 0.01
RECENT = 8  # periods, whose median stands for a price that changes all the time


@dataclass(frozen=True, eq=False)
class RegularPrices:
    """`depth` is each period's discount, as the log of its price over the regular one: zero or negative.

    `latest` is each store's regular price of each item at the end.
    """

    depth: Floats
    latest: Floats

    @classmethod
    def of(cls, prices: Floats, seen: Bools, calendar: Calendar) -> Self:
        """A discount is a deep cut that is soon taken back."""
        logs = np.log(prices)
        logs -= _weekday_pattern(logs, calendar)
        longest = LONGEST_DISCOUNT.get(calendar.unit, 0)
        dips = logs - _dips_filled(logs, longest, "edge") < -DEEP
        # A price that is mostly in a dip, or is often in one and never stands still, has no regular level.
        stands = _share(_standing(logs), seen[1:]) >= OFTEN
        has_regular = _share(dips, seen) < np.where(stands, 0.5, OFTEN)
        finished = dips & has_regular
        unfinished = _unfinished(logs, longest, finished) & has_regular
        discounted = finished | unfinished
        regular = carried_forward(logs, ~discounted)
        return cls(np.minimum(logs - regular, 0), np.exp(_latest(regular, seen & ~discounted)))


def carried_forward(values: Floats, known: Bools) -> Floats:
    """Each unknown value replaced by the last known one before it or, at the start, by the first."""
    periods = np.arange(len(values)).reshape(-1, 1, 1)
    sources = np.maximum.accumulate(np.where(known, periods, known.argmax(axis=0)), axis=0)
    return np.take_along_axis(values, sources, axis=0)


def _weekday_pattern(logs: Floats, calendar: Calendar) -> Floats | float:
    """Prices that are always higher at weekends do not make the other days discounts."""
    if calendar.unit != "day" or len(calendar) < 28:
        return 0.0
    weekday = np.unique(calendar.steps % 7, return_inverse=True)[1]
    against_week = logs - np.median(_windows(logs, 3, 3, "edge"), axis=-1)
    usual = np.array([np.median(against_week[weekday == day], axis=0) for day in range(weekday.max() + 1)])
    return (usual - np.median(usual, axis=0))[weekday]


def _windows(values: Floats, before: int, after: int, padding: str) -> Floats:
    padded = np.pad(values, ((before, after), (0, 0), (0, 0)), padding)  # type: ignore[call-overload]
    return sliding_window_view(padded, before + after + 1, axis=0)


def _dips_filled(logs: Floats, longest: int, beyond_the_end: str) -> Floats:
    """The prices with every dip of up to `longest` periods filled in: a running maximum, then a running minimum."""
    extended = np.pad(logs, ((0, longest), (0, 0), (0, 0)), beyond_the_end)  # type: ignore[call-overload]
    highest = _windows(extended, longest, 0, "edge").max(axis=-1)
    return sliding_window_view(highest, longest + 1, axis=0).min(axis=-1)


def _unfinished(logs: Floats, longest: int, finished: Bools) -> Bools:
    """A cut that still stands is a discount if more discounts have lasted so long than lasting cuts were so deep."""
    depths = _dips_filled(logs, longest, "maximum") - logs
    standing = np.logical_and.accumulate(depths[::-1] > DEEP, axis=0)[::-1]
    if not (standing.any() and finished.any()):
        return np.zeros_like(standing)
    edges = np.diff(finished.reshape(len(logs), -1).T.astype(np.int8), prepend=0, append=0)
    lengths = np.flatnonzero(edges < 0) - np.flatnonzero(edges > 0)
    age = np.logical_and.accumulate(standing[::-1] & (np.abs(logs[::-1] - logs[-1]) < SAME), axis=0).sum(axis=0)
    # Beyond the longest seen, a discount goes on only if another happens to follow it.
    as_long = _at_least(lengths, np.minimum(age, lengths.max())) * finished.mean() ** (age - lengths.max()).clip(0)
    past = ~(finished | standing)
    lasting_cuts = -np.diff(carried_forward(logs, past), axis=0)
    as_deep = _at_least(lasting_cuts[lasting_cuts > DEEP], 0.8 * depths[-1])
    return standing & (as_long > as_deep + UNSEEN * logs.shape[1])


def _at_least(values: Floats | Ints, thresholds: Floats | Ints) -> Ints:
    return len(values) - np.searchsorted(np.sort(values), thresholds)


def _latest(regular: Floats, charged: Bools) -> Floats:
    """The last regular price, unless prices only scatter from period to period: then the median of the last few."""
    steps, offsets = np.diff(regular, axis=0), regular[1:] - regular.mean(axis=0)
    persists = _share(steps**2, charged[1:]) < _share(offsets**2, charged[1:]) / 2
    stands = _share(_standing(regular), charged[1:]) >= 0.5
    return np.where(stands | persists, regular[-1], np.quantile(regular[-RECENT:], 0.5, axis=0, method="lower"))


def _standing(logs: Floats) -> Bools:
    return np.abs(np.diff(logs, axis=0)) < SAME


def _share(values: Floats | Bools, counted: Bools) -> Floats:
    """Each item's mean."""
    return (values * counted).sum(axis=(0, 1)) / counted.sum(axis=(0, 1)).clip(1)
