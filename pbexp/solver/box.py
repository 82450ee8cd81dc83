"""The maximum of a quadratic over a box, concave or not, with a proof where the effort allows one."""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.solver.ascent import climb, headroom, new_scratch
from pbexp.solver.branching import GAP, branch_and_bound
from pbexp.solver.cholesky import is_definite
from pbexp.solver.cube import from_cube, to_cube
from pbexp.solver.faces import ALWAYS_PROVED, visit_faces
from pbexp.solver.jit import compiled, kernel
from pbexp.solver.pruning import ROUNDING

# Effort is counted in work, not time, so that an answer does not depend on the machine.
THOROUGH = 5e7  # for an answer that is reported: a few seconds at most
BRISK = 1e6  # for one of many resamples or draws
BEFORE_FACES = 1000  # nodes, after which a small problem's faces are all visited instead


def nodes_for(m: int, effort: float) -> int:
    """How far branch and bound may go."""
    return BEFORE_FACES if m <= ALWAYS_PROVED else 1 + int(effort / (m * m * (1 + m / 50)))


@kernel
def _normalise(curvature: Floats, linear: Floats) -> None:
    """Scale the objective so that its largest term is 1."""
    largest = 0.0
    for i in range(len(linear)):
        largest = max(largest, abs(linear[i]))
        for j in range(i + 1):
            largest = max(largest, abs(curvature[i, j]))
    scale = 1 / largest if largest > 0 else 1.0
    for i in range(len(linear)):
        linear[i] *= scale
        for j in range(len(linear)):
            curvature[i, j] *= scale


@compiled
def maximise(curvature: Floats, linear: Floats, lower: Floats, upper: Floats, nodes: int, x: Floats) -> bool:
    """Write the best point found to `x`. True if it is proved to be the global maximum."""
    curvature, linear, _ = to_cube(curvature, linear, lower, upper)
    _normalise(curvature, linear)
    m = len(linear)
    scratch = new_scratch(m)
    gradient, shifts, room, _ = scratch
    floor, ceiling, point = np.full(m, -1.0), np.full(m, 1.0), np.full(m, 0.0)
    climb(curvature, linear, floor, ceiling, point, scratch)

    # A step s off a bound loses |gradient| s ≥ |gradient| s² / 2, which makes up for that much convexity.
    for i in range(m):
        shifts[i] = ROUNDING + (abs(gradient[i]) if abs(point[i]) == 1 else 0.0)
    proved = headroom(gradient, floor, ceiling, point) <= GAP and is_definite(curvature, shifts, room)
    if not proved:
        proved = branch_and_bound(curvature, linear, point, nodes, scratch)
        if not proved and m <= ALWAYS_PROVED and nodes >= BEFORE_FACES:
            visit_faces(curvature, linear, point, scratch)
            proved = True
    from_cube(point, lower, upper, x)
    return proved
