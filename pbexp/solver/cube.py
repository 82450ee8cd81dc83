"""The change of variables that turns a box into the cube [-1, 1]^k, so that no tolerance has a unit."""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.solver.ascent import evaluate
from pbexp.solver.jit import compiled, kernel


@compiled
def to_cube(curvature: Floats, linear: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats, float]:
    """The curvature, linear term and constant over the cube of those variables that have room to move."""
    m = len(linear)
    centre, gradient, loose = np.empty(m), np.empty(m), np.empty(m, np.int64)
    size = 0
    for i in range(m):
        centre[i] = (lower[i] + upper[i]) / 2
        if lower[i] < upper[i]:
            loose[size] = i
            size += 1
    constant = evaluate(curvature, linear, centre, gradient)
    cube_curvature, cube_linear = np.empty((size, size)), np.empty(size)
    for a in range(size):
        i = loose[a]
        cube_linear[a] = gradient[i] * (upper[i] - lower[i]) / 2
        for b in range(size):
            j = loose[b]
            cube_curvature[a, b] = curvature[i, j] * ((upper[i] - lower[i]) * (upper[j] - lower[j]) / 4)
    return cube_curvature, cube_linear, constant


@kernel
def from_cube(point: Floats, lower: Floats, upper: Floats, x: Floats) -> None:
    """Write to `x` the place in the box of a point of its cube. Faces map to faces exactly."""
    a = 0
    for i in range(len(x)):
        x[i] = lower[i]
        if lower[i] < upper[i]:
            inside = lower[i] + (upper[i] - lower[i]) * (point[a] + 1) / 2
            x[i] = upper[i] if point[a] >= 1 else min(inside, upper[i])
            a += 1
