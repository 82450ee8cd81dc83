"""Climb many smooth functions at once within one box, knowing only their values. Plain NumPy, so nothing compiles."""

from collections.abc import Callable
from itertools import product

import numpy as np

from pbexp.common.arrays import Floats

PROBE = 1e-3  # of the box, for the slopes and curvatures
# What each step tries at once: multiples of the Newton step, and of the step before.
TRIES = np.array([(0, 0), (0.02, 0), *product((0.12, 0.45, 1, 1.8), (0, 0.55, 0.9))])


def climb_all(
    heights: Callable[[Floats], Floats], starts: Floats, lower: Floats, upper: Floats, tolerance: float, steps: int
) -> Floats:
    """A local maximum of each function from its start, to within about `tolerance` of the box.

    `heights` takes functions × points × variables and gives functions × points. It is probed just outside the box.
    """
    widths, count = upper - lower, len(lower)
    probes = np.vstack([np.zeros(count), np.diag(PROBE * widths), -np.diag(PROBE * widths)])
    points, earlier, each = starts, starts, np.arange(len(starts))
    for _ in range(steps):
        here, ahead, behind = np.split(heights(points[:, None] + probes), [1, 1 + count], axis=1)
        slopes, bends = (ahead - behind) / (2 * PROBE), (2 * here - ahead - behind) / PROBE**2
        # Each variable's own Newton step, or across the whole box where it is not concave.
        moves = widths * slopes / np.maximum(bends, np.abs(slopes) + 1e-300)
        # Along a ridge such steps zigzag, and keeping some of the last one cuts across.
        tried = (points[:, None] + TRIES @ np.stack([moves, points - earlier], axis=1)).clip(lower, upper)
        earlier, points = points, tried[each, heights(tried).argmax(axis=1)]
        if (np.abs(points - earlier) <= tolerance * widths).all():
            break
    return points
