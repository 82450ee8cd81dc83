"""Which costs cannot be believed, and what each item costs today. That never rests on one period."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.cubes import carried_forward, laid_out, median
from pbexp.panel.discounts import LONGEST_DISCOUNT
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.sales import Sales

FEWEST = 4  # periods with a cost; fewer do not show what is usual


@dataclass(frozen=True, eq=False)
class TodaysCosts:
    """For each item, the `last` cost in the sales and the one that is `taken` for today's.

    It is `doubtful` if it could well be either, and only the next periods will show which.
    """

    last: Floats
    taken: Floats
    doubtful: Bools

    @classmethod
    def of(cls, sales: Sales, prices: Floats, depth: Floats) -> Self | None:
        """None without costs. The `prices` and the `depth` of their discounts are period × store × item."""
        if sales.costs is None:
            return None
        taken, doubtful = sales.costs.copy(), np.zeros(len(sales.items), dtype=bool)
        if sales.cost is None:
            return cls(sales.costs, taken, doubtful)
        cube, longest = laid_out(sales, sales.cost), LONGEST_DISCOUNT.get(sales.calendar.unit, 0)
        for item in range(len(sales.items)):
            periods = np.flatnonzero(~np.isnan(cube[..., item]).all(axis=1))
            if len(periods) < FEWEST:
                continue
            cells = np.ix_(periods, ~np.isnan(cube[periods[-1], :, item]), np.array([item]))
            last = cube[periods[-1], :, item]
            was_given = not np.nanmin(last) * (1 - 1e-9) <= taken[item] <= np.nanmax(last) * (1 + 1e-9)
            believed, in_doubt = _believed(cube[cells], prices[cells], depth[cells], longest)
            if not was_given and (believed != cube[cells][-1]).any():
                taken[item], doubtful[item] = believed.mean(), in_doubt.mean() >= 0.5
        return cls(sales.costs, taken, doubtful)


def are_too_high(costs: Floats, highest_prices: Floats) -> Bools:
    """Such a cost is that of a case or of a whole line of an order, and not of one unit."""
    return costs > TOLERATED.highest_cost * highest_prices


def are_slips(costs: Floats, usual: Floats, highest_prices: Floats) -> Bools:
    """The costs that are nil, too high for any price, or many times the `usual` one or a small fraction of it.

    An item that has no other costs has no slips: nothing shows what the right cost would be.
    """
    is_far = np.maximum(costs, usual) > TOLERATED.stray_price * np.minimum(costs, usual)
    usual_is_sound = (usual > 0) & ~are_too_high(usual, highest_prices)
    slips = (costs <= 0) | are_too_high(costs, highest_prices) | (is_far & usual_is_sound)
    return np.asarray(slips & (~slips & ~np.isnan(costs)).any(axis=0))


def _believed(costs: Floats, prices: Floats, depth: Floats, longest_discount: int) -> tuple[Floats, Bools]:
    """Today's cost of one item in each store, and whether it is in doubt. Each store has a last cost."""
    known = ~np.isnan(costs) & ~are_slips(costs, median(costs[-TOLERATED.recent :]), prices.max())
    costs, regular_prices = carried_forward(costs, known), prices / np.exp(depth)

    # A supplier often pays for an offer. That lower cost does not go with the regular price.
    before_the_offer = carried_forward(costs, known & (depth == 0))[-1]
    is_funded = (depth[-1] < 0) & (costs[-1] < before_the_offer * np.exp(-TOLERATED.deep))

    # One period alone may be a slip.
    recent, margin = costs[-1 - TOLERATED.recent : -1], np.exp(TOLERATED.jump)
    leapt = (costs[-1] > margin * recent.max(axis=0)) | (costs[-1] < recent.min(axis=0) / margin)

    # A fall that the shop has not passed on may be a supplier's deal, which lasts as long as a discount does.
    start = max(len(costs) - 1 - longest_discount, 0)
    fell = costs[-1] < costs[: start + 1][-TOLERATED.recent :].min(axis=0) / margin
    fell &= regular_prices[-1] > regular_prices[start] * np.exp(-TOLERATED.deep)

    believed = np.select([is_funded, leapt, fell], [before_the_offer, costs[-2], costs[start]], costs[-1])
    return believed, (leapt | fell) & ~is_funded
