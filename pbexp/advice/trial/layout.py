"""Who gets the higher price and who the lower, and when."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.panel.changes import periods_a_week
from pbexp.sales.calendar import DAYS_IN, Calendar

FEWEST_RUNS = 12  # stores × spells. Fewer leave too few ways to draw a balanced plan
CANDIDATES = 40  # random draws for each price, of which the best balanced is taken
ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Spells:
    """The periods of a trial, and the `number` of the spell that each lies in. A price stands for a whole spell."""

    calendar: Calendar
    numbers: Ints

    @classmethod
    def of(cls, past: Calendar, periods: int, shortest_weeks: int, stores: int, prices: int) -> Self:
        """As few as tell the prices apart, but an even number if two fit. Each is a whole number of weeks."""
        calendar, week = coming(past, periods), max(round(periods_a_week(past)), 1)
        if periods < 2 * week:
            week = 1
        shortest = max(round(shortest_weeks * periods_a_week(past)), 1)
        wanted = 2 * -(-max(FEWEST_RUNS, 2 * prices) // (2 * stores))
        count = max(min(wanted, periods // shortest // 2 * 2), 1 if stores > 1 else 2)
        weeks = np.minimum(np.arange(periods) // week, periods // week - 1)
        return cls(calendar, weeks * count // (periods // week))

    @property
    def lengths(self) -> Ints:
        return np.bincount(self.numbers)


def coming(past: Calendar, periods: int) -> Calendar:
    """The next periods, without the days or hours of the week at which the shop was never open."""
    if past.unit not in ("day", "hour"):
        return past.following(periods)
    cycle = round(7 / DAYS_IN[past.unit])
    ahead = past.following(cycle * periods)
    return ahead.take(np.flatnonzero(np.isin(ahead.steps % cycle, past.steps % cycle))[:periods])


def draw_signs(spells: Spells, sizes: Floats, rng: np.random.Generator) -> Floats:
    """+1 or −1 as spell × store × price, for stores whose past sales under each price are `sizes` (store × price).

    Stores of like size are paired and get opposite signs, and each store has both equally often. Among such draws,
    those win that are least like another price's, a trend or the stores' sizes. A draw and its opposite are equally
    likely, so whatever else moves sales cannot favour either price.
    """
    count, (stores, prices) = len(spells.lengths), sizes.shape
    trend = np.outer(np.arange(count) - (count - 1) / 2, np.ones(stores)).ravel()
    signs = np.zeros((prices, count * stores))
    for price in np.tile(np.arange(prices), ROUNDS):
        draws = _balanced(count, sizes[:, price], rng)
        signs[price] = 0
        likeness = ((draws.reshape(CANDIDATES, -1) @ np.vstack([signs, trend / (trend.std() or 1)]).T) ** 2).sum(axis=1)
        lopsided = ((draws @ (sizes[:, price] / (sizes[:, price].mean() or 1))) ** 2).sum(axis=1)
        signs[price] = draws[np.argmin(likeness + lopsided)].ravel()
    return signs.T.reshape(count, stores, prices)


def _balanced(spells: int, sizes: Floats, rng: np.random.Generator) -> Floats:
    """Candidates × spell × store."""
    pairs = -(-len(sizes) // 2)
    halves = np.broadcast_to((-1.0) ** np.arange(spells)[:, None], (CANDIDATES, spells, pairs))
    firsts = rng.permuted(halves, axis=1) * rng.choice([-1, 1], (CANDIDATES, 1, pairs))
    by_rank = np.stack([firsts, -firsts], axis=-1).reshape(CANDIDATES, spells, -1)
    return by_rank[..., np.argsort(np.argsort(-sizes, kind="stable"))]
