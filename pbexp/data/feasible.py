"""Each item's feasible prices and cost, from the options that can set them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.common.checks import require_number
from pbexp.common.errors import InputError
from pbexp.data.tables import ItemLimits
from pbexp.data.truth import Truth
from pbexp.demand.history import History


@dataclass(frozen=True)
class Feasibility:
    """An item's own row of limits wins over the number for all items, that over a truth file's range, and that
    over the range observed."""

    p_min: float | None = None
    p_max: float | None = None
    table: Mapping[str, ItemLimits] = field(default_factory=dict)
    truth: Truth | None = None

    def __post_init__(self) -> None:
        for name, value in (("--p-min", self.p_min), ("--p-max", self.p_max)):
            if value is not None:
                require_number(name, value, 0)

    def _row_of(self, item: str) -> str | None:
        """The table's name for an item: in its letter case, or else in any."""
        return (
            item
            if item in self.table
            else next((name for name in self.table if name.casefold() == item.casefold()), None)
        )

    def unmatched(self, items: Iterable[str]) -> list[str]:
        """The table's names that stand for none of these items."""
        matched = set(map(self._row_of, items))
        return [name for name in self.table if name not in matched]

    def apply(self, history: History) -> tuple[History, Floats, Floats]:
        """The history with any costs from the table, and its lowest and highest feasible prices."""
        truth = self.truth and self.truth.for_items(history.items)
        known_min, known_max = (truth.p_min, truth.p_max) if truth else (None, None)
        rows = [self.table[name] if (name := self._row_of(item)) else ItemLimits() for item in history.items]
        low = _first_given([row.min for row in rows], self.p_min, known_min, history.prices.min(axis=0))
        high = _first_given([row.max for row in rows], self.p_max, known_max, history.prices.max(axis=0))
        if any(row.cost is not None for row in self.table.values()):
            costs = _first_given([row.cost for row in rows], history.costs)
            if np.isnan(costs).any():
                raise InputError(
                    f"--limits gives costs, but none for {history.named(np.isnan(costs))}. "
                    "Give every item one, or name the sales file's costs with --cost."
                )
            history = replace(history, costs=costs)
        if truth and history.costs is not None:
            raise InputError("--truth scores revenue, but costs make the objective profit. Leave out one or the other.")
        return history, low, high


def _first_given(first: list[float | None], *fallbacks: Floats | float | None) -> Floats:
    values = np.array(first, dtype=np.float64)  # None becomes NaN
    for fallback in fallbacks:
        if fallback is not None:
            values = np.where(np.isnan(values), fallback, values)
    return values
