"""A shop that moves all its prices at once has often seen demand move: a slump, a boom, a holiday.

So at each of the largest such moves, the level of demand may shift too, by an amount in proportion to the move (10).
One episode then cannot settle what the whole range's price does, and one that contradicts the others is set aside.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.demand.calendar import Calendar
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.panel import Panel
from pbexp.demand.shop.seasons import Component
from pbexp.demand.shop.terms import Term
from pbexp.demand.shop.tolerances import TOLERATED

SHIFTS = "shifts"


@dataclass(frozen=True, eq=False)
class RangeMoves:
    """The `steps` of the calendar at which the range's mean log price moved most, in order, and its `changes`."""

    steps: Ints
    changes: Floats

    @classmethod
    def of(cls, panel: Panel, shares: Floats) -> Self:
        """A discount counts only as far as all items have it. Sales without time have no such moves."""
        calendar, depth = panel.sales.calendar, panel.regular.depth
        prices = np.log(panel.prices) - depth
        if len(shares) > 1:
            prices += depth.max(axis=2, keepdims=True, where=panel.seen, initial=depth.min())
        weights = shares * (panel.seen[1:] & panel.seen[:-1])
        moved = (np.diff(prices, axis=0) * weights).sum(axis=(1, 2))
        changes = moved / weights.sum(axis=(1, 2)).clip(1e-300)
        count = 0 if panel.timeless or calendar.days is None else ASSUMED.most_shifts
        largest = np.sort(np.argsort(-np.abs(changes), kind="stable")[:count])
        largest = largest[np.abs(changes[largest]) > TOLERATED.faint]
        return cls(calendar.steps[1:][largest], changes[largest])

    def components(self, periods: Calendar) -> list[Component]:
        """Each column is zero since its move, so that today's level does not depend on the shifts."""
        columns = np.where(periods.steps[:, None] < self.steps, -1.0, 0.0)
        term = Term(SHIFTS, ASSUMED.shift_sd * np.abs(self.changes), len(self.steps), learnt=True)
        return [Component("trend", columns, (term,), recurring=False)] if term.size else []
