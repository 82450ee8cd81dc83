"""What the search maximises."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from pbexp.advice.rules.constraints import Constraints
from pbexp.advice.rules.keep import SLACK, Units
from pbexp.common.arrays import Bools, Floats

Risk: TypeAlias = Callable[[Floats], Floats]  # from a stack of prices to what is taken off the earnings of each

PENALTY = 1e6  # any shortfall of what is to be kept outweighs the earnings
BATCH = 4096  # rows at a time, to bound the memory that `units` takes


@dataclass(frozen=True, eq=False)
class Goal:
    """Earnings less any `risk`, among the prices that obey every --keep. `revenue` is today's."""

    constraints: Constraints
    units: Units
    sold_today: Floats
    revenue: float
    risk: Risk | None = None

    @classmethod
    def of(cls, constraints: Constraints, units: Units, risk: Risk | None = None) -> Self:
        current = constraints.shelf.current
        sold = units(current[None])[0]
        return cls(constraints, units, sold, float(sold @ (current / (1 + constraints.tax))) or 1.0, risk)

    def measure(self, stack: Floats) -> tuple[Floats, Floats]:
        """Each list's earnings as a share of today's revenue, and the slack of each --keep, as keeps × lists."""
        sold = np.concatenate([self.units(stack[start : start + BATCH]) for start in range(0, len(stack), BATCH)])
        earnings = (sold * self.constraints.margins(stack)).sum(axis=1)
        earnings = (earnings - self.risk(stack) if self.risk else earnings) / self.revenue
        slacks = [kept.slack_given(stack, sold, self.sold_today) for kept in self.constraints.keeps]
        return earnings, np.reshape(slacks, (len(slacks), len(stack)))

    def score(self, stack: Floats) -> Floats:
        earnings, slacks = self.measure(stack)
        penalties = np.where(slacks < -SLACK, PENALTY * (slacks - 1e-3), 0).sum(axis=0)
        return np.nan_to_num(earnings + penalties, nan=-np.inf)

    def best(self, stack: Floats) -> Floats:
        """Of equals, the first."""
        return stack[self.score(stack).argmax()]

    def are_met(self, stack: Floats) -> Bools:
        """Whether each list obeys every --keep."""
        return np.asarray((self.measure(stack)[1] >= -SLACK).all(axis=0))

    def is_met(self, prices: Floats) -> bool:
        return not self.constraints.keeps or bool(self.are_met(prices[None])[0])
