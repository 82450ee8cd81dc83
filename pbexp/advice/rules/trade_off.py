"""What volume costs: the best earnings at several levels of the units sold.

Each block of items finds its own best lists, from the most profitable to the one that sells most. The whole list then
takes one of them from each block, and buys its units where they cost least. A small shop is one block.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from pbexp.advice.rules.choice import Choice
from pbexp.advice.rules.clauses import Keep
from pbexp.advice.rules.constraints import Constraints
from pbexp.advice.rules.goal import Goal
from pbexp.advice.rules.keep import SLACK, Units
from pbexp.advice.rules.search import search
from pbexp.common.arrays import Floats, Ints

LEVELS = 6  # about so many are shown, the most profitable among them
SPAN = 0.1  # they reach at least this far beyond today's units and those of the most profitable list, if prices can
ROUND_STEPS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.025, 0.05, 0.1, 0.2, 0.25, 0.5, 1.0)
HALVINGS = 3  # of the way from a block's best list to its best-selling one, so up to seven lists are searched for
STOPS = 7  # lists on the way from one of those to the next, with both ends
EAGERNESS = 1e3  # what a unit is worth, in mean prices, to the search for the most units


@dataclass(frozen=True, eq=False)
class VolumeLevel:
    """The best `prices` that sell so many units. `units` and `profit` are changes from today's, as shares."""

    units: float
    profit: float
    prices: Floats


@dataclass(frozen=True, eq=False)
class VolumeOptions:
    """One block's lists of `prices`, and what each adds to the `units` and the `earnings` of today.

    What the block's stand-ins gain or lose counts in these changes, but they are in no list and in no total of today.
    """

    prices: Floats
    units: Floats
    earnings: Floats
    units_today: float
    earnings_today: float

    @classmethod
    def of(cls, constraints: Constraints, units: Units, lists: Floats) -> Self:
        """With these lists and no others, as for a block that must keep its prices."""
        own, prices = constraints.shelf.own, np.vstack([constraints.shelf.current, lists])
        sold = units(prices)
        earned = sold * constraints.margins(prices)
        more_sold, more_earned = ((each[1:] - each[0]).sum(axis=1) for each in (sold, earned))
        return cls(prices[1:, own], more_sold, more_earned, float(sold[0, own].sum()), float(earned[0, own].sum()))


def volume_options(choice: Choice, units: Units, alone: bool = True) -> VolumeOptions:
    """Under all the rules but any --keep of units. A block that is `alone` searches at the very levels to be shown."""
    constraints = choice.constraints
    others = tuple(each for each in constraints.clauses if not (isinstance(each, Keep) and each.what == "units"))
    goal = Goal.of(replace(constraints, clauses=others), units)
    best = choice.prices
    if len(others) < len(constraints.clauses):
        best = goal.best(np.array([best, search(goal, best, far=True, rough=not alone)[0]]))

    best_selling = _best_with_bonus(goal, EAGERNESS * float(constraints.shelf.current.mean()), best)
    if alone:
        return VolumeOptions.of(constraints, units, np.array(_at_round_levels(goal, best, best_selling)))
    corners = [best, *_corners(goal, best, best_selling, HALVINGS), best_selling]
    return VolumeOptions.of(constraints, units, _with_lists_between(goal, corners))


def _best_with_bonus(goal: Goal, bonus: float, start: Floats) -> Floats:
    """The best prices if each unit sold earned this much more."""
    eager = replace(goal, risk=lambda prices: -bonus * goal.units(prices).sum(axis=1))
    return eager.best(np.array([start, search(eager, start, far=True, rough=True)[0]]))


def _at_round_levels(goal: Goal, best: Floats, best_selling: Floats) -> list[Floats]:
    constraints, lists = goal.constraints, [best]
    ends = VolumeOptions.of(constraints, goal.units, np.array([best, best_selling]))
    least, most = ends.units / (ends.units_today or 1.0)
    for level in _levels(least, most):
        if level < most:
            clauses = (*constraints.clauses, Keep(None, "", "units", ">=", level))
            at_level = replace(goal, constraints=replace(constraints, clauses=clauses))
            lists.append(at_level.best(np.array([search(at_level, lists[-1])[0], best_selling])))
    return [*lists, best_selling]


def _corners(goal: Goal, fewer: Floats, more: Floats, halvings: int) -> list[Floats]:
    """The best lists between one that sells `fewer` units and one that sells `more`, in that order.

    With a bonus at which both earn the same, any list that earns more lies between them.
    """
    ends = VolumeOptions.of(goal.constraints, goal.units, np.array([fewer, more]))
    if not halvings or (further := ends.units[1] - ends.units[0]) <= 0:
        return []
    middle = _best_with_bonus(goal, (ends.earnings[0] - ends.earnings[1]) / further, fewer)
    if np.array_equal(middle, fewer) or np.array_equal(middle, more):
        return []
    return [*_corners(goal, fewer, middle, halvings - 1), middle, *_corners(goal, middle, more, halvings - 1)]


def _with_lists_between(goal: Goal, lists: Sequence[Floats]) -> Floats:
    """They take no search, and let the blocks add up to a level more closely."""
    space = goal.constraints.space
    between = space.raised(space.rounded(np.concatenate([np.linspace(*pair, STOPS)[1:-1] for pair in pairwise(lists)])))
    return np.vstack([lists, between[space.allows(between) & goal.are_met(between)]])


def trade_off(blocks: Sequence[VolumeOptions]) -> tuple[VolumeLevel, ...]:
    """From the most profitable list to ever more units. The prices are those of the blocks, one after another."""
    units_today = sum(block.units_today for block in blocks) or 1.0
    earnings_today = abs(sum(block.earnings_today for block in blocks)) or 1.0

    def level_of(picks: Ints) -> VolumeLevel:
        pairs = list(zip(blocks, picks.tolist(), strict=True))
        return VolumeLevel(
            float(sum(block.units[pick] for block, pick in pairs)) / units_today,
            float(sum(block.earnings[pick] for block, pick in pairs)) / earnings_today,
            np.concatenate([block.prices[pick] for block, pick in pairs]),
        )

    found = [level_of(np.array([block.earnings.argmax() for block in blocks]))]
    most = float(sum(block.units.max() for block in blocks)) / units_today
    for level in _levels(found[0].units, most):
        if level > found[-1].units + SLACK:
            found.append(level_of(_cheapest(blocks, (level - SLACK) * units_today)))
    return tuple(found)


def _levels(least: float, most: float) -> list[float]:
    """Round changes of the units above `least`, which have today's among them if that is in reach."""
    last = min(most, max(least, 0) + max(SPAN, -least))
    step = min(ROUND_STEPS, key=lambda step: abs((last - least) / step - (LEVELS - 1)))
    levels = [number * step for number in range(math.floor(least / step) + 1, math.floor(last / step + 1e-9) + 1)]
    return levels or [most]


def _cheapest(blocks: Sequence[VolumeOptions], needed: float) -> Ints:
    """The list of each block with which all add the `needed` units, and earn about the most that they then can.

    Units are bought in the order of their cost. The last purchase buys too many, so at each stage the cheapest change
    of a single block that would finish the job is tried as well.
    """
    longest = max(len(block.units) for block in blocks)
    units = np.array([np.pad(block.units, (0, longest - len(block.units)), "edge") for block in blocks])
    earnings = np.array([np.pad(block.earnings, (0, longest - len(block.units)), "edge") for block in blocks])
    rows, picks = np.arange(len(blocks)), earnings.argmax(axis=1)
    purchases = sorted(
        (cost, row, pick) for row in rows.tolist() for cost, pick in _purchases(units[row], earnings[row])
    )
    best, best_earnings = units.argmax(axis=1), -np.inf
    for _, row, pick in [(0.0, 0, int(picks[0])), *purchases]:
        picks[row] = pick
        sold, earned = units[rows, picks], earnings[rows, picks]
        enough = sold.sum() + units - sold[:, None] >= needed
        totals = np.where(enough, earned.sum() + earnings - earned[:, None], -np.inf)
        if totals.max() > best_earnings:
            changed, to = divmod(int(totals.argmax()), longest)
            best, best_earnings = np.where(rows == changed, to, picks), totals.max()
        if sold.sum() >= needed:
            break
    return best


def _purchases(units: Floats, earnings: Floats) -> Iterator[tuple[float, int]]:
    """From a block's most profitable list on, the least that a further unit costs, and the list that offers it."""
    at = int(earnings.argmax())
    while (further := np.flatnonzero(units > units[at])).size:
        costs = (earnings[at] - earnings[further]) / (units[further] - units[at])
        at = int(further[costs.argmin()])
        yield float(costs.min()), at
