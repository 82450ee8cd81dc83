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
SCALE = 1e4  # HiGHS's tolerances are absolute, so it counts in hundredths of a percent
WORK = 1.6e7  # rounds of a climb times the cube of the number of items


def search(goal: Goal, start: Floats, far: bool = False) -> tuple[Floats, bool]:
    """The best prices found, and whether all others were tried. `start` is near the best, unless `far`."""
    constraints, space = goal.constraints, goal.constraints.space
    prices, m = constraints.nearest(start), len(start)
    most = int((MANY if constraints.entangled else FEW) * min(1, (8 / m) ** 2))
    if (stack := every(space, most)) is not None:
        return goal.best(np.vstack([prices, stack])), True
    if constraints.entangled:
        found = [(part, _approach(part, goal, part.rounded(prices))) for part in _parts(space)]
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


def _approach(space: Space, goal: Goal, prices: Floats) -> Floats:
    """Take the earnings as a sum of one curve for each item, move to the best prices for that, and draw them anew.

    The first rounds ignore the grid, which is quicker.
    """
    tried = [space.raised(prices)]
    for on_grid, rounds in ((False, 5), (True, 3)):
        for _ in range(rounds):
            if not (found := solve(space, curves_around(space, goal, tried[-1]), on_grid)):
                break
            tried.append(found[0])
            if any(np.array_equal(found[0], earlier) for earlier in tried[:-1]):
                break
    best = goal.best(np.array(tried))
    ends = [best] if goal.is_met(tried[-1]) else [best, tried[-1]]
    return goal.best(np.array([climb(space, goal, end, strides(space), rounds=10) for end in ends]))


def curves_around(space: Space, goal: Goal, prices: Floats) -> Curves:
    """How the goal changes with each price alone, in the most detail close to these prices."""
    points = np.vstack([np.clip(space.current, space.low, space.high), space.stepped(prices, strides(space)[:, None])])
    points = np.vstack([points, prices])
    rows, items = np.nonzero(points != prices)
    pairs, inverse = np.unique(np.column_stack([items, points[rows, items]]), axis=0, return_inverse=True)
    stack = np.tile(prices, (len(pairs) + 1, 1))
    stack[np.arange(len(pairs)), pairs[:, 0].astype(int)] = pairs[:, 1]
    earnings, spare = goal.measure(stack)
    values, spares = np.zeros_like(points), np.full_like(points, spare[-1] / len(prices))
    values[rows, items] = earnings[inverse.ravel()] - earnings[-1]
    spares[rows, items] += spare[inverse.ravel()] - spare[-1]
    return Curves(points, SCALE * values, SCALE * spares)


def strides(space: Space) -> Ints:
    """Numbers of points of the grid, down and up, that double until they span the widest range."""
    widest = int((space.grid.above(space.high) - space.grid.below(space.low)).max())
    strides = 2 ** np.arange(widest.bit_length() + 1)
    return np.concatenate([-strides[::-1], strides])
