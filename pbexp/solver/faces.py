"""The maximum over a small cube by visiting all 3^m faces: slow, but untroubled by ties and flat ridges."""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.solver.ascent import Scratch, evaluate, step_on_face
from pbexp.solver.jit import compiled

ALWAYS_PROVED = 12  # variables; all their faces take a fraction of a second


@compiled
def visit_faces(curvature: Floats, linear: Floats, best: Floats, scratch: Scratch) -> None:
    """Move `best` to the global maximum, which is the peak of some face."""
    m = len(linear)
    floor, ceiling, x = np.full(m, -1.0), np.full(m, 1.0), np.empty(m)
    record = evaluate(curvature, linear, best, scratch.gradient)
    for face in range(3**m):
        digits = face
        for i in range(m):
            x[i] = digits % 3 - 1
            digits //= 3
        evaluate(curvature, linear, x, scratch.gradient)
        if step_on_face(curvature, floor, ceiling, x, scratch):
            value = evaluate(curvature, linear, x, scratch.gradient)
            if value > record:
                record = value
                for i in range(m):
                    best[i] = x[i]
