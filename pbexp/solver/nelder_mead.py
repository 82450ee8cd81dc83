"""Bounded Nelder-Mead minimisation, step for step as SciPy's with `adaptive=True`.

The search can pause and resume, so that Python can show progress and answer Ctrl-C in between.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.solver.jit import generic, inlined, kernel

TOLERANCE = 1e-4  # on both the vertices and their values
EVALUATIONS = 200  # for each dimension

Data = TypeVar("Data")


class Simplex(NamedTuple):
    """The state of a search within `low` and `high`. `order` lists the vertices from best to worst."""

    vertices: Floats
    values: Floats
    order: Ints
    low: Floats
    high: Floats
    room: Floats


def start_simplex(start: Floats, steps: Floats, low: Floats, high: Floats) -> Simplex:
    """`start`, and a vertex one step along each coordinate, mirrored at the upper limit."""
    n = len(start)
    vertices = start + np.eye(n + 1, n, -1) * steps
    vertices = np.maximum(np.minimum(vertices, 2 * high - vertices), low)
    return Simplex(vertices, np.empty(n + 1), np.arange(n + 1, dtype=np.int64), low, high, np.empty((3, n)))


@inlined
def _sift(values: Floats, order: Ints, place: int) -> None:
    """Move the vertex at `place` in the order ahead of all worse ones."""
    vertex = order[place]
    while place > 0 and values[order[place - 1]] > values[vertex]:
        order[place] = order[place - 1]
        place -= 1
    order[place] = vertex


@kernel
def _sort_and_sum(vertices: Floats, values: Floats, order: Ints, total: Floats) -> None:
    for j in range(len(total)):
        total[j] = 0.0
    for place in range(len(order)):
        _sift(values, order, place)
        for j in range(len(total)):
            total[j] += vertices[place, j]


@kernel
def _collapsed(vertices: Floats, best: int) -> bool:
    for vertex in range(len(vertices)):
        for j in range(vertices.shape[1]):
            if abs(vertices[vertex, j] - vertices[best, j]) > TOLERANCE:
                return False
    return True


@inlined
def _beyond(simplex: Simplex, total: Floats, reach: float, point: Floats) -> None:
    """The point `reach` times as far past the others' centroid as the worst vertex lies before it."""
    worst, weight = simplex.order[len(point)], (1 + reach) / len(point)
    for j in range(len(point)):
        far = weight * (total[j] - simplex.vertices[worst, j]) - reach * simplex.vertices[worst, j]
        point[j] = min(max(far, simplex.low[j]), simplex.high[j])


@generic
def advance(
    objective: Callable[[Floats, Data], float], data: Data, simplex: Simplex, spent: int, pause: int
) -> tuple[int, bool]:
    """Go on from `spent` evaluations to about `pause`. Returns the new count, and whether the search is over."""
    vertices, values, order = simplex.vertices, simplex.values, simplex.order
    n = vertices.shape[1]
    budget = EVALUATIONS * n
    expansion, contraction, shrinkage = 1 + 2 / n, 0.75 - 1 / (2 * n), 1 - 1 / n
    total, reflected, second = simplex.room[0], simplex.room[1], simplex.room[2]
    if spent == 0:
        for vertex in range(n + 1):
            values[vertex] = objective(vertices[vertex], data)
        spent = n + 1
    _sort_and_sum(vertices, values, order, total)

    while spent < min(pause, budget):
        best, worst = order[0], order[n]
        if values[worst] - values[best] <= TOLERANCE and _collapsed(vertices, best):
            return spent, True
        _beyond(simplex, total, 1.0, reflected)
        value = objective(reflected, data)
        spent += 1
        take_second = False
        if not values[best] <= value < values[order[n - 1]]:  # a new best invites expansion, a poor point contraction
            if spent == budget:
                break
            expanding, outside = value < values[best], value < values[worst]
            _beyond(simplex, total, expansion if expanding else contraction if outside else -contraction, second)
            other = objective(second, data)
            spent += 1
            take_second = bool(other < value if expanding else other <= value if outside else other < values[worst])
            if take_second:
                value = other
            elif not expanding:  # even contraction failed: shrink towards the best vertex
                for place in range(1, min(n, budget - spent) + 1):
                    vertex = order[place]
                    for j in range(n):
                        vertices[vertex, j] = vertices[best, j] + shrinkage * (vertices[vertex, j] - vertices[best, j])
                    values[vertex] = objective(vertices[vertex], data)
                    spent += 1
                _sort_and_sum(vertices, values, order, total)
                continue
        for j in range(n):
            coordinate = second[j] if take_second else reflected[j]
            total[j] += coordinate - vertices[worst, j]
            vertices[worst, j] = coordinate
        values[worst] = value
        _sift(values, order, n)
    return spent, spent >= budget
