"""Actual sales beside their counterfactual, and what follows from the two."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pbexp.advice.review.window import ratio
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Floats

MEASURES = ("units", "revenue", "profit")
UNITS, REVENUE, PROFIT = range(3)
TOTAL = -1


@dataclass(frozen=True, eq=False)
class Comparison:
    """A series is an item or, last, their total. `actual` and `counterfactual` are period × measure × series.

    The first `past` periods came before the change. `errors` (replicates × measure × series) are of the counterfactual
    since then, as shares of it: the sum of their products is its covariance, with so many degrees of `freedom`.
    `old_prices` and `new_prices` are each item's average price without the change and with it. `drift` is the chance
    that the groups of stores were moving apart already, and `offers` the share of cells left out for those.
    In a split test the error `is_all_noise`, which more periods average out.
    """

    past: int
    actual: Floats
    counterfactual: Floats
    errors: Floats
    freedom: float
    old_prices: Floats
    new_prices: Floats
    drift: float = 0.0
    offers: float = 0.0
    is_all_noise: bool = False

    @cached_property
    def sold(self) -> Floats:
        return np.asarray(self.actual[self.past :].sum(axis=0))

    @cached_property
    def expected(self) -> Floats:
        return np.asarray(self.counterfactual[self.past :].sum(axis=0))

    @cached_property
    def standard_errors(self) -> Floats:
        return np.asarray(np.sqrt((self.errors**2).sum(axis=0)))

    @cached_property
    def ratios(self) -> Floats:
        """Of what was sold to what would have been. NaN where that is within two standard errors of nothing."""
        return np.where(self.standard_errors < 0.5, ratio(self.sold, self.expected, np.nan), np.nan)

    @cached_property
    def margins(self) -> Floats:
        """Half the width of each interval, in logs."""
        from scipy.special import stdtrit  # slow to import, and `recommend` does without

        margins = stdtrit(self.freedom, THRESHOLDS.interval[1]) * self.standard_errors
        return np.where(np.isnan(self.ratios), np.nan, margins)

    @cached_property
    def changes(self) -> Floats:
        """The change as a share, its lower bound and its upper, each as measure × series."""
        factors = np.exp(np.multiply.outer([0, -1, 1], self.margins))
        change, *ends = self.ratios * factors - 1
        return np.array([change, np.minimum(*ends), np.maximum(*ends)])

    @property
    def price_changes(self) -> Floats:
        """Of each series, as a share. The total's is that of the basket which would have sold."""
        basket = self.expected[UNITS, :TOTAL].clip(0)
        new, old = (np.append(prices, np.nansum(basket * prices)) for prices in (self.new_prices, self.old_prices))
        return ratio(new, old, np.nan) - 1

    def periods_to_settle(self, measure: int, most: int) -> int | None:
        """How many more would exclude no change, if the total's change stays as it is. None if over `most` would.

        Noise from period to period averages out. The rest of the variance is doubt about the level, and stays.
        """
        actual, counterfactual = self.actual[:, measure, TOTAL], self.counterfactual[:, measure, TOTAL]
        horizon, variance = len(actual) - self.past, self.standard_errors[measure, TOTAL] ** 2
        noise = variance if self.is_all_noise else 0.0
        if self.past > 1 and not self.is_all_noise:
            gaps = ratio((actual - counterfactual)[: self.past], np.abs(counterfactual[: self.past]).mean())
            noise = min(np.mean(np.diff(gaps) ** 2) / 2 / horizon, variance)
        more = np.arange(1, most + 1)
        later = variance - noise + noise * horizon / (horizon + more)
        margins = self.margins[measure, TOTAL] * np.sqrt(ratio(later, variance))
        settled = margins < max(abs(np.log1p(self.changes[0, measure, TOTAL].clip(-0.99))), THRESHOLDS.slight)
        return int(more[settled][0]) if settled.any() else None
