"""What every method takes and returns."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Floats, Ints
from pbexp.common.checks import require_number, require_whole
from pbexp.demand.blackbox import AnyDemand
from pbexp.demand.linear.model import Optimum
from pbexp.findings import Finding


@dataclass(frozen=True)
class Tuning:
    """A random stream for the method to use up, and the options that only some methods read.

    `as_published` selects the authors' protocol, whose constants suit prices near 0.8 and revenue near 25.
    Without `resamples`, each method takes its own usual number.
    """

    rng: np.random.RandomState
    resamples: int | None = None
    kappa: float | None = None
    folds: int = 5
    penalty: float | None = None
    as_published: bool = False

    def __post_init__(self) -> None:
        if self.resamples is not None:
            require_whole("resamples", self.resamples, 2, 1_000_000)
        require_whole("folds", self.folds, 2, 100)
        for name, value in (("kappa", self.kappa), ("penalty", self.penalty)):
            if value is not None:
                require_number(name, value, 0)


@dataclass(frozen=True, eq=False)
class Bounds:
    """Bounds (α and β) with one row a level, and the model that picks prices within them.

    A method may pick the `prices` itself, with one row a level too. They are `proved` if they are the global optimum
    of what that method maximises.
    """

    lower: Floats
    upper: Floats
    demand: AnyDemand
    findings: tuple[Finding, ...] = ()
    prices: Floats | None = None
    proved: bool = False

    def reordered(self, order: Ints) -> Self:
        prices = None if self.prices is None else self.prices[:, order]
        lower, upper = self.lower[:, order], self.upper[:, order]
        return replace(self, lower=lower, upper=upper, demand=self.demand.reordered(order), prices=prices)

    def best(self, costs: Floats) -> list[Optimum]:
        """The prices to charge at each level, and what the model expects them to earn."""
        if self.prices is None:
            return [self.demand.optimum(*box, costs) for box in zip(self.lower, self.upper, strict=True)]
        return [
            Optimum(prices, self.demand.earnings(prices, costs), "global" if self.proved else "local")
            for prices in self.prices
        ]


Estimator: TypeAlias = Callable[[Problem, Floats, Tuning], Bounds]
