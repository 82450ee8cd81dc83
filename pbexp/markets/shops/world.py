"""All that happens to a shop whatever it charges, and the prices that it sets when left alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Bools, Floats
from pbexp.markets.shops.paths import WEEKS_A_YEAR, shocks, stepping
from pbexp.sales.calendar import Dates

FUTURE_WEEKS = 104
QUIET_WEEKS = 4  # no regular price moves at the end of the history, so that it shows the current ones
FIRST_MONDAY = np.datetime64("2019-01-07", "s")


@dataclass(frozen=True, eq=False)
class World:
    """The `past` periods and two more years, on the axes period × store × item or period × item.

    Demand is in proportion to `level`, which lasts, and to `swing`, which passes and averages 1. `markup` and `cost`
    are logs of the regular price and the unit cost, up to a constant; `reviews` are when the shop rethinks a price.
    `money` is the general price level. Customers buy ahead by `hoarding` times a price's fall, and `cover` is the
    stock as a multiple of the sales that the shop foresees.
    """

    dates: Dates
    past: int
    level: Floats
    swing: Floats
    reviews: Bools
    markup: Floats
    cost: Floats
    money: Floats
    discount: Floats
    display: Floats
    listed: Bools
    recorded: Bools
    controls: Mapping[str, Floats] = field(default_factory=dict)
    hoarding: float = 0.0
    cover: Floats | None = None

    @classmethod
    def plain(cls, weeks: int, stores: int, m: int, rng: RandomState) -> Self:
        """Demand drifts, regular prices move 5% a few times a year, and a fifth of the weeks are 10-30% off."""
        periods = weeks + FUTURE_WEEKS
        shape = (periods, stores, m)
        drift = (rng.normal(0, 0.007, (periods, 1, 1)) + rng.normal(0, 0.007, (periods, 1, m))).cumsum(axis=0)
        reviews = occasions(3.5, weeks, m, rng)
        discount = (rng.uniform(size=(periods, 1, m)) < 0.2) * rng.choice([0.1, 0.15, 0.2, 0.25, 0.3], (periods, 1, m))
        return cls(
            dates=FIRST_MONDAY + (rng.choice(52) + np.arange(periods)) * np.timedelta64(7, "D"),
            past=weeks,
            level=np.exp(drift - drift[weeks - 1]) * np.ones(shape),
            swing=np.ones(shape),
            reviews=reviews,
            markup=stepping(reviews, 0.05, rng),
            cost=stepping(occasions(1.5, weeks, m, rng), 0.02, rng),
            money=np.ones((periods, 1)),
            discount=discount * np.ones(shape),
            display=np.zeros(shape),
            listed=np.ones((periods, m), dtype=bool),
            recorded=np.ones(shape, dtype=bool),
        )

    def noisy(self, delta: float, rng: RandomState) -> Self:
        """With noise of `delta` in logs: a sixth of its variance common to all, a third to an item in all stores."""
        periods, _, m = self.swing.shape
        common = shocks((periods, 1, 1), delta / np.sqrt(6), rng)
        by_item = shocks((periods, 1, m), delta / np.sqrt(3), rng)
        return replace(self, swing=self.swing * common * by_item * shocks(self.swing.shape, delta / np.sqrt(2), rng))


def occasions(a_year: float, weeks: int, m: int, rng: RandomState) -> Bools:
    """For each week and item, whether something that happens so many times a year does."""
    happens = rng.uniform(size=(weeks + FUTURE_WEEKS, m)) < a_year / WEEKS_A_YEAR
    happens[max(weeks - QUIET_WEEKS, 0) : weeks] = False
    return happens
