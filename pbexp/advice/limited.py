"""Which prices and bounds are set by a limit, so that the data show only a direction."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from pbexp.advice.rules import Constraints
from pbexp.common.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class Limited:
    """For each item, the limit that its advised price is `at`, if any.

    A `lower` bound that is only a limit means "this or less", and an `upper` one "this or more".
    """

    at: tuple[Literal["lower", "upper"] | None, ...]
    lower: Bools
    upper: Bools

    @classmethod
    def of(cls, constraints: Constraints, prices: Floats, lower: Floats, upper: Floats) -> Self:
        space = constraints.space
        free = space.high > space.low

        def at_lowest(values: Floats) -> Bools:
            return free & (values <= space.low * (1 + 1e-6))

        def at_highest(values: Floats) -> Bools:
            return free & (values >= space.high * (1 - 1e-6))

        at = np.where(at_lowest(prices), "lower", np.where(at_highest(prices), "upper", ""))
        return cls(tuple(each or None for each in at.tolist()), at_lowest(lower), at_highest(upper))
