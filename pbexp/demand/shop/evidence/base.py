"""What every kind of evidence gives the fit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.conditions import Conditions
from pbexp.demand.shop.forms.interface import Assortment
from pbexp.demand.shop.seasons import Component, components_of
from pbexp.findings import Finding
from pbexp.panel.panel import Panel
from pbexp.sales.calendar import Calendar

EvidenceKind: TypeAlias = Literal["history", "instrument", "trial"]


@dataclass(frozen=True, eq=False)
class Observed:
    """The `units` to explain, as period × store × item. `sizes` are each item's usual ones, and `steps` the times."""

    units: Floats
    seen: Bools
    sold_out: Bools
    sizes: Floats
    steps: Ints

    @classmethod
    def of(cls, panel: Panel) -> Self:
        return cls(panel.units, panel.seen, panel.sold_out, panel.sizes, panel.sales.calendar.steps)

    def during(self, periods: Bools) -> Self:
        return type(self)(
            self.units[periods], self.seen[periods], self.sold_out[periods], self.sizes, self.steps[periods]
        )


@dataclass(frozen=True, eq=False)
class Evidence:
    """What was `observed` under which `conditions`, and the calendar's `components`.

    `trusted` are the conditions with only those movements of prices that count as evidence. The fit takes its
    residuals at the actual prices and its derivatives at the trusted ones, which is instrumental variables (17).
    """

    panel: Panel
    items: Assortment
    observed: Observed
    components: tuple[Component, ...]
    conditions: Conditions
    trusted: Conditions
    has_discounts: bool

    kind: ClassVar[EvidenceKind]
    reliance_on_form: ClassVar[float] = 1.0

    @property
    def is_weak(self) -> bool:
        """Whether the trusted movements are too small a part of the prices to show what prices do."""
        return False

    @property
    def cells(self) -> Bools:
        """Those whose sales speak about prices."""
        return self.panel.seen

    @property
    def tested(self) -> Bools:
        """The items whose price moved in a way that is trusted."""
        return self.panel.varying

    def components_in(self, periods: Calendar) -> list[Component]:
        """The calendar's components in any periods, which may lie beyond the sales."""
        return components_of(self.panel, periods)

    def findings(self) -> Iterator[Finding]:
        """First a note on what the evidence is, and then whatever weakens it."""
        raise NotImplementedError

    def folds(self, count: int) -> Ints:
        """For each period, the stretch that it is held out with."""
        periods = len(self.observed.steps)
        return np.arange(periods) * count // periods

    def during(self, periods: Bools) -> Self:
        """With the same terms, so that a fit of these periods can be compared with that of all."""
        return replace(
            self,
            observed=self.observed.during(periods),
            components=tuple(replace(each, columns=each.columns[periods]) for each in self.components),
            conditions=self.conditions.during(periods),
            trusted=self.trusted.during(periods),
        )
