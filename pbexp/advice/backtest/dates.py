"""The past dates at which the model is fitted."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, counted
from pbexp.panel.changes import periods_in
from pbexp.sales.calendar import Calendar

DATES = 6
LEARNING_WEEKS = 26  # before the first date, though never fewer or more periods than these:
LEARNING_PERIODS = (8, 56)
FEWEST_JUDGED = 4  # periods after the first date
SHORTEST_STRETCH = 2  # periods between two dates
STANDING_WEEKS = 6  # a lasting change is between two regular prices that each stood so long


@dataclass(frozen=True)
class Stretch:
    """A model knows the periods before the step `start` of the calendar, and is judged on those before `stop`.

    It takes the sales up to `reach` to see whether a change of price lasted.
    """

    start: int
    stop: int
    reach: int


def stretches(calendar: Calendar, count: int | None = None) -> list[Stretch]:
    """The second half of the history in equal parts. Raises InputError if it is too short."""
    periods, learning = len(calendar), periods_to_learn(calendar)
    first = max(periods // 2, learning)
    if periods - first < FEWEST_JUDGED:
        raise InputError(
            f"The history is too short for a back-test: it has {counted(periods, calendar.unit)}, and it takes "
            f"{learning} to learn from and {FEWEST_JUDGED} more to judge by. Export a longer one."
        )
    most = (periods - first) // SHORTEST_STRETCH
    if count is not None and count > most:
        raise InputError(f"The history is too short for {count:,} dates. Ask for at most {option('dates', most)}.")
    cuts = np.linspace(first, periods, (count or min(DATES, most)) + 1).round().astype(int).tolist()
    steps = [*calendar.steps.tolist(), int(calendar.steps[-1]) + 1]
    further = 3 * standing_periods(calendar)  # before a change, after it, and to see that it was no offer
    return [Stretch(steps[start], steps[stop], steps[min(stop + further, periods)]) for start, stop in pairwise(cuts)]


def periods_to_learn(calendar: Calendar) -> int:
    return int(np.clip(periods_in(calendar, LEARNING_WEEKS), *LEARNING_PERIODS))


def standing_periods(calendar: Calendar) -> int:
    return max(periods_in(calendar, STANDING_WEEKS), 2)


def periods_before(calendar: Calendar, step: int) -> int:
    return int(np.searchsorted(calendar.steps, step))
