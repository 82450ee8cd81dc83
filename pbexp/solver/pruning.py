"""Two ways to rule out part of the cube: by the sign of the gradient, and by a concave overestimate."""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.solver.ascent import Scratch, climb, headroom
from pbexp.solver.cholesky import is_definite
from pbexp.solver.jit import compiled, kernel

ROUNDING = 1e-12  # of a gradient or a curvature, where the objective's largest term is 1
RANK, SWEEPS = 4, 8  # of the semidefinite relaxation; more of either could only tighten a bound, at a cost in time
GOLDEN = 0.6180339887  # its multiples spread evenly, which gives a start without a random generator


@kernel
def tighten(curvature: Floats, linear: Floats, lower: Floats, upper: Floats) -> bool:
    """Shrink a part of the cube to where each variable can be the best reply to the rest. False if nowhere."""
    m = len(linear)
    shrinking = True
    while shrinking:
        shrinking = False
        for i in range(m):
            bend, pull, spread = curvature[i, i], linear[i], ROUNDING  # the gradient at x[i] = 0 is pull ± spread
            for j in range(m):
                if j != i:
                    pull -= curvature[i, j] * (lower[j] + upper[j]) / 2
                    spread += abs(curvature[i, j]) * (upper[j] - lower[j]) / 2
            if bend > 0:
                low, high = min((pull - spread) / bend, 1.0), max((pull + spread) / bend, -1.0)
            else:
                low, high = (1.0 if pull > spread else -1.0), (-1.0 if pull < -spread else 1.0)
            low, high = max(low, lower[i]), min(high, upper[i])
            if low > high:
                return False
            shrinking |= high - low < 0.8 * (upper[i] - lower[i])
            lower[i], upper[i] = low, high
    return True


@compiled
def concave_shifts(curvature: Floats, linear: Floats, room: Floats) -> Floats:
    """Small additions to the diagonal that make a problem over the cube concave.

    The best ones are the multipliers of Shor's semidefinite relaxation, in which each variable becomes a
    vector in the unit ball. A few coordinate sweeps over short vectors come close to them, and a factorisation
    then makes sure: only the bound's strength rests on the sweeps, never its truth.
    """
    m = len(linear)
    shifts = np.full(m, ROUNDING)
    if is_definite(curvature, shifts, room):
        return shifts
    vectors, pull = np.empty((m, RANK)), np.empty(RANK)
    for i in range(m):
        for r in range(RANK):
            vectors[i, r] = 0.8 * ((i + 1) * (i + 1) * (r + 1.3) * GOLDEN % 1) - 0.4  # any start in general position
    for _ in range(SWEEPS):
        for i in range(m):
            length = 0.0
            for r in range(RANK):
                total = (linear[i] if r == 0 else 0.0) + curvature[i, i] * vectors[i, r]
                for j in range(m):
                    total -= curvature[i, j] * vectors[j, r]
                pull[r] = total
                length += total * total
            length = max(np.sqrt(length), curvature[i, i], ROUNDING)
            shifts[i] = length - curvature[i, i]
            for r in range(RANK):
                vectors[i, r] = pull[r] / length
    # Top up in proportion to each row, so that halving a variable always lowers what it adds to the bound.
    share = 3e-4
    while share < 3:  # a whole row's sum makes the diagonal dominant
        for i in range(m):
            shifts[i] += ROUNDING
            for j in range(m):
                shifts[i] += share * abs(curvature[i, j])
        if is_definite(curvature, shifts, room):
            break
        share *= 2
    return shifts


@compiled
def overestimate(curvature: Floats, linear: Floats, scratch: Scratch) -> tuple[float, Floats, Floats]:
    """An upper bound over the cube, the point that attains it, and the shifts. Overwrites `curvature`.

    Adding `shift * (1 - x²) / 2` for each variable lowers the objective nowhere in the cube and makes it
    concave, so the sum's local maximum bounds it.
    """
    m = len(linear)
    shifts = concave_shifts(curvature, linear, scratch.block)
    bound = 0.0
    for i in range(m):
        curvature[i, i] += shifts[i]
        bound += shifts[i] / 2
    lower, upper, point = np.full(m, -1.0), np.full(m, 1.0), np.full(m, 0.0)
    bound += climb(curvature, linear, lower, upper, point, scratch)
    return bound + headroom(scratch.gradient, lower, upper, point), point, shifts
