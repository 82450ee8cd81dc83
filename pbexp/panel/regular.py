"""Tell regular prices from short discounts, and find each item's current one."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.panel.cubes import carried_forward
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import Calendar

LONGEST_DISCOUNT = {"hour": 168, "day": 28, "week": 6, "period": 6, "month": 1}  # in periods


@dataclass(frozen=True, eq=False)
class RegularPrices:
    """`depth` is each period's discount, as the log of its price over the regular one: zero or negative.

    `latest` is each store's regular price of each item at the end. It is `guessed` where a last price was set aside
    as an offer or a slip, and the file does not say that it is one.
    """

    depth: Floats
    latest: Floats
    guessed: Bools

    @classmethod
    def of(
        cls,
        prices: Floats,
        seen: Bools,
        calendar: Calendar,
        flagged: Bools | None = None,
        cleared: Bools | bool = False,
    ) -> Self:
        """A discount is a deep cut that is soon taken back, a last cut `flagged` as an offer, or a clearance."""
        logs = np.log(prices)
        logs -= _weekday_pattern(logs, calendar)
        longest = LONGEST_DISCOUNT.get(calendar.unit, 0)
        dips = logs - _dips_filled(logs, longest, "edge") < -TOLERATED.deep
        # A price that is mostly in a dip, or is often in one and never stands still, has no regular level.
        stands = _share(_standing(logs), seen[1:]) >= TOLERATED.often
        has_regular = _share(dips, seen) < np.where(stands, 0.5, TOLERATED.often)
        finished = dips & has_regular
        unfinished = _unfinished(logs, longest, finished) & has_regular
        announced = np.zeros(prices.shape, dtype=bool) | cleared
        if flagged is not None and flagged.any():
            announced |= _flagged_cuts(logs, flagged, finished, longest)
            if (finished & flagged).sum() >= TOLERATED.always_flagged * (finished & seen).sum() > 0:
                unfinished &= flagged
        discounted = finished | unfinished | announced
        regular = carried_forward(logs, ~discounted)
        latest, doubted = _latest(regular, seen & ~discounted)
        return cls(np.minimum(logs - regular, 0), np.exp(latest), (unfinished[-1] | doubted) & ~announced[-1])


def scatter(regular: Floats, seen: Bools, calendar: Calendar) -> Floats:
    """The part of log regular prices that passes within a discount's time, for items whose price seldom stands still.

    An average of prices paid scatters so. Were that taken for regular changes, they would all seem to do little.
    """
    restless = np.interp(_share(_standing(regular), seen[1:]), TOLERATED.restless, (1, 0))
    reach, found = LONGEST_DISCOUNT.get(calendar.unit, 0), np.zeros(regular.shape)
    for item in np.flatnonzero(restless):
        own = regular[..., item, None]
        found[..., item, None] = restless[item] * (own - np.median(_windows(own, reach, reach, "reflect"), axis=-1))
    return found


def _flagged_cuts(logs: Floats, flagged: Bools, dips: Bools, longest: int) -> Bools:
    """The last prices, if they are under a flag and below the last one without it, unless the flag has long been on.

    Earlier offers show by being taken back. Counting every flagged cut among them made real forecasts worse.
    """
    still_on = np.logical_and.accumulate(flagged[::-1], axis=0)[::-1]
    is_young = still_on.sum(axis=0) <= 2 * max(longest, 1)
    return still_on & is_young & (logs < carried_forward(logs, ~(flagged | dips)) - TOLERATED.same)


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
    standing = np.logical_and.accumulate(depths[::-1] > TOLERATED.deep, axis=0)[::-1]
    if not (standing.any() and finished.any()):
        return np.zeros_like(standing)
    edges = np.diff(finished.reshape(len(logs), -1).T.astype(np.int8), prepend=0, append=0)
    lengths = np.flatnonzero(edges < 0) - np.flatnonzero(edges > 0)
    age = np.logical_and.accumulate(standing[::-1] & (np.abs(logs[::-1] - logs[-1]) < TOLERATED.same), axis=0).sum(
        axis=0
    )
    # Beyond the longest seen, a discount goes on only if another happens to follow it.
    as_long = _at_least(lengths, np.minimum(age, lengths.max())) * finished.mean() ** (age - lengths.max()).clip(0)
    past = ~(finished | standing)
    lasting_cuts = -np.diff(carried_forward(logs, past), axis=0)
    as_deep = _at_least(lasting_cuts[lasting_cuts > TOLERATED.deep], 0.8 * depths[-1])
    return standing & (as_long > as_deep + TOLERATED.unseen_cuts * logs.shape[1])


def _at_least(values: Floats | Ints, thresholds: Floats | Ints) -> Ints:
    return len(values) - np.searchsorted(np.sort(values), thresholds)


def _latest(regular: Floats, charged: Bools) -> tuple[Floats, Bools]:
    """The last regular price, and whether it is the one before a jump that only the last period shows.

    Where prices only scatter from period to period, it is the median of the last few, unless it has come to rest.
    """
    steps, offsets = np.diff(regular, axis=0), regular[1:] - regular.mean(axis=0)
    persists = _share(steps**2, charged[1:]) < _share(offsets**2, charged[1:]) / 2
    stands = _share(_standing(regular), charged[1:]) >= 0.5
    previous, has_level = regular[-2:][0], stands | persists | (np.ptp(regular[-3:], axis=0) == 0)
    doubted = has_level & (np.abs(regular[-1] - previous) > TOLERATED.jump)
    middling = np.quantile(regular[-TOLERATED.recent :], 0.5, axis=0, method="lower")
    return np.where(has_level, np.where(doubted, previous, regular[-1]), middling), doubted


def _standing(logs: Floats) -> Bools:
    return np.abs(np.diff(logs, axis=0)) < TOLERATED.same


def _share(values: Floats | Bools, counted: Bools) -> Floats:
    """Each item's mean."""
    return (values * counted).sum(axis=(0, 1)) / counted.sum(axis=(0, 1)).clip(1)
