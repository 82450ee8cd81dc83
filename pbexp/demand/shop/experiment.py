"""What was measured of some changes of price, by a comparison that needs no model."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.findings import Finding
from pbexp.panel.standing import Standing
from pbexp.panel.tolerances import TOLERATED


@dataclass(frozen=True, eq=False)
class Experiment:
    """Each arm's `steps` in log prices had these `effects` on log units, both as arm × item.

    An effect that was not measured is NaN, and `covariance` is that of the others. The steps of a controlled
    experiment start from the current prices. Any other started from the prices `before`, and speaks only of the way
    from those to the new ones. Unless it was measured `against_stores` that kept their prices, whatever else began
    at that time is part of its effects.
    """

    steps: Floats
    effects: Floats
    covariance: Floats
    before: Floats | None = None
    against_stores: bool = True
    findings: tuple[Finding, ...] = ()

    @property
    def is_controlled(self) -> bool:
        return self.before is None

    @property
    def tested(self) -> Bools:
        return np.any(np.abs(self.steps) > TOLERATED.same, axis=0)

    def without(self, items: Bools) -> Self:
        """As if the effects on these had not been measured."""
        effects = np.where(items, np.nan, self.effects)
        kept = np.isfinite(effects)[np.isfinite(self.effects)]
        return replace(self, effects=effects, covariance=self.covariance[np.ix_(kept, kept)])

    def prices(self, current: Floats) -> Floats:
        """Those that it started from, and then each arm's."""
        start = current if self.before is None else self.before
        return np.vstack([start, start * np.exp(self.steps)])

    def added_to(self, standing: Standing) -> Standing:
        """Its prices have been seen too."""
        prices = self.prices(standing.current)
        return replace(
            standing,
            lowest=np.minimum(standing.lowest, prices.min(axis=0)),
            highest=np.maximum(standing.highest, prices.max(axis=0)),
            varying=standing.varying | self.tested,
        )

    def findings_after(self, of_history: tuple[Finding, ...]) -> tuple[Finding, ...]:
        """Its periods were not left out on request, and history is no longer all the evidence."""
        overtaken = ("excluded", *(("evidence_history", "costs_as_instrument") if self.is_controlled else ()))
        return (*(each for each in of_history if each.code not in overtaken), *self.findings)
