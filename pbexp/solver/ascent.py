"""A local maximum over a box: coordinate sweeps find the face, and a Newton step lands on its peak."""

from typing import NamedTuple

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.solver.cholesky import factor, substitute_back, substitute_forward
from pbexp.solver.jit import compiled, kernel

STILL = 1e-11  # a smaller move, as a share of the box's width, is rounding


class Scratch(NamedTuple):
    """Room to work in."""

    gradient: Floats
    direction: Floats
    block: Floats
    free: Ints


@compiled
def new_scratch(m: int) -> Scratch:
    return Scratch(np.empty(m), np.empty(m), np.empty((m, m)), np.empty(m, np.int64))


@kernel
def evaluate(curvature: Floats, linear: Floats, x: Floats, gradient: Floats) -> float:
    """The objective at `x`; fills in its gradient."""
    m = len(x)
    for i in range(m):
        gradient[i] = linear[i]
    for i in range(m):
        weight = x[i]
        for j in range(m):
            gradient[j] -= weight * curvature[i, j]
    total = 0.0
    for i in range(m):
        total += x[i] * (linear[i] + gradient[i])
    return total / 2


@kernel
def headroom(gradient: Floats, lower: Floats, upper: Floats, x: Floats) -> float:
    """The most that the tangent plane at `x` gains in the box: a concave objective gains no more."""
    total = 0.0
    for i in range(len(x)):
        total += max(gradient[i] * (upper[i] - x[i]), gradient[i] * (lower[i] - x[i]))
    return total


@kernel
def _sweep(curvature: Floats, lower: Floats, upper: Floats, x: Floats, gradient: Floats) -> bool:
    """Maximise along each coordinate in turn. True if one reached or left a bound."""
    changed = False
    for i in range(len(x)):
        if curvature[i, i] > 0:
            best = min(max(x[i] + gradient[i] / curvature[i, i], lower[i]), upper[i])
        else:
            slope_midway = gradient[i] - curvature[i, i] * ((lower[i] + upper[i]) / 2 - x[i])
            best = upper[i] if slope_midway > 0 else lower[i]
        step = best - x[i]
        if step != 0:
            stays_inside = lower[i] < x[i] < upper[i] and lower[i] < best < upper[i]
            changed |= not stays_inside and abs(step) > STILL * (upper[i] - lower[i])
            x[i] = best
            for j in range(len(x)):
                gradient[j] -= step * curvature[i, j]
    return changed


@kernel
def step_on_face(curvature: Floats, lower: Floats, upper: Floats, x: Floats, scratch: Scratch) -> bool:
    """Move the variables that are off their bounds together. True if that reached the face's peak."""
    gradient, direction, block, free = scratch
    size = 0
    for i in range(len(x)):
        if lower[i] < x[i] < upper[i]:
            free[size] = i
            size += 1
    for a in range(size):
        direction[a] = gradient[free[a]]
        for b in range(a, size):
            block[a, b] = curvature[free[a], free[b]]
    rank = factor(block, size)
    substitute_forward(block, min(rank + 1, size), direction)
    reach = 1.0
    if rank < size:  # no peak: go uphill along a direction that does not curve down, as far as the box allows
        sign = 1.0 if direction[rank] >= 0 else -1.0
        for a in range(rank):
            direction[a] = -sign * block[a, rank]
        direction[rank], size, reach = sign, rank + 1, np.inf
    substitute_back(block, rank, direction)

    blocker = -1
    for a in range(size):
        room = (upper[free[a]] if direction[a] > 0 else lower[free[a]]) - x[free[a]]
        if direction[a] != 0 and room / direction[a] < reach:
            reach, blocker = room / direction[a], a
    for a in range(size):
        i = free[a]
        step = direction[a] * (np.inf if a == blocker else reach)  # the blocker lands exactly on its bound
        x[i] = min(max(x[i] + step, lower[i]), upper[i])
    return blocker < 0


@kernel
def climb(curvature: Floats, linear: Floats, lower: Floats, upper: Floats, x: Floats, scratch: Scratch) -> float:
    """Move `x` uphill to a local maximum and return its value. The gradient there is left in `scratch`."""
    gradient = scratch.gradient
    for i in range(len(x)):
        x[i] = min(max(x[i], lower[i]), upper[i])
    on_peak = False
    for _ in range(50 + 10 * len(x)):
        evaluate(curvature, linear, x, gradient)
        sweeps = 0
        while sweeps < len(x) and _sweep(curvature, lower, upper, x, gradient):
            sweeps += 1
        if on_peak and sweeps == 0:
            break
        on_peak = step_on_face(curvature, lower, upper, x, scratch)
    return evaluate(curvature, linear, x, gradient)
