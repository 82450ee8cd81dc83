"""Where a trial can run, and which prices it may move."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.rules import Constraints, Rules, decimals_of
from pbexp.advice.rules.constraints import CENTS
from pbexp.common.arrays import Bools, Floats
from pbexp.common.errors import InputError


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
        panel, shelf = market.model.past.panel, market.constraints.shelf
        stores = market.stores & panel.on_sale[-1].any(axis=1)
        sizes = (next(iter(market.model.fits.values())).design.store_sizes * panel.on_sale[-1])[stores] * shelf.current
        unsold = (sizes.sum(axis=0) == 0) | (panel.units.max(axis=(0, 1)) <= 0)
        shelf = replace(shelf, seen_low=0 * shelf.current, seen_high=np.inf * shelf.current, fixed=unsold)
        if (shown := decimals_of(shelf.current)) is not None:  # a file's averages have more decimals than its shelves
            shelf = replace(shelf, decimals=max(shown, min(CENTS, shelf.decimals or 0)))
        scope = cls(replace(market, stores=stores), sizes, rules.on(shelf))
        if not scope.free.any() or scope.constraints.space.most_changes == 0:
            raise InputError("The limits and rules let no price vary, so there is nothing to try. Loosen them.")
        return scope

    @property
    def free(self) -> Bools:
        return self.constraints.space.high > self.constraints.space.low

    @property
    def groups(self) -> Bools:
        """The free items that move together, as group × item."""
        leaders = self.constraints.groups
        return (leaders == np.unique(leaders[self.free])[:, None]) & self.free
