"""A shop that moves all its prices at once has often seen demand move: a slump, a boom, a holiday.

So at each of the largest such moves, the level of demand may shift too, by an amount in proportion to the move (10).
One episode then cannot settle what the whole range's price does, and one that contradicts the others is set aside.
Likewise where one store moves against the others: it was refitted, or is new, or has a new rival.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.movements import Movements
from pbexp.demand.shop.seasons import Component
from pbexp.demand.shop.terms import Term
from pbexp.panel.cubes import carried_forward
from pbexp.panel.panel import Panel
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import Calendar

SHIFTS, ITEM_SHIFTS, STORE_SHIFTS = "shifts", "items' own trade", "stores' own trade"


@dataclass(frozen=True, eq=False)
class RangeMoves:
    """The `steps` of the calendar at which the range's mean log price moved most, in order, and its `changes`."""

    steps: Ints
    changes: Floats

    @classmethod
    def of(cls, panel: Panel, shares: Floats) -> Self:
        """A move during a gap counts when sales resume. Sales without time have no such moves."""
        calendar, prices = panel.sales.calendar, _range_prices(panel)
        weights = shares * (panel.seen[1:] & np.logical_or.accumulate(panel.seen)[:-1])
        moved = (np.diff(prices, axis=0) * weights).sum(axis=(1, 2))
        changes = moved / weights.sum(axis=(1, 2)).clip(1e-300)
        count = 0 if panel.timeless or calendar.days is None else ASSUMED.most_shifts
        largest = np.sort(np.argsort(-np.abs(changes), kind="stable")[:count])
        largest = largest[np.abs(changes[largest]) > TOLERATED.faint]
        return cls(calendar.steps[1:][largest], changes[largest])

    def components(self, periods: Calendar) -> list[Component]:
        """Each column is zero since its move, so that today's level does not depend on the shifts."""
        columns = np.where(periods.steps[:, None] < self.steps, -1.0, 0.0)
        ordinary = float(np.median(np.abs(self.changes))) if len(self.changes) > 2 else 0.0
        term = Term(SHIFTS, _shift_sds(self.changes, ordinary), len(self.steps), learnt="each")
        return [Component("trend", columns, (term,), recurring=False)] if term.size else []


@dataclass(frozen=True, eq=False)
class ItemMoves:
    """The `steps` of the calendar at which each item's regular price moved most and stayed, and the `changes` of its
    log then. Both are item × move. `ordinary` is the median size of all such steps, large or small.
    """

    steps: Ints
    changes: Floats
    ordinary: float

    @classmethod
    def of(cls, panel: Panel) -> Self:
        calendar, items = panel.sales.calendar, np.arange(len(panel.sales.items))
        if panel.timeless or calendar.days is None or len(calendar) < 2:
            return cls(np.zeros((len(items), 0), dtype=np.int64), np.zeros((len(items), 0)), 0.0)
        regular = (np.log(panel.prices) - panel.regular.depth).mean(axis=1, keepdims=True)
        moved = np.diff(Movements.of(regular, np.zeros(regular.shape), calendar).lasting[:, 0], axis=0).T
        largest = np.argsort(-np.abs(moved), axis=1, kind="stable")[:, : ASSUMED.most_item_shifts]
        changes = moved[items[:, None], largest]
        is_large = np.abs(changes) > TOLERATED.deep
        needed = is_large.any(axis=0)
        sizes = np.abs(moved[np.abs(moved) > TOLERATED.same])
        ordinary = float(np.median(sizes)) if sizes.size else 0.0
        return cls(calendar.steps[1:][largest][:, needed], (changes * is_large)[:, needed], ordinary)

    def columns(self, periods: Calendar) -> Floats:
        """As period × item × move. Each is zero since its move, and minus one standard deviation before it."""
        return np.where(periods.steps[:, None, None] < self.steps, -_shift_sds(self.changes, self.ordinary), 0.0)


def _shift_sds(changes: Floats, ordinary: float) -> Floats:
    """The first guess at how far log demand shifts as log prices make these moves.

    The further a move exceeds the shop's `ordinary` ones, the more likely it had a cause. Where those are 0.04, the
    guess is 0.03 for a move of 0.04, and 0.15 for one of 0.1.
    """
    sizes = np.abs(changes)
    return ASSUMED.shift_sd * sizes * (1 + (sizes - ordinary).clip(0) / ASSUMED.large_move)


def store_moves(panel: Panel, shares: Floats) -> Floats:
    """How far each store's range has still to move in log price, beyond the chain's moves, as period × store.

    A move is the chain's only if three quarters of the stores make it.
    """
    steps = np.diff(_range_prices(panel), axis=0, prepend=0)
    steps[0], open_ = 0, np.vstack([panel.on_sale[:1], panel.on_sale[1:] & panel.on_sale[:-1]])
    ranked = np.argsort(np.where(open_, np.abs(steps), np.inf), axis=1, kind="stable")
    quartile = np.take_along_axis(ranked, (open_.sum(axis=1, keepdims=True) - 1).clip(0) // 4, axis=1)
    moved = (((steps - np.take_along_axis(steps, quartile, axis=1)) * open_) @ shares).cumsum(axis=0)
    return np.asarray(moved - moved[-1])


def _range_prices(panel: Panel) -> Floats:
    """Log prices that stand still through gaps, and in which a discount counts only as far as all items have it."""
    depth = panel.regular.depth
    shared = depth.max(axis=2, keepdims=True, where=panel.seen, initial=depth.min()) if depth.shape[2] > 1 else 0
    return carried_forward(np.log(panel.prices) - depth + shared, panel.seen)
