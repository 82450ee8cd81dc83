"""The least costly way to make today's prices obey the rules.

A mend changes only what the rules force: no price of it can go back towards today's. There may be many, since
'Large >= Small' is mended by raising the one, by lowering the other, or by meeting anywhere between. Of those, the one
with the highest expected earnings is taken.
"""

from dataclasses import dataclass, replace

import numpy as np

from pbexp.advice.rules.choice import choose
from pbexp.advice.rules.clauses import Bound, Clause, Link, OnGrid
from pbexp.advice.rules.constraints import Constraints
from pbexp.advice.rules.goal import Goal, Risk
from pbexp.advice.rules.grid import HAIR
from pbexp.advice.rules.keep import SLACK, Units
from pbexp.advice.rules.neighbours import ROUNDS, climb
from pbexp.advice.rules.search import search, strides
from pbexp.advice.rules.space import Floors, Space
from pbexp.common.arrays import Floats

PROBE = 0.01  # the rise of one price that shows whether it helps a total
STOPS = 257  # on the way from one list to another


@dataclass(frozen=True, eq=False)
class Mend:
    """Today's prices break the `broken` clauses, and these `prices` obey all. If none is broken, they are today's."""

    prices: Floats
    broken: tuple[Clause, ...]

    @property
    def rules(self) -> tuple[str, ...]:
        """What is broken, in plain words and each once."""
        return tuple(dict.fromkeys(clause.plain for clause in self.broken))


def mend(constraints: Constraints, units: Units | None = None, risk: Risk | None = None) -> Mend:
    """The `constraints` are those of a `Choice`, so that every --keep can hold. Any `risk` counts as a cost.

    Without `units` nothing is known of demand: the mend is then the nearest list, and no --keep is considered.
    """
    current = constraints.shelf.current
    broken = [clause for clause in constraints.clauses if _breaks(constraints.space, clause)]
    prices = constraints.nearest(current) if broken else current
    if units is None:
        return Mend(prices, tuple(broken))
    goal = Goal.of(constraints, units, risk)
    if broken:
        prices = _Mends(goal).best(prices)
    if not goal.is_met(prices):
        prices = _making_up_totals(goal, prices)
    broken += [kept.clause for kept in constraints.keeps if kept.slack(current[None], units)[0] < -SLACK]
    return Mend(prices, tuple(broken))


def _breaks(space: Space, clause: Clause) -> bool:
    """Whether today's prices break a clause that does not depend on demand."""
    current = space.current
    if isinstance(clause, Bound):
        price = current[clause.item]
        return bool(price < clause.low * (1 - HAIR) or price > clause.high * (1 + HAIR))
    if isinstance(clause, Link):
        return bool(Floors.of(clause.floors()).broken(current).any())
    return isinstance(clause, OnGrid) and bool(space.changed(space.up(current)).any())


@dataclass(frozen=True, eq=False)
class _Mends:
    """Scores a list that obeys the rules by the mend that it becomes when its prices go back as far as they can."""

    goal: Goal

    def best(self, start: Floats) -> Floats:
        space = self.goal.constraints.space
        today = np.clip(space.current, space.low, space.high)
        by_rises, by_cuts = space.raised(today), space.lowered(today)
        between = space.within(np.minimum(by_cuts, start), np.maximum(by_rises, start)) or space
        starts = np.array([start, by_rises, by_cuts])
        return self.goal.best(np.array([self._climbed(between, each) for each in starts[space.allows(starts)]]))

    def score(self, stack: Floats) -> Floats:
        return np.maximum(*map(self.goal.score, self._drawn_back(stack)))

    def _climbed(self, space: Space, prices: Floats) -> Floats:
        prices = self.goal.best(self._drawn_back(prices))
        for _ in range(ROUNDS):
            if np.array_equal(moved := climb(space, self, prices, strides(space), rounds=1), prices):
                break
            prices = self.goal.best(self._drawn_back(moved))
        return prices

    def _drawn_back(self, prices: Floats) -> Floats:
        """Two mends for each list: with its rises taken back before its cuts, and the other way round."""
        space = self.goal.constraints.space
        today = np.clip(space.current, space.low, space.high)
        home = np.clip(prices, space.down(today), space.up(today))  # a price off the grid has two neighbours on it

        def without_rises(lists: Floats) -> Floats:
            return space.raised(np.minimum(lists, home))

        def without_cuts(lists: Floats) -> Floats:
            return space.lowered(np.maximum(lists, home))

        return np.array([without_cuts(without_rises(prices)), without_rises(without_cuts(prices))])


def _making_up_totals(goal: Goal, prices: Floats) -> Floats:
    """From a list that falls short of a --keep, go towards the best that does not, and stop as soon as all hold.

    If that is enough, each price moves only in the direction that helps.
    """
    constraints, space = goal.constraints, goal.constraints.space
    slacks = goal.measure(np.vstack([prices, prices * (1 + PROBE * np.eye(len(prices)))]))[1]
    help_of_rise = (slacks[:, 1:] - slacks[:, :1])[slacks[:, 0] < -SLACK]
    low = np.where((help_of_rise < 0).any(axis=0), space.low, prices)
    high = np.where((help_of_rise > 0).any(axis=0), space.high, prices)
    helping = replace(constraints, space=space.within(low, high) or space)
    target, _ = search(replace(goal, constraints=helping), prices)
    if not goal.is_met(target):
        target = choose(constraints, goal.units, prices, goal.risk).prices
    way = np.vstack([space.raised(space.rounded(np.linspace(prices, target, STOPS))), target])
    fine = space.allows(way) & goal.are_met(way)
    return way[fine.argmax()] if fine.any() else target
