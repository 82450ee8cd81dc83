"""Each item's feasible prices and cost, from the options that can set them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, Self

import numpy as np

from pbexp.advice.answer import Answer
from pbexp.analysis.limits import require_plain
from pbexp.common.arrays import Floats
from pbexp.common.checks import require_number
from pbexp.common.errors import InputError, listing, suggestion
from pbexp.common.progress import log
from pbexp.demand.history import History
from pbexp.demand.sales import Sales
from pbexp.reading import Limits
from pbexp.reading.labels import matching


class KnownMarket(Protocol):
    """What an analysis needs of a truth file, which belongs to the other wing."""

    @property
    def p_min(self) -> Floats: ...

    @property
    def p_max(self) -> Floats: ...

    def for_items(self, items: Sequence[str]) -> Self: ...

    def relative_revenue(self, prices: Floats, p_min: Floats, p_max: Floats) -> float: ...


@dataclass(frozen=True)
class Feasibility:
    """An item's own row of limits wins over the number for all items, that over a truth file's range, and that
    over the range observed."""

    p_min: float | None = None
    p_max: float | None = None
    limits: Limits = field(default_factory=Limits)
    truth: KnownMarket | None = None

    def __post_init__(self) -> None:
        for name, value in (("--p-min", self.p_min), ("--p-max", self.p_max)):
            if value is not None:
                require_number(name, value, 0)

    def check_names(self, groups: Mapping[str, Sales | InputError]) -> list[str]:
        """The items of all groups. A misspelled name in --limits would leave its item without limits.

        Where a group could not be read, or only some items were picked, an unknown item is only a warning.
        """
        read = [sales for sales in groups.values() if isinstance(sales, Sales)]
        picked = any(sales.omitted for sales in read)
        zones = [zone for sales in read for zone in sales.zones or ()]
        _require_known(self.limits.groups, dict.fromkeys([*groups, *zones]), certain=not picked)
        everywhere = dict.fromkeys(item for sales in read for item in sales.items)
        for rows in (self.limits.shared, *self.limits.groups.values()):
            _require_known(rows, everywhere, certain=not picked and len(read) == len(groups))
        return list(everywhere)

    def score(self, answer: Answer, low: Floats, high: Floats) -> float | None:
        """The relative revenue, if there is a truth."""
        return self.truth.for_items(answer.items).relative_revenue(answer.prices, low, high) if self.truth else None

    def apply(self, history: History, group: str) -> tuple[History, Floats, Floats]:
        """The history with any costs from the table, and its lowest and highest feasible prices."""
        truth = self.truth and self.truth.for_items(history.items)
        known_min, known_max = (truth.p_min, truth.p_max) if truth else (None, None)
        rows, (lowest, highest) = list(map(self.limits.for_group(group).of, history.items)), history.price_range
        require_plain(rows, history.items)
        low = _first_given([row.min for row in rows], self.p_min, known_min, lowest)
        high = _first_given([row.max for row in rows], self.p_max, known_max, highest)
        tables = (self.limits.shared, *self.limits.groups.values())
        if any(row.cost is not None for table in tables for row in table.values()):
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


def _require_known(named: Collection[str], known: Collection[str], certain: bool) -> None:
    matched = {name for each in known for name in matching(each, named)[:1]}
    if unknown := [name for name in named if name not in matched]:
        if certain:
            raise InputError(
                f"--limits names {unknown[0]!r}, which is not in the sales. {suggestion(unknown[0], known)}"
            )
        log.warning("--limits names %s, which this analysis does not include.", listing(unknown))


def _first_given(first: list[float | None], *fallbacks: Floats | float | None) -> Floats:
    values = np.array(first, dtype=np.float64)  # None becomes NaN
    for fallback in fallbacks:
        if fallback is not None:
            values = np.where(np.isnan(values), fallback, values)
    return values
