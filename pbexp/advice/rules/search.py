"""Search a space for the best prices."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from pbexp.advice.rules.goal import Goal
from pbexp.advice.rules.neighbours import ROUNDS, best_nearby, climb, every
from pbexp.advice.rules.program import Curves, solve
from pbexp.advice.rules.space import Space
from pbexp.common.arrays import Floats, Ints

FEW = 250  # sets of prices to try outright where each item has only rules of its own
MANY = 20_000  # and where it has not
SUBSETS = 10  # choices of the items to change that are each searched
NEAR = 8  # points of the grid within which it starts to matter
SCALE = 1e4  # HiGHS's tolerances are absolute, so it counts in hundredths of a percent
WORK = 1.6e7  # rounds of a climb times the cube of the number of items


def search(goal: Goal, start: Floats, far: bool = False, rough: bool = False) -> tuple[Floats, bool]:
    """The best prices found, and whether all others were tried.

    `start` is near the best, unless `far`. A `rough` search is for the earnings, to about 0.01% of revenue.
    """
    constraints, space = goal.constraints, goal.constraints.space
    prices, m = constraints.nearest(start), len(start)
    most = int((MANY / (10 if rough else 1) if constraints.entangled else FEW) * min(1, (8 / m) ** 2))
    if (stack := every(space, most)) is not None:
        return goal.best(np.vstack([prices, stack])), True
    if constraints.entangled:
        found = [(part, _approach(part, goal, part.rounded(prices), rough)) for part in _parts(space)]
        space, prices = found[goal.score(np.array([best for _, best in found])).argmax()]
    else:
        steps = strides(space) if far else np.array([-1, 1])
        prices = climb(space, goal, prices, steps, int(np.clip(WORK / m**3, 2 + 2 * far, ROUNDS)))
    return best_nearby(space, goal, prices, most), False


def _parts(space: Space) -> Iterator[Space]:
    """One space for each choice of the items that may change, if those are few, or else the whole."""
    free = np.flatnonzero((space.low < space.high) | space.changed(space.low))
    if space.most_changes is None or not 0 < math.comb(len(free), space.most_changes) <= SUBSETS:
        yield space
        return
    for chosen in combinations(free, space.most_changes):
        moving = np.isin(np.arange(len(space.low)), chosen)
        if part := space.within(np.where(moving, 0, space.current), np.where(moving, np.inf, space.current)):
            yield replace(part, most_changes=None)


def _approach(space: Space, goal: Goal, prices: Floats, rough: bool) -> Floats:
    """Take the earnings as a sum of one curve for each item, move to the best prices for that, and draw them anew.

    The first rounds ignore the grid, which is quicker. The solver can meet --keep with a mean of distant points where
    the price between them would not, so under it each round looks half as far as the last.
    """
    tried, reach = [space.raised(prices)], int(strides(space)[-1])
    gap = 1e-4 if rough else 1e-5 if len(prices) > 8 else 1e-7
    for on_grid, rounds in ((False, 4), (True, 1)) if rough else ((False, 10), (True, 3)):
        for _ in range(rounds):
            if (found := solve(space, curves_around(space, goal, tried[-1], reach), on_grid, gap)) is None:
                break
            settled = any(np.array_equal(found, earlier) for earlier in tried)
            tried.append(found)
            if goal.constraints.keeps:
                reach = max(reach // 2, 1 if on_grid else NEAR)
                settled = settled and goal.is_met(found) if on_grid else reach == NEAR
            if settled:
                break
    stack = np.array([*tried, space.raised(space.rounded(space.current))])
    best = goal.best(stack[space.allows(stack)])
    ends = [best] if goal.is_met(tried[-1]) else [best, tried[-1]]
    return goal.best(np.array([climb(space, goal, end, strides(space), rounds=10) for end in ends]))


def curves_around(space: Space, goal: Goal, prices: Floats, reach: float = math.inf) -> Curves:
    """How the goal changes with each price alone, up to `reach` points of the grid away, in most detail close by.

    The values add up to SCALE here, so that the solver's gap is a share of today's revenue.
    """
    steps = strides(space)[np.abs(strides(space)) <= reach]
    points = np.vstack([np.clip(space.current, space.low, space.high), space.stepped(prices, steps[:, None]), prices])
    rows, items = np.nonzero(points != prices)
    pairs, inverse = np.unique(np.column_stack([items, points[rows, items]]), axis=0, return_inverse=True)
    stack = np.tile(prices, (len(pairs) + 1, 1))
    stack[np.arange(len(pairs)), pairs[:, 0].astype(int)] = pairs[:, 1]
    earnings, slacks = goal.measure(stack)
    values = np.full_like(points, 1 / len(prices))
    values[rows, items] += earnings[inverse.ravel()] - earnings[-1]
    shares = np.zeros_like(points) + slacks[:, -1, None, None] / len(prices)
    shares[:, rows, items] += slacks[:, inverse.ravel()] - slacks[:, -1:]
    return Curves(points, SCALE * values, SCALE * shares)


def strides(space: Space) -> Ints:
    """Numbers of points of the grid, down and up, that double until they span the widest range."""
    widest = int((space.grid.above(space.high) - space.grid.below(space.low)).max())
    strides = 2 ** np.arange(max(widest - 1, 0).bit_length() + 1)
    return np.concatenate([-strides[::-1], strides])
