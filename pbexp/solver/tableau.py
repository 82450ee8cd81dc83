"""Following the maxima of a few objectives while the box moves in small steps.

Between steps the same variables mostly stay on the same bounds, and the maximum is then an affine function of
those bounds. A tableau stores that function. Its input i is the price if variable i is on a bound and the
gradient, zero, if it is free; its output i is the other of the two. Row j holds what input j adds to each
output, and the last row the constants. Freeing or binding a variable is one pivot.

Outputs beyond the first m are any other affine functions of the prices, which are carried along.
"""

from pbexp.common.arrays import Floats, Ints
from pbexp.solver.cholesky import factor
from pbexp.solver.jit import inlined, kernel

AT_LOWER, FREE, AT_UPPER = -1, 0, 1
SMALL_PIVOT = 1e-7  # relative to the diagonal; pivoting on less would leave lasting rounding errors


@inlined
def _pivot(tableaus: Floats, k: int, i: int) -> None:
    _, rows, columns = tableaus.shape
    inverse = 1 / tableaus[k, i, i]
    for row in range(rows):
        if row != i:
            ratio = tableaus[k, row, i] * inverse
            for j in range(columns):
                tableaus[k, row, j] -= ratio * tableaus[k, i, j]
            tableaus[k, row, i] = -ratio
    for j in range(columns):
        tableaus[k, i, j] *= inverse
    tableaus[k, i, i] = inverse


@inlined
def _can_be_free(tableaus: Floats, originals: Floats, k: int, i: int) -> bool:
    """Whether the objective bends down along variable i, with the free ones following it."""
    return -tableaus[k, i, i] > SMALL_PIVOT * abs(originals[k, i, i])


@inlined
def _add_input(tableaus: Floats, k: int, i: int, amount: float, outputs: Floats) -> None:
    for j in range(len(outputs)):
        outputs[j] += amount * tableaus[k, i, j]


@kernel
def rebuild(
    tableaus: Floats, originals: Floats, sides: Ints, k: int, lower: Floats, upper: Floats, x: Floats, outputs: Floats
) -> None:
    """Set up tableau `k` for the face that holds `x`, and the carried outputs there. `originals` have none free."""
    m = len(x)
    for row in range(m + 1):
        for j in range(len(outputs)):
            tableaus[k, row, j] = originals[k, row, j]
    for j in range(len(outputs)):
        outputs[j] = originals[k, m, j]
    for i in range(m):
        _add_input(originals, k, i, x[i], outputs)
        sides[k, i] = AT_UPPER if x[i] >= upper[i] else AT_LOWER
        if lower[i] < x[i] < upper[i] and _can_be_free(tableaus, originals, k, i):
            _pivot(tableaus, k, i)
            sides[k, i] = FREE


@inlined
def follow(
    tableaus: Floats, originals: Floats, sides: Ints, k: int, lower: Floats, upper: Floats, x: Floats, outputs: Floats
) -> bool:
    """Pivot until `x` is a local maximum in the new box. False if a few pivots do not get there."""
    m = len(x)
    for _ in range(2 * m + 2):
        for j in range(len(outputs)):
            outputs[j] = tableaus[k, m, j]
        for i in range(m):
            if sides[k, i] != FREE:
                x[i] = upper[i] if sides[k, i] == AT_UPPER else lower[i]
                _add_input(tableaus, k, i, x[i], outputs)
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
        if sides[k, wrong] == FREE or _can_be_free(tableaus, originals, k, wrong):
            _pivot(tableaus, k, wrong)
            sides[k, wrong] = FREE if sides[k, wrong] != FREE else AT_UPPER if x[wrong] > upper[wrong] else AT_LOWER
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
