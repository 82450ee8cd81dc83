"""One price list to decide: today's demand in some stores, and the prices that may be charged there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.advice.rules import Constraints, Rules, Shelf, decimals_of
from pbexp.advice.rules.defaults import REACH
from pbexp.advice.uplift import Baseline
from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.near_optimality import near_optimal
from pbexp.demand.shop.panel import Panel
from pbexp.demand.shop.today import Today
from pbexp.solver.hills import climb_all

DRAWS, DRAWS_OF_MANY, MANY_ITEMS = 400, 100, 25
CORNERS = 6  # random starts of the search, besides the current prices and both ends of the range
PROBE = 1e-4  # in logs of a price, for elasticities


@dataclass(frozen=True, eq=False)
class Market:
    """`stores` are those of the price list, and `baseline` the prices that gains are measured from.

    Prices and gains come from `today`, which is cautious. Elasticities come from `plain`, the data's own word.
    """

    model: ModelAverage
    stores: Bools
    constraints: Constraints
    baseline: Floats
    today: Today
    plain: Today

    @classmethod
    def of(cls, model: ModelAverage, stores: Bools, rules: Rules, baseline: Baseline, rng: np.random.Generator) -> Self:
        panel = model.past.panel
        constraints = rules.on(_shelf(panel, stores))
        shelf = constraints.shelf
        draws = DRAWS if len(shelf.items) <= MANY_ITEMS else DRAWS_OF_MANY
        chosen = ~shelf.fixed | shelf.fixed.all()
        today = near_optimal(model, stores, shelf.current, constraints.margins, chosen, draws, rng)
        plain = replace(today, weights=model.forms, means=model.means(), draws=model.draws(draws, rng))
        average = average_prices(panel.prices, panel, stores)
        return cls(model, stores, constraints, shelf.current if baseline == "current" else average, today, plain)

    def earnings(self, prices: Floats) -> Floats:
        """Expected, at one list of prices or at each of a stack."""
        return (self.today.units(prices) * self.constraints.margins(prices)).sum(axis=-1)

    def drawn_earnings(self, prices: Floats) -> Floats:
        """As draws × lists, for prices as lists × items or as draws × lists × items."""
        return (self.today.drawn_units(prices) * self.constraints.margins(prices)).sum(axis=-1)

    def before(self, prices: Floats) -> Floats:
        """What these prices' gain is measured from. A rule may move a price that cannot be judged: that is no gain."""
        return np.where(self.constraints.shelf.fixed, prices, self.baseline)

    def optimum(self, constraints: Constraints) -> Floats:
        """The best prices within the ranges and the ties, before any rounding or rule between items."""
        current, (lower, upper) = constraints.shelf.current, (constraints.lower, constraints.upper)
        corners = np.where(np.random.default_rng(0).random((CORNERS, len(current))) < 0.5, lower, upper)
        starts = np.vstack([current, lower, upper, corners if len(current) <= MANY_ITEMS else corners[:0]])
        tops = climbed(self.earnings, starts, constraints, tolerance=1e-6, steps=200)
        earnings = self.earnings(tops)
        return tops[np.argmax(earnings >= earnings.max() - 1e-12 * abs(earnings.max()))]

    def drawn_optima(self, start: Floats) -> Floats:
        """Each draw's best prices."""
        starts, steps = np.tile(start, (self.today.count, 1)), 10 if len(start) <= MANY_ITEMS else 4
        return climbed(self.drawn_earnings, starts, self.constraints, 3e-3, steps)

    def elasticities(self) -> tuple[Floats, Floats]:
        """The matrix at the baseline, whose row j is item j's sales, and each draw's diagonal of it."""
        lists = self.baseline * np.exp(PROBE * np.eye(len(self.baseline) + 1, len(self.baseline), -1))

        def matrices(units: Floats) -> Floats:
            base = units[..., :1, :]
            return ((units[..., 1:, :] - base) / np.where(base > 0, base, np.nan) / PROBE).swapaxes(-1, -2)

        return matrices(self.plain.units(lists)), matrices(self.plain.drawn_units(lists)).diagonal(axis1=1, axis2=2)


def climbed(
    earnings: Callable[[Floats], Floats], starts: Floats, constraints: Constraints, tolerance: float, steps: int
) -> Floats:
    """The top that each start leads to. The search has one variable for each group of tied items that can move."""
    current = constraints.shelf.current
    leaders, group = np.unique(constraints.groups, return_inverse=True)
    members = group == np.arange(len(leaders))[:, None]
    lowest = np.where(members, constraints.lower / current, 0).max(axis=1).clip(1e-3)
    highest = np.maximum(np.where(members, constraints.upper / current, np.inf).min(axis=1), lowest)
    free = highest > lowest

    def prices(variables: Floats) -> Floats:
        factors = np.broadcast_to(lowest, (*variables.shape[:-1], len(lowest))).copy()
        factors[..., free] = np.exp(variables)
        return current * factors[..., group]

    low, high = np.log(lowest[free]), np.log(highest[free])
    tops = np.log((starts / current)[:, leaders].clip(lowest, highest))[:, free]
    if free.any():
        tops = climb_all(lambda variables: earnings(prices(variables)), tops, low, high, tolerance, steps)
    return prices(tops).clip(constraints.lower, constraints.upper)


def average_prices(prices: Floats, panel: Panel, stores: Bools) -> Floats:
    """Each item's mean over these stores or, if they never had it, over all."""
    seen = _seen_in(panel, stores)
    return (prices * seen).sum(axis=(0, 1)) / seen.sum(axis=(0, 1))


def _seen_in(panel: Panel, stores: Bools) -> Bools:
    return panel.seen & (stores[:, None] | ~panel.seen[:, stores].any(axis=(0, 1)))


def _shelf(panel: Panel, stores: Bools) -> Shelf:
    sales, seen = panel.sales, _seen_in(panel, stores)
    selling = panel.on_sale[-1] & stores[:, None]
    counted = np.where(selling.any(axis=0), selling, seen.any(axis=0))
    current = np.nanquantile(np.where(counted, panel.regular.latest, np.nan), 0.5, axis=0, method="lower")
    decimals = decimals_of(sales.price)
    while decimals is not None and 10.0**-decimals > REACH * np.median(current):  # or no price could move
        decimals += 1
    return Shelf(
        sales.items,
        current.round(12 if decimals is None else decimals),
        sales.costs,
        seen_low=panel.prices.min(axis=(0, 1), where=panel.seen, initial=np.inf),
        seen_high=panel.prices.max(axis=(0, 1), where=panel.seen, initial=0),
        fixed=~panel.varying | ~selling.any(axis=0) | ~(panel.units > 0).any(axis=(0, 1)),
        groups=panel.groups,
        decimals=decimals,
    )
