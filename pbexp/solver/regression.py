"""Least squares without BLAS, whose last digits depend on the processor.

Each row of `variables` is one of them, the regressors first and then the responses. It holds the variable's value in
each of n periods, and then its *recipe*: how much of each of the original regressors has been added to it.
"""

import math

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.solver.jit import Entry, kernel

TOGETHER = 4  # periods that are added to the moments in one pass


@Entry
@kernel
def orthonormalise(variables: Floats, n: int) -> None:
    """Gram-Schmidt. The regressors become a basis, and the responses residuals whose recipes are minus their fits."""
    count, length = variables.shape
    for i in range(length - n):
        for j in range(i, count):
            overlap = 0.0
            for t in range(n):
                overlap += variables[i, t] * variables[j, t]
            norm = math.sqrt(abs(overlap))
            for t in range(length):
                variables[j, t] = variables[j, t] / norm if j == i else variables[j, t] - overlap * variables[i, t]


def refit(variables: Floats, weights: Floats, ridge: float) -> tuple[Floats, Floats]:
    """Fits in which each period counts as often as a row of `weights` says.

    Returns each response's coefficients on the original regressors, and their variances for a unit of noise.
    """
    count, n = weights.shape
    width, size = len(variables), variables.shape[1] - n
    pairs = size * width - size * (size - 1) // 2  # of a regressor with itself or any later variable
    moments, solutions = np.zeros((count, pairs)), np.zeros((count, width - size + 1, size))
    _add_moments(variables, np.ascontiguousarray(weights), np.empty((TOGETHER, pairs)), moments)
    _solve(variables, moments, ridge, np.empty((size, width + size)), solutions)
    return solutions[:, :-1], solutions[:, -1]


@Entry
@kernel
def _add_moments(variables: Floats, weights: Floats, products: Floats, moments: Floats) -> None:
    """For each row of weights, the weighted sum over periods of each pair's product."""
    (width, length), (count, n) = variables.shape, weights.shape
    for first in range(0, n, TOGETHER):
        for step in range(TOGETHER):
            pair, t = 0, min(first + step, n - 1)
            for i in range(length - n):
                regressor = variables[i, t] * (first + step < n)  # periods past the last add nothing
                for j in range(np.uint64(i), np.uint64(width)):
                    products[step, np.uint64(pair)] = regressor * variables[j, t]
                    pair += 1
        second, third, fourth = min(first + 1, n - 1), min(first + 2, n - 1), min(first + 3, n - 1)
        for k in range(count):
            a, b, c, d = weights[k, first], weights[k, second], weights[k, third], weights[k, fourth]
            for j in range(moments.shape[1]):
                moments[k, j] += a * products[0, j] + b * products[1, j] + c * products[2, j] + d * products[3, j]


@Entry
@kernel
def _solve(variables: Floats, moments: Floats, ridge: float, rows: Floats, solutions: Floats) -> None:
    """Eliminate in the normal equations, each followed by its regressor's recipe.

    That makes the regressors orthogonal under the weights, so that each adds its own term to every coefficient.
    """
    (width, length), size = variables.shape, len(rows)
    for k in range(len(moments)):
        pair = 0
        for i in range(size):
            for j in range(i, width):
                rows[i, j] = moments[k, pair]
                pair += 1
            rows[i, i] += ridge
            for j in range(size):
                rows[i, width + j] = variables[i, length - size + j]
            for above in range(i):
                ratio = rows[above, i] / rows[above, above]
                for j in range(np.uint64(i), np.uint64(width + size)):
                    rows[i, j] -= ratio * rows[above, j]
            for j in range(i + 1):
                share = rows[i, width + j] / rows[i, i]
                for response in range(width - size):
                    solutions[k, response, j] += share * rows[i, size + response]
                solutions[k, width - size, j] += share * rows[i, width + j]
