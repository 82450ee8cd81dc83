"""The worst list of prices within bounds, by a market's true gain."""

from collections.abc import Callable
from itertools import product

import numpy as np

from pbexp.common.arrays import Floats

ENUMERATED = 12  # items, up to which every corner is tried
STARTS = 16


def worst_gain(gain: Callable[[Floats], Floats], floor: Floats, ceiling: Floats) -> float:
    """The least `gain` of a stack of lists at any corner. With many items, the least that a descent finds."""
    count = len(floor)
    if count <= ENUMERATED:
        return float(gain(np.array(list(product(*zip(floor, ceiling, strict=True))))).min())
    at_ceiling = np.random.RandomState(0).uniform(size=(STARTS, count)) < np.linspace(0, 1, STARTS)[:, None]
    flips = np.eye(count + 1, count, -1, dtype=bool)  # none, and then each item's
    while True:
        neighbours = at_ceiling[:, None] ^ flips
        gains = gain(np.where(neighbours, ceiling, floor).reshape(-1, count)).reshape(STARTS, -1)
        if not gains.argmin(axis=1).any():
            return float(gains.min())
        at_ceiling = neighbours[np.arange(STARTS), gains.argmin(axis=1)]
