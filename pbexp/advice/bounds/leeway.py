"""What one block's prices may do around a list, and what that would earn. It holds no model."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.bounds.surface import CEILING, FLOOR, SIGNS, Surface
from pbexp.advice.market import Market
from pbexp.advice.rules.space import Space
from pbexp.common.arrays import Bools, Floats

# How far an end is tried from the list, in logs of the price: by half a percent at first, and never beyond a quarter.
DISTANCES = np.concatenate([np.arange(1, 10) * 0.005, np.geomspace(0.05, 0.25, 15)])


@dataclass(frozen=True, eq=False)
class Leeway:
    """Around these `prices`, within this `space`. Only the block's `own` items are listed, and they come first.

    `gains` has a row for each draw, in money over today's prices, and `slack` one for each total that must be kept.
    `revenues` are the items' at the list.
    """

    prices: Floats
    space: Space
    own: Bools
    revenues: Floats
    gains: Surface
    slack: Surface | None

    @classmethod
    def of(cls, market: Market, prices: Floats, is_trusted: bool) -> Self:
        """A model that meets an objection is not trusted to know which way a price should go."""
        constraints, space = market.constraints, market.constraints.space
        reach = np.abs(np.log(np.array([space.low, space.high]) / prices)).clip(max=DISTANCES[-1])
        reach[(reach < 1e-9) | (space.low == space.high)] = 0
        today = np.where(constraints.shelf.fixed, market.before(prices), constraints.shelf.current)
        gains = Surface.around(prices, reach, market.gains_over(today), lambda lists: market.earnings(lists)[None])
        sold_today = market.today.units(constraints.shelf.current)

        def slack(lists: Floats) -> Floats:
            sold = market.today.units(lists)
            return np.array([kept.slack_given(lists, sold, sold_today) for kept in constraints.keeps])

        return cls(
            prices,
            space,
            constraints.shelf.own,
            np.abs(market.today.units(prices)) * prices,
            gains if is_trusted else gains.without_direction(),
            Surface.around(prices, reach, slack, slack) if constraints.keeps else None,
        )

    def ladders(self) -> list[list[Floats]]:
        """For each end and item, the shelf prices that it may take, from the nearest on."""
        space, wanted = self.space, self.prices * np.exp(SIGNS[:, None, None] * DISTANCES[:, None])
        floors = np.minimum(space.up(np.maximum(wanted[FLOOR], space.low)), self.prices)
        ceilings = np.maximum(space.down(np.minimum(wanted[CEILING], space.high)), self.prices)
        is_free = space.high > space.low

        def distinct(rungs: Floats, item: int) -> Floats:
            return rungs[(np.abs(np.diff(rungs, prepend=self.prices[item])) > 1e-9 * rungs) & is_free[item]]

        return [[distinct(rungs, item) for item, rungs in enumerate(end.T)] for end in (floors, ceilings)]
