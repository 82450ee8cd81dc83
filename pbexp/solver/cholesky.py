"""Cholesky elimination in place on the leading block of a matrix.

LAPACK's calls cost more than the arithmetic at these sizes, and it does not return the partial factor that
gives a direction of no curvature.
"""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.solver.jit import kernel

SINGULAR = 1e-12  # a pivot this small a part of its diagonal entry counts as zero


@kernel
def factor(matrix: Floats, size: int) -> int:
    """Eliminate in the upper triangle while pivots are positive; all `size` are if it is positive definite."""
    for i in range(size):
        diagonal = matrix[i, i]
        for k in range(i):
            ratio = matrix[k, i] / matrix[k, k]
            for j in range(np.uint64(i), np.uint64(size)):  # unsigned, or the wraparound test stops SIMD
                matrix[i, j] -= ratio * matrix[k, j]
        if not matrix[i, i] > SINGULAR * abs(diagonal):
            return i
    return size


@kernel
def substitute_forward(matrix: Floats, size: int, vector: Floats) -> None:
    for i in range(size):
        ratio = vector[i] / matrix[i, i]
        for j in range(np.uint64(i + 1), np.uint64(size)):
            vector[j] -= ratio * matrix[i, j]


@kernel
def substitute_back(matrix: Floats, size: int, vector: Floats) -> None:
    for i in range(size - 1, -1, -1):
        total = vector[i]
        for j in range(np.uint64(i + 1), np.uint64(size)):
            total -= matrix[i, j] * vector[j]
        vector[i] = total / matrix[i, i]


@kernel
def is_definite(matrix: Floats, shifts: Floats, room: Floats) -> bool:
    """Whether `matrix + diag(shifts)` is positive definite. `room` is overwritten."""
    size = len(matrix)
    for i in range(size):
        for j in range(size):
            room[i, j] = matrix[i, j]
        room[i, i] += shifts[i]
    return factor(room, size) == size
