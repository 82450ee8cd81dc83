"""Where a trial can run, and which prices it may move."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.rules import Constraints, Rules, decimals_of
from pbexp.advice.rules.constraints import CENTS
from pbexp.common.arrays import Bools, Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.demand.shop import Preposterior, Pricing


@dataclass(frozen=True, eq=False)
class Scope:
    """The `market` without the stores that have closed, and each one's usual revenue from each item in `sizes`.

    The trial's own `constraints` let it go where history has not been, and move a price that never moved.
    """

    market: Market
    sizes: Floats
    constraints: Constraints

    @classmethod
    def of(cls, market: Market, rules: Rules) -> Self:
        standing, shelf = market.standing, market.constraints.shelf
        stores = np.any(standing.stocked, axis=1)
        sizes = market.model.store_sizes()[stores] * shelf.current
        unsold = ~(standing.on_sale & standing.ever_sold)
        shelf = replace(
            shelf, seen_low=0 * shelf.current, seen_high=np.inf * shelf.current, fixed=unsold | market.unsettled
        )
        if (shown := decimals_of(shelf.current)) is not None:  # a file's averages have more decimals than its shelves
            shelf = replace(shelf, decimals=max(shown, min(CENTS, shelf.decimals or 0)))
        scope = cls(replace(market, stores=stores), sizes, rules.on(shelf))
        if not scope.free.any() and market.unsettled.any():
            raise InputError(
                "A trial varies today's prices, and the sales do not settle those or their costs. "
                f"Give them with {option('current')} or {option('limits')}."
            )
        if not scope.free.any() or scope.constraints.space.most_changes == 0:
            raise InputError("The limits and rules let no price vary, so there is nothing to try. Loosen them.")
        return scope

    @property
    def free(self) -> Bools:
        return self.constraints.space.high > self.constraints.space.low

    @cached_property
    def earnings(self) -> float:
        """The size of a period's, at the current prices."""
        return abs(float(self.market.earnings(self.market.constraints.shelf.current))) or 1.0

    @cached_property
    def revenues(self) -> Floats:
        """Each free item's, over the earnings."""
        current = self.market.constraints.shelf.current
        return (self.market.today.units(current) * current / self.earnings)[self.free].clip(1e-9)

    @cached_property
    def preposterior(self) -> Preposterior:
        """What a trial here would measure."""
        market, current = self.market, self.market.constraints.shelf.current
        pricing = Pricing(current, market.constraints.margins, self.free)
        return market.model.preposterior(market.stores, pricing, market.today.units(current))

    @property
    def groups(self) -> Bools:
        """The free items that move together, as group × item."""
        leaders = self.constraints.groups
        return (leaders == np.unique(leaders[self.free])[:, None]) & self.free
