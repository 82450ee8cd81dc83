"""The highest point found of a function that can only be evaluated, at many points a call.

It uses no slopes, so it copes with the steps of regression trees. It proves nothing: the result is a local maximum.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from pbexp.common.arrays import Floats

STARTS = 32  # for an answer that is reported
FEW_STARTS = 4  # for one of many resamples or folds
SCANNED_PER_START = 128
ACROSS = 32  # points of a line search that span the whole range
NEARBY = 6  # and those on each side of the best point so far
OFFSETS = np.delete(np.arange(-NEARBY, NEARBY + 1), NEARBY) / NEARBY
FINEST = 1e-4  # of a range
MOST_SWEEPS = 20
GOLDEN = (5**0.5 - 1) / 2  # shifts each sweep's points to where no earlier sweep had any


@lru_cache(maxsize=16)
def even_points(count: int, dimensions: int) -> Floats:
    """Sobol's points, all strictly inside the unit cube. `count` is a power of two."""
    from scipy.stats import qmc  # slow to import

    # Column by column in memory, which makes arithmetic on few columns several times faster.
    points = np.asfortranarray(qmc.Sobol(dimensions, scramble=False).random(count) + 0.5 / count)
    points.flags.writeable = False
    return points


def points_with_faces(count: int, dimensions: int) -> Floats:
    """Even points of which a tenth lie on each face of the cube, since a maximum often does."""
    return (1.25 * even_points(count, dimensions) - 0.125).clip(0, 1)


def maximise_batched(
    objective: Callable[[Floats], Floats], lower: Floats, upper: Floats, starts: int = STARTS
) -> tuple[Floats, float]:
    """The best point found in the box, and its value. `objective` takes one row a point.

    The box is scanned, and the best `starts` points climb one coordinate at a time. After each sweep over the
    coordinates the worse half of them is dropped.
    """
    free = np.flatnonzero(upper > lower)
    if not len(free):
        return lower.copy(), float(objective(lower[None])[0])

    points = np.minimum(lower + (upper - lower) * points_with_faces(SCANNED_PER_START * starts, len(lower)), upper)
    values = objective(points)
    spacings = np.full(points.shape, 1 / ACROSS)
    for sweep in range(MOST_SWEEPS):
        kept = np.argsort(-values, kind="stable")[: max(starts >> sweep, 1)]
        points, values, spacings = points[kept], values[kept], spacings[kept]
        if spacings[:, free].max() < FINEST:
            break
        across = np.array([0, *(np.arange(ACROSS) + (sweep + 1) * GOLDEN % 1) / ACROSS, 1])
        for j in free.tolist():
            _search_lines(objective, points, values, spacings, j, across, (lower[j], upper[j]))
    best = np.argmax(values)
    return points[best], float(values[best])


def _search_lines(
    objective: Callable[[Floats], Floats],
    points: Floats,
    values: Floats,
    spacings: Floats,
    j: int,
    across: Floats,
    ends: tuple[float, float],
) -> None:
    """Move coordinate `j` of each point to the best of some trials: `across` its range, and around where it is.

    `spacings` are those of the trials that each coordinate was picked from, as shares of its range. The nearby trials
    fill that gap, and so close in on the edge of a step.
    """
    (low, high), count = ends, len(points)
    shares = np.empty((count, len(OFFSETS) + len(across)))
    shares[:, : len(OFFSETS)] = (points[:, j, None] - low) / (high - low) + spacings[:, j, None] * OFFSETS
    shares[:, len(OFFSETS) :] = across
    tried = (low + (high - low) * shares).clip(low, high)
    trials = np.repeat(points, tried.shape[1], axis=0)
    trials[:, j] = tried.ravel()
    found = objective(trials).reshape(tried.shape)

    best, highest = found.argmax(axis=1), found.max(axis=1)
    better = highest > values
    points[better, j], values[better] = tried[better, best[better]], highest[better]
    jumped = better & (best >= len(OFFSETS))
    spacings[:, j] = np.where(jumped, 1 / ACROSS, spacings[:, j] / NEARBY)
