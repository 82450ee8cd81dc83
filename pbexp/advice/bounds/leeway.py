"""What one block's prices may do around a list, and what that would earn. It holds no model."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.bounds.surface import Surface
from pbexp.advice.market import Market
from pbexp.advice.rules.space import Space
from pbexp.common.arrays import Floats

# How far an end is tried from the list, in logs of the price: by half a percent at first, and never beyond a quarter.
DISTANCES = np.concatenate([np.arange(1, 10) * 0.005, np.geomspace(0.05, 0.25, 15)])


@dataclass(frozen=True, eq=False)
class Leeway:
    """Around these `prices`, within this `space`. The `ladders` are the shelf prices that each end may take, as
    end × item × rung.

    `gains` has a row for each draw, in money over today's prices, and `slack` one for each total that must be kept.
    `revenues` are the items' at the list.
    """

    prices: Floats
    space: Space
    ladders: Floats
    revenues: Floats
    gains: Surface
    slack: Surface | None

    @classmethod
    def of(cls, market: Market, prices: Floats, is_trusted: bool) -> Self:
        """A model that meets an objection is not trusted to know which way a price should go."""
        constraints, space = market.constraints, market.constraints.space
        ladders = _ladders(space, prices)
        today = np.where(constraints.shelf.fixed, market.before(prices), constraints.shelf.current)
        gains = Surface.around(prices, ladders, lambda lists: market.earnings(lists)[None], market.gains_over(today))
        sold_today = market.today.units(constraints.shelf.current)

        def slack(lists: Floats) -> Floats:
            sold = market.today.units(lists)
            return np.array([kept.slack_given(lists, sold, sold_today) for kept in constraints.keeps])

        return cls(
            prices,
            space,
            ladders,
            np.abs(market.today.units(prices)) * prices,
            gains if is_trusted else gains.without_direction(),
            Surface.around(prices, ladders, slack) if constraints.keeps else None,
        )


def _ladders(space: Space, prices: Floats) -> Floats:
    factors = np.exp(DISTANCES[:, None])
    floors = np.minimum(space.up(np.maximum(prices / factors, space.low)), prices)
    ceilings = np.maximum(space.down(np.minimum(prices * factors, space.high)), prices)
    ladders = np.array([floors, ceilings])
    stays = np.isclose(ladders, prices, rtol=1e-9, atol=0) | (space.low == space.high)
    return np.where(stays, prices, ladders).transpose(0, 2, 1)
