"""Linear demand, and the prices that earn most under it."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from pbexp.common.arrays import Bools, Floats, Ints, as_floats
from pbexp.common.errors import InputError
from pbexp.demand.labelled import labels_of, require_one_order
from pbexp.solver.box import THOROUGH, maximise, maximise_each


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
    which are zero for revenue (Eq. 1).
    """

    intercepts: Floats
    slopes: Floats

    def __getitem__(self, index: int | slice | Bools) -> Self:
        return type(self)(self.intercepts[index], self.slopes[index])

    def reordered(self, order: Ints) -> Self:
        return type(self)(self.intercepts[..., order], self.slopes[..., order[:, None], order])

    def units(self, prices: Floats) -> Floats:
        return self.intercepts + self.slopes @ prices

    def earnings(self, prices: Floats, costs: Floats) -> float:
        return float(self.units(prices) @ (prices - costs))

    def objective(self, costs: Floats) -> tuple[Floats, Floats]:
        """Earnings, less a constant, as the solver's curvature and linear term."""
        curvature = -(self.slopes + self.slopes.swapaxes(-1, -2))
        return np.ascontiguousarray(curvature), np.ascontiguousarray(self.intercepts - costs @ self.slopes)

    def optimum(self, lower: Floats, upper: Floats, costs: Floats) -> Optimum:
        """The best prices in the box (Eq. 3-4)."""
        prices = np.empty(len(lower))
        proved = maximise(*self.objective(costs), lower, upper, THOROUGH, prices)
        return Optimum(prices, self.earnings(prices, costs), "global" if proved else "local")

    def optima(self, lower: Floats, upper: Floats, costs: Floats) -> tuple[Floats, Bools]:
        """The best prices of each model in a stack, and which of them are proved global."""
        return maximise_each(*self.objective(costs), lower, upper)


def maximise_revenue(intercepts: ArrayLike, slopes: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> Optimum:
    """Maximise `p @ (intercepts + slopes @ p)` over `lower <= p <= upper`, concave or not.

    Each bound is one number or one for each item. The maximum is always proved global for up to 12 items, and
    nearly always for 25.
    """
    if axes := [axis for given in (intercepts, slopes, lower, upper) for axis in labels_of(given)]:
        require_one_order("the intercepts, slopes and bounds", *axes)
    demand = Demand(as_floats(intercepts, "intercepts"), as_floats(slopes, "slopes"))
    m = demand.intercepts.size
    box = as_floats(lower, "lower"), as_floats(upper, "upper")
    if demand.intercepts.ndim != 1 or demand.slopes.shape != (m, m) or any(end.shape not in ((), (m,)) for end in box):
        raise InputError("Give m intercepts, m × m slopes, and one or m numbers for each of lower and upper.")
    if not all(np.isfinite(array).all() for array in (demand.intercepts, demand.slopes, *box)):
        raise InputError("The intercepts, slopes and bounds must all be finite numbers.")
    low, high = np.full(m, box[0]), np.full(m, box[1])
    if (low > high).any():
        raise InputError(f"Item {np.argmax(low > high) + 1} has its lower bound above its upper bound. Swap them.")
    return demand.optimum(low, high, np.zeros(m))
