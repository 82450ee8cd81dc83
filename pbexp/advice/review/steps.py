"""Find the lasting changes of price, by the prices alone."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.ndimage import grey_closing

from pbexp.advice.review.window import Window, ratio
from pbexp.common.arrays import Bools, Floats

DISCOUNT_WEEKS, DEEP = 6, 0.07  # a discount is over within so long, and cuts the log price by more, as in the model
SAME = 0.005  # in logs; a smaller difference is rounding
STANDS = 0.3  # a price that is that of the period before less often has no regular level
OLD_WEEKS = 3  # whose median is the old price, so that one odd week is not
CLEAR = 3.0  # a step is so many times the prices' scatter around it
PLAIN = 10.0  # times any other store's steps, for it to be plain that only some stores changed
LISTED_WEEKS, LASTING_WEEKS, MOST_LISTED = 52, 8, 10  # a listed change outlasts any discount, or stands to the end


@dataclass(frozen=True)
class PriceChange:
    """From period `since`, these `items` changed in so many `stores`, by `price_change` on average.

    `share` is their part of the revenue before.
    """

    since: str
    items: tuple[str, ...]
    stores: int
    price_change: float
    share: float


@dataclass(frozen=True, eq=False)
class RegularPrices:
    """Log prices without their short discounts, as period × store × item."""

    window: Window
    logs: Floats

    @classmethod
    def of(cls, window: Window) -> Self:
        """A cut that still stands at the end counts as lasting."""
        logs, longest = np.log(window.prices), window.periods_in(DISCOUNT_WEEKS)
        extended = np.pad(logs, ((longest, longest), (0, 0), (0, 0)), "edge")
        without_dips = grey_closing(extended, size=(longest + 1, 1, 1))[longest:-longest]
        stood, counted = np.abs(np.diff(logs, axis=0)) < 2 * SAME, window.seen[1:]
        has_regular = (stood & counted).sum(axis=(0, 1)) >= STANDS * counted.sum(axis=(0, 1))
        return cls(window, np.where(has_regular & (without_dips - logs > DEEP), without_dips, logs))

    def steps(self, since: int, stop: int) -> tuple[Floats, Floats]:
        """Each store's old log price of each item, and its step to a new one that lasted until `stop`, or else 0."""
        start = max(since - max(self.window.periods_in(OLD_WEEKS), OLD_WEEKS), 0)
        before, after = self.logs[start:since], self.logs[since:stop]
        old, new = np.median(before, axis=0), np.quantile(after, 0.5, axis=0, method="nearest")
        scatter = np.abs(before - old).mean(axis=0) + np.abs(after - new).mean(axis=0)
        on_sale = self.window.seen[:since].any(axis=0) & self.window.seen[since:stop].any(axis=0)
        return old, np.where(on_sale & (np.abs(new - old) > np.maximum(CLEAR * scatter, SAME)), new - old, 0.0)

    def without_the_change(self) -> Floats:
        """The prices if the steps at the end of the window's past had not been made. Discounts keep their depth."""
        window = self.window
        old, steps = self.steps(window.past, len(self.logs))
        prices = window.prices.copy()
        prices[window.past :] *= np.where(steps != 0, np.exp(old - self.logs[window.past :]), 1)
        return prices

    def changed_stores(self) -> Bools | None:
        """The stores that changed their prices, if it is plain that the others did not."""
        window = self.window
        takings = _takings(window, window.last_year) * window.seen[window.past :].any(axis=0)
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
        found: list[tuple[float, int, PriceChange]] = []
        for since in range(max(periods - window.periods_in(LISTED_WEEKS), 1), periods):
            stop = since + window.periods_in(LASTING_WEEKS)
            steps = self.steps(since, stop)[1]
            steps *= np.abs(self.logs[since] - self.logs[since - 1]) > np.abs(steps) / 2  # here, and not close by
            takings = _takings(window, slice(max(since - window.periods_in(LISTED_WEEKS), 0), since))
            if (weights := takings * (steps != 0)).any():
                change = PriceChange(
                    since=window.sales.calendar.labels[since],
                    items=tuple(np.array(window.sales.items, dtype=object)[weights.any(axis=0)]),
                    stores=int(weights.any(axis=1).sum()),
                    price_change=float(np.average(np.expm1(steps), weights=weights)),
                    share=float(weights.sum() / takings.sum()),
                )
                found.append((float((np.abs(steps) * takings).sum() / takings.sum()), since, change))
        largest = sorted(found, key=lambda each: each[:2])[-MOST_LISTED:]
        return tuple(change for *_, change in sorted(largest, key=lambda each: -each[1]))


def _takings(window: Window, periods: slice) -> Floats:
    return np.asarray((window.units[periods] * window.prices[periods]).sum(axis=0).clip(0))
