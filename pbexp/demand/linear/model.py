"""Linear demand, and the prices that earn most under it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from pbexp.common.arrays import Bools, Floats, Ints, as_floats
from pbexp.common.errors import InputError
from pbexp.sales.labelled import require_one_order
from pbexp.solver.box import BRISK, THOROUGH
from pbexp.solver.earnings import maximise_earnings


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best prices in a box and what they earn. `optimality` is "global" only when that is proved."""

    prices: Floats
    value: float
    optimality: Literal["global", "local"]


@dataclass(frozen=True, eq=False)
class Demand:
    """Units sold are `intercepts + slopes @ prices` (Eq. 2); row j of `slopes` is item j's.

    Both arrays may have a leading axis, for a stack of models. Earnings are profit at the given unit costs,
    which are zero for revenue (Eq. 1). Products are written out, since BLAS rounds differently on each processor.
    """

    intercepts: Floats
    slopes: Floats

    @classmethod
    def stacked(cls, models: Sequence[Self]) -> Self:
        return cls(np.array([each.intercepts for each in models]), np.array([each.slopes for each in models]))

    def __getitem__(self, index: int | slice | Bools) -> Self:
        return type(self)(self.intercepts[index], self.slopes[index])

    def reordered(self, order: Ints) -> Self:
        return type(self)(self.intercepts[..., order], self.slopes[..., order[:, None], order])

    def units(self, prices: Floats) -> Floats:
        return self.intercepts + (self.slopes * prices).sum(axis=-1)

    def units_at(self, prices: Floats) -> Floats:
        """The units at many price lists, one a row. For speed, this product alone is left to BLAS."""
        return self.intercepts[..., None, :] + prices @ self.slopes.swapaxes(-1, -2)

    def earnings(self, prices: Floats, costs: Floats) -> float:
        return float((self.units(prices) * (prices - costs)).sum())

    def objective(self, costs: Floats) -> tuple[Floats, Floats]:
        """Earnings, less a constant, as the solver's curvature and linear term."""
        curvature = -(self.slopes + self.slopes.swapaxes(-1, -2))
        linear = self.intercepts - (costs[:, None] * self.slopes).sum(axis=-2)
        return np.ascontiguousarray(curvature), np.ascontiguousarray(linear)

    def optimum(self, lower: Floats, upper: Floats, costs: Floats) -> Optimum:
        """The best prices in the box (Eq. 3-4)."""
        return _optimum(self.intercepts, self.slopes, costs, lower, upper)

    def optima(self, lower: Floats, upper: Floats, costs: Floats) -> tuple[Floats, Bools]:
        """The best prices of each model in a stack, and which of them are proved global."""
        prices, _, proved = maximise_earnings(self.intercepts, self.slopes, costs, lower, upper, BRISK)
        return prices, proved


def maximise_revenue(intercepts: ArrayLike, slopes: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Optimum:
    """Maximise `p @ (intercepts + slopes @ p)` over `lower <= p <= upper`, concave or not.

    Each bound is one number or one for each item. The maximum is always proved global for up to 12 items, and
    nearly always for 25.
    """
    given = intercepts, slopes, lower, upper
    if any(map(hasattr, given, ["axes"] * 4)):
        require_one_order("the intercepts, slopes and bounds", *given)
    intercepts, slopes, lower, upper = map(as_floats, given, ("intercepts", "slopes", "lower", "upper"))
    m = intercepts.size
    lower, upper = (lower if lower.ndim else np.full(m, lower)), (upper if upper.ndim else np.full(m, upper))
    if not intercepts.shape == lower.shape == upper.shape == (m,) or slopes.shape != (m, m):
        raise InputError("Give m intercepts, m × m slopes, and one or m numbers for each of lower and upper.")
    return _optimum(intercepts, slopes, np.zeros(m), lower, upper)


def _optimum(intercepts: Floats, slopes: Floats, costs: Floats, lower: Floats, upper: Floats) -> Optimum:
    prices, values, proved = maximise_earnings(intercepts[None], slopes[None], costs, lower, upper, THOROUGH)
    if not math.isnan(values[0]):
        return Optimum(prices[0], float(values[0]), "global" if proved[0] else "local")
    if (lower > upper).any():
        raise InputError(f"Item {np.argmax(lower > upper) + 1} has its lower bound above its upper bound. Swap them.")
    raise InputError("The intercepts, slopes and bounds must all be finite numbers.")
