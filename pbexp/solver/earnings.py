"""From linear demand to its best prices in one call, since NumPy's overhead would cost more than a small solve."""

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.solver.box import maximise, nodes_for
from pbexp.solver.jit import Entry, compiled

PATIENCE = 100_000  # of problems × (items + 3)²; interpreting that much takes about as long as loading numba
INTERPRETED_NODES = 20

_interpreted = 0  # how much of that patience this process has used


@Entry
@compiled
def _maximise_each(
    intercepts: Floats, slopes: Floats, costs: Floats, lower: Floats, upper: Floats, nodes: int, answers: Floats
) -> None:
    """Write to each row of `answers` a model's best prices, what they earn, and 1 if that is proved."""
    m = len(costs)
    curvature, linear = np.empty((m, m)), np.empty(m)
    for k in range(len(answers)):
        answer, sound = answers[k], True
        for i in range(m):
            linear[i] = intercepts[k, i]
            for j in range(m):
                curvature[i, j] = -(slopes[k, i, j] + slopes[k, j, i])
                linear[i] -= costs[j] * slopes[k, j, i]  # NaN for an infinite slope, even at no cost
            sound &= abs(linear[i]) < np.inf and 0 <= upper[i] - lower[i] < np.inf
        answer[m], answer[m + 1] = np.nan, 1.0
        if sound:
            answer[m], answer[m + 1] = 0.0, maximise(curvature, linear, lower, upper, nodes, answer[:m])
            for i in range(m):
                units = intercepts[k, i]
                for j in range(m):
                    units += slopes[k, i, j] * answer[j]
                answer[m] += (answer[i] - costs[i]) * units


def maximise_earnings(
    intercepts: Floats, slopes: Floats, costs: Floats, lower: Floats, upper: Floats, effort: float
) -> tuple[Floats, Floats, Bools]:
    """For a stack of models: the best prices, `(prices - costs) @ (intercepts + slopes @ prices)`, and if it is proved.

    The earnings are NaN if any number is not finite, or any lower bound is above its upper one.
    """
    count, m = intercepts.shape
    problems = np.ascontiguousarray(intercepts), np.ascontiguousarray(slopes), costs, lower, upper
    nodes, answers = nodes_for(m, effort), np.zeros((count, m + 2))
    if Entry.numba_loaded or not _solved_without_numba(problems, nodes, answers):
        _maximise_each(*problems, nodes, answers)
    return answers[:, :m], answers[:, m], answers[:, m + 1] > 0


def _solved_without_numba(problems: tuple[Floats, Floats, Floats, Floats, Floats], nodes: int, answers: Floats) -> bool:
    """A small job is done sooner by the interpreter. An answer that it proves is the one that compiled code gives."""
    global _interpreted
    count, m = problems[0].shape
    _interpreted += count * (m + 3) ** 2
    if _interpreted > PATIENCE:
        return False
    _maximise_each.interpreted(*problems, min(nodes, INTERPRETED_NODES), answers)
    return bool(answers[:, -1].all())
