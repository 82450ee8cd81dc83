"""Evidence that trusts every change of price in the sales."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.conditions import conditions_of
from pbexp.demand.shop.evidence.base import Evidence, EvidenceKind, Observed
from pbexp.demand.shop.forms.interface import Assortment
from pbexp.demand.shop.movements import Movements
from pbexp.demand.shop.seasons import Component, components_of
from pbexp.demand.shop.shifts import RangeMoves
from pbexp.findings import Finding
from pbexp.panel.panel import Panel
from pbexp.sales.calendar import Calendar


@dataclass(frozen=True, eq=False)
class HistoryEvidence(Evidence):
    kind: ClassVar[EvidenceKind] = "history"

    @classmethod
    def of(cls, panel: Panel) -> Self:
        sales, items, depth = panel.sales, Assortment.of(panel), panel.regular.depth
        controls = {name: panel.control(name) for name in sales.controls}
        movements = Movements.of(np.log(panel.prices / panel.reference), depth, sales.calendar)
        conditions = conditions_of(panel, items.shares, sales.calendar, movements, panel.on_sale, controls)
        components = (
            *components_of(panel, sales.calendar),
            *RangeMoves.of(panel, items.shares).components(sales.calendar),
        )
        return cls(
            panel, items, Observed.of(panel), components, conditions, conditions, _has_discounts(panel, movements)
        )

    def components_in(self, periods: Calendar) -> list[Component]:
        return [*components_of(self.panel, periods), *RangeMoves.of(self.panel, self.items.shares).components(periods)]

    def findings(self) -> Iterator[Finding]:
        yield Finding("evidence_history")


def _has_discounts(panel: Panel, movements: Movements) -> bool:
    """Whether they are enough of the prices' movement to mislead about regular prices, or to measure by how much."""
    parts = (movements.depth, movements.price - movements.depth)
    discounts, regular = ((panel.within_stores(part) ** 2).sum() for part in parts)
    return bool(discounts > ASSUMED.least_discounts * regular)
