"""Improve prices by trying others outright: all that a space holds, those nearby, or one change at a time."""

from typing import Protocol

import numpy as np

from pbexp.advice.rules.goal import Goal
from pbexp.advice.rules.space import Space
from pbexp.common.arrays import Floats, Ints

GAIN = 1e-13  # the least that counts as an improvement
ROUNDS = 50  # of a climb
MOVES = 6  # to the best nearby


class Scoring(Protocol):
    def score(self, stack: Floats) -> Floats: ...


def every(space: Space, most: int) -> Floats | None:
    """All the prices in a space, or None if they are more than `most`."""
    first, last = space.grid.above(space.low), space.grid.below(space.high)
    stack, placed = space.low[None], space.low == space.high
    for j in np.flatnonzero(~placed):
        if len(stack) * (last[j] - first[j] + 1) > 30 * most:
            return None
        options = space.grid.at(np.arange(first[j], last[j] + 1))
        if space.may_stay[j] and space.low[j] <= space.current[j] <= space.high[j]:
            options = np.append(options[~np.isclose(options, space.current[j], rtol=1e-11, atol=0)], space.current[j])
        stack = np.repeat(stack, len(options), axis=0)
        stack[:, j], placed[j] = np.resize(options, len(stack)), True
        fine = ~(space.floors.broken(stack) & placed[space.floors.over] & placed[space.floors.under]).any(axis=1)
        if space.most_changes is not None:
            fine &= (space.changed(stack) & placed).sum(axis=1) <= space.most_changes
        if len(stack := stack[fine]) > most:
            return None
    return stack[space.allows(stack)]


def best_nearby(space: Space, goal: Goal, prices: Floats, most: int) -> Floats:
    """Move to the best of up to `most` sets of prices around these, until they are the best."""
    free = len(set(goal.constraints.groups[space.low < space.high].tolist()))
    reach = int((most ** (1 / max(free, 1)) - 1) / 2 + 1e-9)
    for _ in range(MOVES):
        stack = None
        while reach and (stack := every(_around(space, prices, reach), most)) is None:
            reach = reach * 2 // 3
        if stack is None or np.array_equal(best := goal.best(np.vstack([prices, stack])), prices):
            break
        prices = best
    return prices


def _around(space: Space, prices: Floats, reach: int) -> Space:
    low, high = space.lowered(space.stepped(prices, -reach)), space.raised(space.stepped(prices, reach))
    return space.within(low, high) or space


def climb(space: Space, goal: Scoring, prices: Floats, steps: Ints, rounds: int = ROUNDS) -> Floats:
    """Try each price `steps` points further, with those that it pushes along, and take the best moves together."""
    score = goal.score(prices[None])[0]
    for _ in range(rounds):
        if not len(moves := _moves(space, prices, steps)):
            break
        scores = goal.score(moves)
        if not (better := np.argsort(-scores, kind="stable")[: (scores > score + GAIN).sum()]).size:
            break
        stack = _combined(prices, moves[better])
        stack = stack[space.allows(stack)]
        scores = goal.score(stack)
        prices, score = stack[scores.argmax()], scores.max()
    return prices


def _moves(space: Space, prices: Floats, steps: Ints) -> Floats:
    targets = space.stepped(prices, steps[:, None])
    fresh = (targets != prices) & (targets != np.roll(targets, 1, axis=0)) if len(steps) > 1 else targets != prices
    rows, items = np.nonzero(fresh)
    moves = np.tile(prices, (len(rows), 1))
    moves[np.arange(len(rows)), items] = targets[rows, items]
    if len(space.floors):
        rising = steps[rows] > 0
        moves = np.unique(np.vstack([space.raised(moves[rising]), space.lowered(moves[~rising])]), axis=0)
    return moves[space.allows(moves)]


def _combined(prices: Floats, moves: Floats) -> Floats:
    """The first move, the first two, the first four and so on to all, leaving out any that touches a moved item."""
    stack = [prices]
    for move in moves:
        if (stack[-1] == prices)[touched := move != prices].all():
            stack.append(np.where(touched, move, stack[-1]))
    counts = np.unique(np.minimum(2 ** np.arange(len(stack).bit_length() + 1), len(stack) - 1))
    return np.array(stack)[counts]
