"""The global maximum over the cube, by depth-first branch and bound."""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.solver.ascent import Scratch, climb
from pbexp.solver.cube import from_cube, to_cube
from pbexp.solver.jit import compiled, kernel
from pbexp.solver.pruning import overestimate, tighten

GAP = 1e-9  # what a proof leaves open, where the objective's largest term is 1
HALVINGS = 24  # of one variable, by which its share of the overestimate is far below GAP


@kernel
def _most_overstated(point: Floats, shifts: Floats, lower: Floats, upper: Floats) -> int:
    """The variable that adds most to the overestimate at its peak."""
    choice, most, a = 0, -1.0, 0
    for i in range(len(lower)):
        if lower[i] < upper[i]:
            excess = shifts[a] * (1.01 - point[a] * point[a])
            if excess > most:
                choice, most = i, excess
            a += 1
    return choice


@kernel
def _split(lowers: Floats, uppers: Floats, top: int, i: int, bend: float, towards: float) -> None:
    """Replace the part at `top` by two, with the one that holds `towards` on top of the stack."""
    for j in range(lowers.shape[1]):
        lowers[top + 1, j], uppers[top + 1, j] = lowers[top, j], uppers[top, j]
    low, high = lowers[top, i], uppers[top, i]
    middle = (low + high) / 2
    below, above = (top, top + 1) if towards > middle else (top + 1, top)
    # Where the objective does not bend down along a variable, one of its ends is as good as any place between.
    uppers[below, i], lowers[above, i] = (middle, middle) if bend > 0 else (low, high)


@compiled
def branch_and_bound(curvature: Floats, linear: Floats, best: Floats, nodes: int, scratch: Scratch) -> bool:
    """Move `best` to the highest point found. True if `nodes` parts sufficed to prove it the maximum."""
    m = len(linear)
    floor, ceiling, trial = np.full(m, -1.0), np.full(m, 1.0), np.empty(m)
    record = climb(curvature, linear, floor, ceiling, best, scratch)
    depth = min(HALVINGS * m, nodes) + 1
    lowers, uppers = np.empty((depth, m)), np.empty((depth, m))
    for i in range(m):
        lowers[0, i], uppers[0, i] = -1.0, 1.0

    top = 0
    for _ in range(nodes):
        lower, upper = lowers[top], uppers[top]
        top -= 1
        if tighten(curvature, linear, lower, upper):
            part_curvature, part_linear, constant = to_cube(curvature, linear, lower, upper)
            bound, point, shifts = overestimate(part_curvature, part_linear, scratch)
            if constant + bound > record + GAP:
                from_cube(point, lower, upper, trial)
                i = _most_overstated(point, shifts, lower, upper)
                towards = trial[i]
                value = climb(curvature, linear, floor, ceiling, trial, scratch)
                if value > record:
                    record = value
                    for j in range(m):
                        best[j] = trial[j]
                if constant + bound > record + GAP:
                    if top + 2 == depth:
                        return False
                    _split(lowers, uppers, top + 1, i, curvature[i, i], towards)
                    top += 2
        if top < 0:
            return True
    return False
