"""The maximum of a quadratic over a box, concave or not, with a proof where the effort allows one."""

import numpy as np

from pbexp.common.arrays import Bools, Floats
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
def maximise(curvature: Floats, linear: Floats, lower: Floats, upper: Floats, effort: float, x: Floats) -> bool:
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
        small = m <= ALWAYS_PROVED
        nodes = 1000 if small else 1 + int(effort / (m * m * (1 + m / 50)))
        proved = branch_and_bound(curvature, linear, point, nodes, scratch)
        if small and not proved:
            visit_faces(curvature, linear, point, scratch)
            proved = True
    from_cube(point, lower, upper, x)
    return proved


@compiled
def maximise_each(curvatures: Floats, linears: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Bools]:
    """The maxima of many objectives over one box, and which of them are proved."""
    points, proved = np.empty(linears.shape), np.empty(len(linears), np.bool_)
    for k in range(len(linears)):
        proved[k] = maximise(curvatures[k], linears[k], lower, upper, BRISK, points[k])
    return points, proved
