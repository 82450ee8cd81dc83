"""From linear demand to its best prices in one call, since NumPy's overhead would cost more than a small solve."""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.solver.box import maximise
from pbexp.solver.jit import compiled


@compiled
def maximise_earnings(
    intercepts: Floats, slopes: Floats, costs: Floats, lower: Floats, upper: Floats, effort: float, prices: Floats
) -> tuple[float, bool]:
    """Write the best `prices`; return `(prices - costs) @ (intercepts + slopes @ prices)` and whether it is proved.

    The value is NaN if any number is not finite, or any lower bound is above its upper one.
    """
    m = len(prices)
    curvature, linear, sound = np.empty((m, m)), np.empty(m), True
    for i in range(m):
        linear[i] = intercepts[i]
        for j in range(m):
            curvature[i, j] = -(slopes[i, j] + slopes[j, i])
            linear[i] -= costs[j] * slopes[j, i]  # NaN for an infinite slope, even at no cost
        sound &= abs(linear[i]) < np.inf and 0 <= upper[i] - lower[i] < np.inf
    if not sound:
        return np.nan, False
    proved = maximise(curvature, linear, lower, upper, effort, prices)
    value = 0.0
    for i in range(m):
        units = intercepts[i]
        for j in range(m):
            units += slopes[i, j] * prices[j]
        value += (prices[i] - costs[i]) * units
    return value, proved
