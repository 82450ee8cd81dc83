"""Array types, and the door through which loose input becomes one."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pbexp.common.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]


def as_floats(values: ArrayLike, name: str, order: Literal["C", "F"] = "C") -> Floats:
    """A private float copy of `values`."""
    try:
        return np.array(values, dtype=np.float64, order=order)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers in a regular array: {error}.") from None


def picked(names: Sequence[str], chosen: Bools) -> tuple[str, ...]:
    return tuple(name for name, taken in zip(names, chosen, strict=True) if taken)


def runs(marks: Bools) -> tuple[Ints, Ints]:
    """Where each run of true values in a series starts, and where it has stopped."""
    edges = np.diff(marks.astype(np.int8), prepend=0, append=0)
    return np.flatnonzero(edges > 0), np.flatnonzero(edges < 0)
