"""Find the lasting changes of price, by the prices alone."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.advice.review.window import Window, ratio
from pbexp.common.arrays import Bools, Floats, picked
from pbexp.panel.changes import steps_across, steps_at
from pbexp.panel.promotions import Signs
from pbexp.panel.regular import RegularPrices

OLD_WEEKS = 3  # whose median is the old price, so that one odd week is not
PLAIN = 10.0  # times any other store's steps, for it to be plain that only some stores changed
LASTING_WEEKS, MOST_LISTED = 8, 10  # a listed change outlasts any discount, or stands to the end
RECENT_WEEKS = (3, 26)  # a younger change shows little but stockpiling, and the model has learnt from an older one


@dataclass(frozen=True)
class PriceChange:
    """From period `since`, these `items` changed in so many `stores`, by `price_change` on average.

    `share` is their part of the revenue.
    """

    since: str
    items: tuple[str, ...]
    stores: int
    price_change: float
    share: float


@dataclass(frozen=True, eq=False)
class PriceSteps:
    """The steps in a window's regular prices, whose `logs` are period × store × item."""

    window: Window
    logs: Floats

    @classmethod
    def of(cls, window: Window) -> Self:
        """The regular prices are those that a recommendation sees, but for one thing that only the user can know: a
        cut that is under review, and still stands, was meant to last.
        """
        sales, prices = window.sales, window.prices
        regular = RegularPrices.of(prices, window.priced, sales.calendar, Signs.of(sales, prices))
        depth = regular.depth.copy()
        if window.horizon:
            never_ended = np.logical_and.accumulate(depth[::-1] < 0, axis=0)[::-1]
            depth[never_ended & never_ended[window.past]] = 0
        return cls(window, np.log(prices) - depth)

    def steps(self, since: int, stop: int) -> tuple[Floats, Floats]:
        """Each store's old log price of each item, and its step to a new one that lasted until `stop`, or else 0."""
        return steps_across(self.logs, self.window.seen, self._start(since), since, stop)

    def without_the_change(self) -> Floats:
        """The prices if the steps at the end of the window's past had not been made. Discounts keep their depth."""
        window = self.window
        old, steps = self.steps(window.past, len(self.logs))
        if window.horizon >= 2 * (lasting := window.periods_in(LASTING_WEEKS)):  # long enough for a second change
            steps = np.where(steps, steps, self.steps(window.past, window.past + lasting)[1])
        prices = window.prices.copy()
        prices[window.past :] *= np.where(steps != 0, np.exp(old - self.logs[window.past :]), 1)
        return prices

    def changed_stores(self) -> Bools | None:
        """The stores that changed their prices, if it is plain that the others did not."""
        window = self.window
        takings = self._shares * window.seen[window.past :].any(axis=0)
        steps = np.abs(self.steps(window.past, len(self.logs))[1])
        sizes = ratio((steps * takings).sum(axis=1), takings.sum(axis=1))
        ranked = np.sort(sizes[takings.any(axis=1)])
        if len(ranked) < 2:
            return None
        split = np.argmax(np.diff(ranked))
        return sizes > ranked[split] if ranked[split + 1] > PLAIN * ranked[split] else None

    def recent_changes(self) -> tuple[PriceChange, ...]:
        """Those of the last year that moved the most revenue, the latest first."""
        window, periods = self.window, len(self.logs)
        starts, lasting = range(max(periods - window.periods_in(52), 1), periods), window.periods_in(LASTING_WEEKS)
        sizes = {since: self._size(since, since + lasting) for since in starts}
        largest = sorted(filter(sizes.__getitem__, starts), key=sizes.__getitem__)[-MOST_LISTED:]
        return tuple(self._change(since, since + lasting) for since in sorted(largest, reverse=True))

    def standing_changes(self) -> list[int]:
        """The first periods of two recent changes that still stand: the latest, and the largest."""
        periods, (youngest, oldest) = len(self.logs), map(self.window.periods_in, RECENT_WEEKS)
        sizes = {since: self._size(since, periods) for since in range(max(periods - oldest, 1), periods - youngest + 1)}
        found = [since for since, size in sizes.items() if size]
        return sorted({max(found), max(found, key=sizes.__getitem__)}, reverse=True) if found else []

    def _start(self, since: int) -> int:
        return max(since - max(self.window.periods_in(OLD_WEEKS), OLD_WEEKS), 0)

    def _steps_at(self, since: int, stop: int) -> Floats:
        return steps_at(self.logs, self.window.seen, self._start(since), since, stop)

    def _size(self, since: int, stop: int) -> float:
        return float((np.abs(self._steps_at(since, stop)) * self._shares).sum())

    def _change(self, since: int, stop: int) -> PriceChange:
        sales, steps = self.window.sales, self._steps_at(since, stop)
        weights = self._shares * (steps != 0)
        return PriceChange(
            since=sales.calendar.labels[since],
            items=picked(sales.items, weights.any(axis=0)),
            stores=int(weights.any(axis=1).sum()),
            price_change=float(np.average(np.expm1(steps), weights=weights)),
            share=float(weights.sum()),
        )

    @cached_property
    def _shares(self) -> Floats:
        """Of the last year's revenue, as store × item."""
        window, year = self.window, self.window.last_year
        takings = (window.units[year] * window.prices[year]).sum(axis=0).clip(0)
        return ratio(takings, takings.sum())
