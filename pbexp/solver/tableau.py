"""Following the maxima of a few objectives while the box moves in small steps.

Between steps the same variables mostly stay on the same bounds, and the maximum is then an affine function of
those bounds. A tableau stores that function. Its input i is the price if variable i is on a bound and the
gradient, zero, if it is free; its output i is the other of the two. Row j holds what input j adds to each
output, and the last row the constants. Freeing or binding a variable is one pivot.
"""

from pbexp.common.arrays import Floats, Ints
from pbexp.solver.cholesky import factor
from pbexp.solver.jit import inlined, kernel

AT_LOWER, FREE, AT_UPPER = -1, 0, 1
SMALL_PIVOT = 1e-7  # relative to the diagonal; pivoting on less would leave lasting rounding errors


@kernel
def _pivot(tableaus: Floats, k: int, i: int) -> None:
    m = tableaus.shape[2]
    inverse = 1 / tableaus[k, i, i]
    for row in range(m + 1):
        if row != i:
            ratio = tableaus[k, row, i] * inverse
            for j in range(m):
                tableaus[k, row, j] -= ratio * tableaus[k, i, j]
            tableaus[k, row, i] = -ratio
    for j in range(m):
        tableaus[k, i, j] *= inverse
    tableaus[k, i, i] = inverse


@kernel
def rebuild(
    tableaus: Floats, sides: Ints, k: int, curvature: Floats, linear: Floats, lower: Floats, upper: Floats, x: Floats
) -> None:
    """Set up tableau `k` for the face that holds `x`."""
    m = len(x)
    for i in range(m):
        tableaus[k, m, i] = linear[i]
        for j in range(m):
            tableaus[k, i, j] = -curvature[i, j]
    for i in range(m):
        sides[k, i] = AT_UPPER if x[i] >= upper[i] else AT_LOWER
        if lower[i] < x[i] < upper[i] and -tableaus[k, i, i] > SMALL_PIVOT * abs(curvature[i, i]):
            _pivot(tableaus, k, i)
            sides[k, i] = FREE


@inlined
def follow(
    tableaus: Floats, sides: Ints, k: int, curvatures: Floats, lower: Floats, upper: Floats, x: Floats, outputs: Floats
) -> bool:
    """Pivot until `x` is a local maximum in the new box. False if a few pivots do not get there."""
    m = len(x)
    for _ in range(2 * m + 2):
        for i in range(m):
            outputs[i] = tableaus[k, m, i]
        for i in range(m):
            if sides[k, i] != FREE:
                x[i] = price = upper[i] if sides[k, i] == AT_UPPER else lower[i]
                for j in range(m):
                    outputs[j] += price * tableaus[k, i, j]
        wrong = -1
        for i in range(m):
            if sides[k, i] == FREE:
                x[i] = outputs[i]
                if not lower[i] <= x[i] <= upper[i]:
                    wrong = i
            elif sides[k, i] * outputs[i] < 0 and lower[i] < upper[i]:
                wrong = i
        if wrong < 0:
            return True
        if sides[k, wrong] == FREE:
            _pivot(tableaus, k, wrong)
            sides[k, wrong] = AT_UPPER if x[wrong] > upper[wrong] else AT_LOWER
        elif -tableaus[k, wrong, wrong] > SMALL_PIVOT * abs(curvatures[k, wrong, wrong]):
            _pivot(tableaus, k, wrong)
            sides[k, wrong] = FREE
        else:
            sides[k, wrong] = -sides[k, wrong]
    return False


@kernel
def is_global(
    tableaus: Floats, sides: Ints, k: int, lower: Floats, upper: Floats, outputs: Floats, room: Floats, bound: Ints
) -> bool:
    """The proof of `maximise` for the point that `follow` found, with the free variables already eliminated."""
    size = 0
    for i in range(len(lower)):
        if sides[k, i] != FREE and lower[i] < upper[i]:
            bound[size] = i
            size += 1
    for a in range(size):
        i = bound[a]
        for b in range(a, size):
            room[a, b] = -tableaus[k, i, bound[b]]
        room[a, a] += 2 * abs(outputs[i]) / (upper[i] - lower[i])
    return factor(room, size) == size
