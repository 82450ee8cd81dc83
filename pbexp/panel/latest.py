"""Each store's regular price of each item at the end of the sales, and how surely that is known."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.cubes import carried_forward, mean_of_items, stands_still
from pbexp.panel.precedents import RecentMoves
from pbexp.panel.promotions import Signs
from pbexp.panel.tolerances import TOLERATED

MEMORY = 30  # times the longest discount, which makes three and a half years of weeks; older habits say little
NEW = 4  # a price is new for this fraction of the longest discount: for one week, in daily and in weekly sales


@dataclass(frozen=True, eq=False)
class LatestPrices:
    """Logs, as store × item: the `likeliest` regular price, and an `alternative`, which differs only in case of doubt.

    `running` has the cells, as period × store × item, of the last cuts that are more likely offers than not.
    """

    likeliest: Floats
    alternative: Floats
    running: Bools

    @classmethod
    def of(cls, logs: Floats, regular: Floats, seen: Bools, signs: Signs, longest: int) -> Self:
        """From the log prices, and the `regular` ones, which lack the discounts that have ended or are announced."""
        periods, has_level = len(logs), _has_level(regular, seen & (regular <= logs))
        middling = np.quantile(regular[-TOLERATED.recent :], 0.5, axis=0, method="lower")
        lately = slice(-MEMORY * max(longest, 1), None)
        logs, regular, seen, flagged = logs[lately], regular[lately], seen[lately], signs.flagged[lately]
        last, announced, sure = logs[-1], regular[-1] > logs[-1], TOLERATED.sure

        # Is a last cut an offer? With no precedent, a flagged one is. Any other has even odds, unless the shop flags
        # its offers.
        cuts, offers = RecentMoves.cuts(logs, longest), seen & (regular > logs)
        unflagged_share = ((offers & ~flagged).sum() + 1) / (offers.sum() + 1)
        offer_chance = cuts.chance_of_passing(seen & ~flagged, prior=unflagged_share / 2)
        offer_chance[_passes_on_a_cost(cuts, signs.costs) & (offer_chance <= sure)] = 0
        overdue = (cuts.age[-1] > longest) | signs.cleared[-1]
        if (announced & cuts.cells[-1]).any():
            overdue |= cuts.cells[-1] & (cuts.chance_of_passing(seen & flagged, prior=1) < sure)

        # Will any other new price last? With no precedent it will, unless it leapt as a slip does.
        without_offers = carried_forward(logs, ~(cuts.passed | (offers & flagged)))
        new, leapt = RecentMoves.new_prices(without_offers, max(longest // NEW, 1)), _leapt(without_offers, logs)
        may_pass = new.chance_of_passing(seen, prior=leapt / 2) >= 0.5

        full_price = regular[-2 * longest - 1 :].max(axis=0)
        sells_off = _fell_below_cost(full_price, last, signs.costs)

        # The first case that holds gives the likeliest price and the alternative.
        cases, likeliest, alternative = zip(
            (~has_level, middling, middling),
            (announced & overdue, regular[-1], last),
            (announced, regular[-1], regular[-1]),
            (offer_chance > sure, cuts.before[-1], cuts.before[-1]),
            (sells_off, full_price, last),
            (offer_chance > 0.5, cuts.before[-1], last),
            (offer_chance > 1 - sure, last, cuts.before[-1]),
            (may_pass & leapt, new.before[-1], last),
            (may_pass, last, new.before[-1]),
            strict=True,
        )
        offer_age = cuts.age[-1] * (has_level & ~announced & (offer_chance > 0.5))
        running = np.arange(periods).reshape(-1, 1, 1) >= periods - offer_age
        return cls(np.select(cases, likeliest, last), np.select(cases, alternative, last), running)


def _has_level(regular: Floats, charged: Bools) -> Bools:
    """Whether a last price says anything of the next: prices stand, or wander, or have come to rest.

    Otherwise they only scatter around one level, and then steps from period to period are as large as their spread.
    """
    steps, offsets = np.diff(regular, axis=0), regular[1:] - regular.mean(axis=0)
    wanders = mean_of_items(steps**2, charged[1:]) < mean_of_items(offsets**2, charged[1:]) / 2
    stands = mean_of_items(stands_still(regular), charged[1:]) >= 0.5
    return np.asarray(stands | wanders | (np.ptp(regular[-3:], axis=0) == 0))


def _passes_on_a_cost(cuts: RecentMoves, costs: Floats | None) -> Bools:
    """Whether the cost has fallen with a last cut, by at least half as much. Then price and cost belong together."""
    if costs is None:
        return np.zeros(cuts.cells.shape[1:], dtype=bool)
    costs = carried_forward(costs, costs > 0)
    then = np.take_along_axis(costs, len(costs) - 1 - cuts.age[-1:], axis=0)[0]
    return np.asarray(costs[-1] < then * np.exp((cuts.logs[-1] - cuts.before[-1]) / 2))


def _fell_below_cost(full_price: Floats, last: Floats, costs: Floats | None) -> Bools:
    """Whether cuts took a price from above today's cost to below it. However long they stand, that seldom lasts."""
    if costs is None:
        return np.zeros(last.shape, dtype=bool)
    cost = carried_forward(costs, costs > 0)[-1]
    return np.asarray((np.exp(last) <= cost) & (cost < np.exp(full_price)))


def _leapt(without_offers: Floats, logs: Floats) -> Bools:
    """Whether the last period alone shows a large rise, to a price that was never charged before. It may be a slip."""
    is_new = ~(np.abs(logs[:-1] - logs[-1]) < TOLERATED.same).any(axis=0)
    return np.asarray(is_new & (without_offers[-1] - without_offers[-2:][0] > TOLERATED.jump))
