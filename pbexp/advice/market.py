"""One price list to decide: today's demand in some stores, and the prices that may be charged there."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from pbexp.advice.rules import Constraints, Rules, Shelf, decimals_of
from pbexp.advice.rules.constraints import constrain
from pbexp.advice.rules.defaults import REACH
from pbexp.advice.uplift import Baseline
from pbexp.common.arrays import Bools, Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.demand.shop import MANY_ITEMS, FittedModel, Pricing, Today
from pbexp.panel.standing import Standing
from pbexp.sales.sales import Sales
from pbexp.solver.hills import climb_all

CORNERS = 6  # random starts of the search, besides the current prices and both ends of the range


@dataclass(frozen=True, eq=False)
class Market:
    """`stores` are those of the price list, and `baseline` the prices that gains are measured from.

    Prices and gains come from `today`, which has the near-optimality prior. Elasticities come from `plain`, the
    data's own word. An item is `unsettled` if neither the sales nor the user say what its price or cost is today, and
    `rising` if it is held because its sales seem to rise with its price.
    """

    model: FittedModel
    stores: Bools
    standing: Standing
    constraints: Constraints
    baseline: Floats
    today: Today
    plain: Today
    unsettled: Bools
    rising: Bools

    @classmethod
    def of(cls, model: FittedModel, stores: Bools, rules: Rules, baseline: Baseline, lasting: float | None) -> Self:
        standing = model.standing(stores)
        constraints = rules.on(shelf_of(model.sales, standing))
        shelf, current = constraints.shelf, constraints.shelf.current
        unsettled = _unsettled(standing, shelf, rules)
        known = replace(constraints, shelf=replace(shelf, fixed=shelf.fixed | unsettled))
        plain = model.today(stores, current, lasting)
        today = plain if known.shelf.fixed.all() else model.near_optimal(plain, stores, pricing(known))
        start = current if baseline == "current" else standing.average
        return cls(model, stores, standing, constraints, start, today, plain, unsettled, np.zeros_like(unsettled))

    def holding(self, rising: Bools) -> Self:
        """With the prices fixed that could only be changed on a guess: those that are unsettled or `rising`."""
        constraints, shelf = self.constraints, self.constraints.shelf
        if not (held := (self.unsettled | rising) & ~shelf.fixed).any():
            return self
        constraints = constrain(replace(shelf, fixed=shelf.fixed | held), constraints.clauses, constraints.tax)
        return replace(self, constraints=constraints, rising=rising & ~self.unsettled)

    def by_the_data_alone(self) -> Self:
        return replace(self, today=self.plain)

    @property
    def objective(self) -> Literal["revenue", "profit"]:
        return "revenue" if self.constraints.shelf.costs is None else "profit"

    @property
    def store_prices(self) -> Floats:
        """The current prices as store × item. One that was given holds in all stores."""
        shelf = self.constraints.shelf
        return np.where(shelf.given, shelf.current, self.standing.in_stores)

    def earnings(self, prices: Floats) -> Floats:
        """Expected, at one list of prices or at each of a stack."""
        return (self.today.units(prices) * self.constraints.margins(prices)).sum(axis=-1)

    def drawn_earnings(self, prices: Floats) -> Floats:
        """As draws × lists, for prices as lists × items or as draws × lists × items."""
        return (self.today.drawn_units(prices) * self.constraints.margins(prices)).sum(axis=-1)

    def gains_over(self, before: Floats) -> Callable[[Floats], Floats]:
        """From a stack of lists to each draw's gain over the prices `before`, in money, as draws × lists.

        A draw's own level of sales is no risk, so its gain is scaled to the level that is expected.
        """
        size, old = abs(float(self.earnings(before))), self.drawn_earnings(before[None])
        levels = np.maximum(np.abs(old), 0.1 * size or 1)  # a draw may sell nothing at those prices
        return lambda prices: size * (self.drawn_earnings(prices) - old) / levels

    @property
    def priced_share(self) -> float:
        """The share of the revenue that is not set aside."""
        if (aside := self.constraints.shelf.aside) is None:
            return 1.0
        revenues = np.abs(self.today.units(self.baseline)) * self.baseline
        return float(revenues[~aside].sum() / (revenues.sum() or 1))

    def units_ratio(self, prices: Floats) -> float:
        """The units of all items at these prices, over those at the baseline."""
        new, old = self.today.units(np.array([prices, self.baseline])).sum(axis=1)
        return float(new / old) if old > 0 else 1.0

    def before(self, prices: Floats) -> Floats:
        """What these prices' gain is measured from.

        A rule may move a price that is otherwise held. If that is expected to lose, the loss counts. It is no gain.
        """
        shelf = self.constraints.shelf
        return np.where(shelf.fixed, np.where(self._forced_to_lose, shelf.current, prices), self.baseline)

    @cached_property
    def _forced_to_lose(self) -> Bools:
        space, current = self.constraints.space, self.constraints.shelf.current
        allowed = space.rounded(current)
        if (forced := self.constraints.shelf.fixed & space.changed(allowed)).any():
            forced &= self.earnings(np.where(np.diag(forced), allowed, current)) < self.earnings(current)
        return forced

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


def price_lists(sales: Sales) -> dict[str, Bools]:
    """The stores of each zone."""
    zones = np.array(sales.zones or [""] * len(sales.stores))
    return {name: zones == name for name in dict.fromkeys(zones.tolist())}


def _unsettled(standing: Standing, shelf: Shelf, rules: Rules) -> Bools:
    price = (np.array(standing.current_is) == "doubtful") & np.logical_not(shelf.given)
    has_cost = np.array([item in rules.limits and rules.limits[item].cost is not None for item in shelf.items])
    has_cost |= rules.cost_share is not None
    return (price | (standing.cost_is_doubtful & ~has_cost)) & shelf.own & ~shelf.fixed


def lasting_share(given: object) -> float:
    """From "80%" or 0.8."""
    text = str(given).strip()
    with suppress(ValueError):
        if 0 < (share := float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)) <= 2:
            return share
    raise InputError(
        f"{option('lasting')} must be a share above 0% and up to 200%, not {given!r}. Write {option('lasting', '80%')}."
    )


def pricing(constraints: Constraints) -> Pricing:
    """How the current prices were set. Those that the data say nothing about are left out."""
    return Pricing(constraints.shelf.current, constraints.margins, ~constraints.shelf.fixed)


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


def shelf_of(sales: Sales, standing: Standing) -> Shelf:
    decimals = decimals_of(sales.price) if sales.decimals is None else sales.decimals
    while decimals is not None and 10.0**-decimals > REACH * np.median(standing.current):  # or no price could move
        decimals += 1
    printed = standing.current.round(12 if decimals is None else decimals)
    is_token = printed == 0  # such as 0.001 for what is given away
    return Shelf(
        sales.items,
        np.where(is_token, standing.current.round(12), printed),
        sales.costs,
        seen_low=standing.lowest,
        seen_high=standing.highest,
        fixed=~(standing.varying & standing.on_sale & standing.ever_sold) | is_token,
        groups=standing.groups,
        decimals=decimals,
    )
