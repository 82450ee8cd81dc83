"""The search for the box whose cross-validated objective is highest (Algorithm 2 and Eq. 16-17).

A point of the search is all the lower bounds followed by all the upper bounds.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.solver.ascent import evaluate
from pbexp.solver.box import maximise, nodes_for
from pbexp.solver.cholesky import is_definite
from pbexp.solver.faces import ALWAYS_PROVED
from pbexp.solver.jit import Entry, inlined, kernel
from pbexp.solver.nelder_mead import Simplex, advance
from pbexp.solver.tableau import AT_UPPER, follow, is_global, rebuild

WORK_BETWEEN_PAUSES = 3e7  # evaluations × items²
CARRIED_UP_TO = 12  # items; with more, pivots are so frequent that a wider tableau costs more than it saves


class Folds(NamedTuple):
    """Each fold's objective as fitted to the other folds (`train_`), and to the fold itself (`judge_`)."""

    train_curvatures: Floats
    train_linears: Floats
    judge_curvatures: Floats
    judge_linears: Floats


class Budget(NamedTuple):
    """The widths, each times its weight, may add up to `total`. With an infinite `penalty` they must."""

    weights: Floats
    total: float
    penalty: float


class _State(NamedTuple):
    """With few items, each fold's tableau carries the judge's earnings for each unit of each price as outputs too."""

    folds: Folds
    budget: Budget
    nodes: int
    needs_proof: Bools
    originals: Floats
    tableaus: Floats
    sides: Ints
    lower: Floats
    upper: Floats
    prices: Floats
    outputs: Floats
    room: Floats
    indices: Ints


@inlined
def _decode(point: Floats, budget: Budget, lower: Floats, upper: Floats) -> float:
    """Write the box that `point` stands for, and return its penalty. A crossed pair counts as its midpoint."""
    m = len(lower)
    width = signed_width = crossing = 0.0
    for i in range(m):
        gap = (point[m + i] - point[i]) * budget.weights[i]
        middle = (point[i] + point[m + i]) / 2
        lower[i], upper[i] = min(point[i], middle), max(point[m + i], middle)
        signed_width += gap
        width += max(gap, 0.0)
        crossing += gap * gap if gap < 0 else 0.0
    if budget.penalty < np.inf:
        excess = max(signed_width - budget.total, 0.0)
        return budget.penalty * (excess * excess + crossing)
    if width > budget.total:
        for i in range(m):
            trim = (upper[i] - lower[i]) * (1 - budget.total / width) / 2
            lower[i] += trim
            upper[i] = max(upper[i] - trim, lower[i])
    return 0.0


@kernel
def _loss(point: Floats, state: _State) -> float:
    """Eq. 16, negated."""
    folds, budget, nodes, needs_proof, originals, tableaus, sides, lower, upper, prices, outputs, room, indices = state
    penalty = _decode(point, budget, lower, upper)
    m, earned = len(prices), 0.0
    for k in range(len(tableaus)):
        found = follow(tableaus, originals, sides, k, lower, upper, prices, outputs)
        if not found or (needs_proof[k] and not is_global(tableaus, sides, k, lower, upper, outputs, room, indices)):
            maximise(folds.train_curvatures[k], folds.train_linears[k], lower, upper, nodes, prices)
            rebuild(tableaus, originals, sides, k, lower, upper, prices, outputs)
        if len(outputs) > m:
            for i in range(m):
                earned += prices[i] * outputs[m + i]
        else:
            earned += evaluate(folds.judge_curvatures[k], folds.judge_linears[k], prices, outputs)
    return penalty - earned / len(tableaus)


@kernel
def _excuse_concave(curvatures: Floats, needs_proof: Bools, room: Floats, no_shifts: Floats) -> None:
    """A concave fold's local maximum is global."""
    for k in range(len(curvatures)):
        needs_proof[k] = needs_proof[k] and not is_definite(curvatures[k], no_shifts, room)


@Entry
@kernel
def _advance(state: _State, simplex: Simplex, spent: int, pause: int) -> tuple[int, bool]:
    if spent == 0:
        _excuse_concave(state.folds.train_curvatures, state.needs_proof, state.room, state.prices)
    return advance(_loss, state, simplex, spent, pause)


def _start_state(folds: Folds, budget: Budget) -> _State:
    count, m = folds.train_linears.shape
    # With many items a fold's local maximum stands, since a search would need thousands of costly proofs.
    needs_proof = np.full(count, m <= ALWAYS_PROVED)
    width = 2 * m if m <= CARRIED_UP_TO else m
    originals = np.empty((count, m + 1, width))
    originals[:, :m, :m], originals[:, m, :m] = -folds.train_curvatures, folds.train_linears
    if width > m:
        originals[:, :m, m:], originals[:, m, m:] = folds.judge_curvatures / -2, folds.judge_linears
    sides = np.full((count, m), AT_UPPER, np.int64)
    scratch = np.empty(m), np.empty(m), np.zeros(m), np.empty(width), np.empty((m, m)), np.empty(m, np.int64)
    return _State(folds, budget, nodes_for(m, 0.0), needs_proof, originals, originals.copy(), sides, *scratch)


def losses(folds: Folds, budget: Budget, points: Floats) -> list[float]:
    """What the search minimises, at each point in turn, for checking it against other implementations."""
    state = _start_state(folds, budget)
    _excuse_concave(folds.train_curvatures, state.needs_proof, state.room, state.prices)
    return [_loss(point, state) for point in points]


def search(folds: Folds, budget: Budget, simplex: Simplex, report: Callable[[int], object]) -> Floats:
    """The best point found. `report` is told now and then how many more evaluations were made."""
    state = _start_state(folds, budget)
    stride = 1 + int(WORK_BETWEEN_PAUSES / len(budget.weights) ** 2)
    spent, finished = 0, False
    while not finished:
        before = spent
        spent, finished = _advance(state, simplex, spent, spent + stride)
        report(spent - before)
    return np.array(simplex.vertices[simplex.order[0]])
