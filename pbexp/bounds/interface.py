"""What every method takes and returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Floats
from pbexp.common.checks import require_number, require_whole
from pbexp.demand.linear.model import Demand
from pbexp.findings import Finding


@dataclass(frozen=True)
class Tuning:
    """A random stream for the method to use up, and the options that only some methods read.

    `as_published` selects the authors' protocol, whose constants suit prices near 0.8 and revenue near 25.
    """

    rng: np.random.RandomState
    resamples: int = 100
    kappa: float | None = None
    folds: int = 5
    penalty: float | None = None
    as_published: bool = False

    def __post_init__(self) -> None:
        require_whole("resamples", self.resamples, 2, 1_000_000)
        require_whole("folds", self.folds, 2, 100)
        for name, value in (("kappa", self.kappa), ("penalty", self.penalty)):
            if value is not None:
                require_number(name, value, 0)


@dataclass(frozen=True, eq=False)
class Bounds:
    """Bounds (α and β) with one row a level, and the model that picks prices within them."""

    lower: Floats
    upper: Floats
    demand: Demand
    findings: tuple[Finding, ...] = ()


Estimator: TypeAlias = Callable[[Problem, Floats, Tuning], Bounds]
