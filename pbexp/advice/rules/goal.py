"""What the search maximises."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from pbexp.advice.rules.constraints import Constraints
from pbexp.common.arrays import Floats

Units: TypeAlias = Callable[[Floats], Floats]  # from a stack of prices to the units expected at each
Risk: TypeAlias = Callable[[Floats], Floats]  # from a stack of prices to what is taken off the earnings of each

SLACK = 1e-12  # a shortfall this small is an error of arithmetic
PENALTY = 1e6  # any larger one outweighs the earnings
BATCH = 4096  # rows at a time, to bound the memory that `units` takes


@dataclass(frozen=True, eq=False)
class Goal:
    """Earnings less any `risk`, among the prices that keep the revenue or units of today, which are `kept`."""

    constraints: Constraints
    units: Units
    revenue: float
    kept: float
    risk: Risk | None = None

    @classmethod
    def of(cls, constraints: Constraints, units: Units, risk: Risk | None = None) -> Self:
        current = constraints.shelf.current
        sold = units(current[None])[0]
        revenue = float(sold @ (current / (1 + constraints.tax)))
        return cls(
            constraints, units, revenue or 1.0, float(sold.sum()) if constraints.keep == "units" else revenue, risk
        )

    def measure(self, stack: Floats) -> tuple[Floats, Floats]:
        """The earnings as a share of today's revenue, and the share by which what is to be kept exceeds today's."""
        sold = np.concatenate([self.units(stack[start : start + BATCH]) for start in range(0, len(stack), BATCH)])
        earnings = (sold * self.constraints.margins(stack)).sum(axis=1)
        earnings = (earnings - self.risk(stack) if self.risk else earnings) / self.revenue
        if not (self.constraints.keep and self.kept):
            return earnings, np.zeros(len(stack))
        worth = 1.0 if self.constraints.keep == "units" else stack / (1 + self.constraints.tax)
        return earnings, (sold * worth).sum(axis=1) / self.kept - 1

    def score(self, stack: Floats) -> Floats:
        earnings, spare = self.measure(stack)
        return np.nan_to_num(earnings + np.where(spare < -SLACK, PENALTY * (spare - 1e-3), 0), nan=-np.inf)

    def best(self, stack: Floats) -> Floats:
        """Of equals, the first."""
        return stack[self.score(stack).argmax()]

    def is_met(self, prices: Floats) -> bool:
        return not self.constraints.keep or bool(self.measure(prices[None])[1][0] >= -SLACK)
