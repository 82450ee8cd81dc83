"""Each cell's regular price: the one charged, without any discount."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.cubes import carried_forward
from pbexp.panel.discounts import LONGEST_DISCOUNT, Discounts, with_dips_filled
from pbexp.panel.latest import LatestPrices
from pbexp.panel.promotions import Signs
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import Calendar


@dataclass(frozen=True, eq=False)
class RegularPrices:
    """`depth` is each cell's discount, as the log of its price over the regular one: zero or negative.

    `today` says where each store's prices stand at the end.
    """

    depth: Floats
    today: LatestPrices

    @classmethod
    def of(cls, prices: Floats, seen: Bools, calendar: Calendar, signs: Signs | None = None) -> Self:
        """A discount is a deep cut that was soon taken back or most likely will be, or that the `signs` announce."""
        logs = np.log(prices)
        logs -= _weekday_pattern(logs, calendar)
        longest, signs = LONGEST_DISCOUNT.get(calendar.unit, 0), signs or Signs(*np.zeros((2, *seen.shape), dtype=bool))
        ended = Discounts.of(logs, seen, longest)
        announced = _flagged_offers(logs, signs.flagged, ended.cells, longest) | signs.cleared
        regular = carried_forward(logs, ~(ended.cells | announced))
        today = LatestPrices.of(logs, np.where(announced | (ended.credence > 0.5), regular, logs), seen, signs, longest)

        depth = np.minimum(np.where(today.running, logs - today.likeliest, logs - regular), 0)
        return cls(np.where(announced | today.running, depth, depth * ended.credence), today)

    @property
    def latest(self) -> Floats:
        """Each store's regular price of each item at the end."""
        return np.exp(self.today.likeliest)


def _flagged_offers(logs: Floats, flagged: Bools, dips: Bools, longest: int) -> Bools:
    """A flag announces an offer that still runs, and lets one that has ended have lasted twice as long as others.

    A flag that has been on for longer marks something else. Counting every flagged cut made real forecasts worse.
    """
    if not flagged.any():
        return flagged
    longest = 2 * max(longest, 1)
    still_on = np.logical_and.accumulate(flagged[::-1], axis=0)[::-1]
    unflagged = carried_forward(logs, ~(flagged | dips))
    running = still_on & (still_on.sum(axis=0) <= longest) & (logs < unflagged - TOLERATED.same)
    ended = flagged & (logs < np.minimum(with_dips_filled(logs, longest), unflagged) - TOLERATED.deep)
    return np.asarray(running | ended)


def _weekday_pattern(logs: Floats, calendar: Calendar) -> Floats | float:
    """Prices that are always higher at weekends do not make the other days discounts."""
    if calendar.unit != "day" or len(calendar) < 28:
        return 0.0
    weekday = np.unique(calendar.steps % 7, return_inverse=True)[1]
    against_week = logs - _weekly_median(logs)
    usual = np.array([np.median(against_week[weekday == day], axis=0) for day in range(weekday.max() + 1)])
    return (usual - np.median(usual, axis=0))[weekday]


def _weekly_median(logs: Floats) -> Floats:
    padded = np.pad(logs, ((3, 3), (0, 0), (0, 0)), "edge")
    return np.asarray(np.median(sliding_window_view(padded, 7, axis=0), axis=-1))
