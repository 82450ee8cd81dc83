"""Will a price that has only just moved stay where it is? The file's own past shows what became of such moves."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.panel.cubes import carried_forward, running_maximum
from pbexp.panel.tolerances import TOLERATED

AGES = 6  # classes of a move's age: one for each week of a cut
SIZES = (0.15, 0.3)  # in logs; they part slight moves from middling ones, and those from large ones
BORROWED = 3.0  # precedents; an item with so many of its own relies as much on those as on the whole file's


@dataclass(frozen=True, eq=False)
class RecentMoves:
    """The `cells` whose log price had moved so recently, at the time, that no one could tell whether it would last.

    It had left the log price `before` some periods ago: its `age`, which is from 1 to `longest`. Hindsight shows which
    of these moves `passed`, wherever their fate is `known` by now.
    """

    logs: Floats
    longest: int
    cells: Bools
    before: Floats
    age: Ints
    passed: Bools
    known: Bools

    @classmethod
    def cuts(cls, logs: Floats, longest: int) -> Self:
        """A cut passed, as an offer does, if the next rise came in time and led to about the price before.

        Prices that follow a market recover too, but by degrees or to some other level.
        """
        uncut = logs >= running_maximum(logs, longest) - TOLERATED.deep
        before, age = carried_forward(logs, uncut), _periods_since(uncut)
        cells = (before - logs > TOLERATED.deep) & (age <= longest)
        wait, rises_again = _wait_for(_steps(logs) > TOLERATED.deep / 2)
        risen_to = np.take_along_axis(logs, _numbered(logs) + wait * rises_again, axis=0)
        in_time = age + wait <= longest + 1
        passed = cells & rises_again & in_time & (np.abs(risen_to - before) < (before - logs) / 2)
        return cls(logs, longest, cells, before, age, passed, rises_again | ~in_time)

    @classmethod
    def new_prices(cls, logs: Floats, longest: int) -> Self:
        """A new price, higher or lower, passed if yet another took its place within the `longest` periods."""
        moved = np.abs(_steps(logs)) > TOLERATED.deep
        before, age = carried_forward(logs - _steps(logs), moved), _periods_since(moved) + 1
        cells = np.logical_or.accumulate(moved, axis=0) & (age <= longest)
        wait, moves_again = _wait_for(moved)
        in_time = age + wait <= longest + 1
        return cls(logs, longest, cells, before, age, cells & moves_again & in_time, moves_again | ~in_time)

    def chance_of_passing(self, counted: Bools, prior: Floats | float) -> Floats:
        """For each store and item, that the move in its last period will pass. It is 0 if there is none.

        That is the share that passed of the `counted` earlier moves which were as old and about as large. The `prior`
        counts as one of them. A move that a whole chain makes counts once, and so do all its days in a class of age.
        """
        if not self.cells[-1].any():
            return np.zeros(self.logs.shape[1:])
        past, items = np.nonzero(self.cells & self.known & counted), np.arange(self.logs.shape[2])
        weights = min(AGES / self.longest, 1) / counted.any(axis=0).sum(axis=0)[past[2]]
        weights_passed = weights * self.passed[past]

        def updated(chance: Floats | float, strength: float, earlier: Ints, today: Ints) -> Floats:
            passed, made = (np.bincount(earlier, each, today.max() + 1)[today] for each in (weights_passed, weights))
            return (passed + strength * chance) / (made + strength)

        earlier, today = self._kinds(past), self._kinds(-1)
        in_the_file = updated(prior, 1, earlier, today)
        of_the_item = updated(in_the_file, BORROWED, earlier * len(items) + past[2], today * len(items) + items)
        return np.where(self.cells[-1], of_the_item, 0)

    def _kinds(self, cells: tuple[Ints, ...] | int) -> Ints:
        """One number for each class of age and size."""
        age = ((self.age[cells] - 1) * AGES // self.longest).clip(0, AGES - 1)
        return np.asarray(age * (len(SIZES) + 1) + np.digitize(np.abs(self.before[cells] - self.logs[cells]), SIZES))


def _numbered(cube: Floats | Bools) -> Ints:
    return np.arange(len(cube)).reshape(-1, 1, 1)


def _steps(logs: Floats) -> Floats:
    return np.diff(logs, axis=0, prepend=logs[:1])


def _periods_since(events: Bools) -> Ints:
    """0 in the period of an event. The start of the sales counts as one."""
    periods = _numbered(events)
    return periods - np.maximum.accumulate(periods * events, axis=0)


def _wait_for(events: Bools) -> tuple[Ints, Bools]:
    """The periods until the next event, and whether there is one. If not, those until the period after the last."""
    later = np.concatenate([events[1:], np.zeros_like(events[:1])])[::-1]
    return _periods_since(later)[::-1] + 1, np.logical_or.accumulate(later, axis=0)[::-1]
