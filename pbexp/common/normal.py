"""Normal draws with the same last digit on every processor.

NumPy's take their logarithm from the C library, which rounds about one in 20,000 another way where the processor has
no fused multiply-add.
"""

import math

import numpy as np

from pbexp.common.arrays import Floats

LOG_2 = 0.6931471805599453
SERIES = 1 / np.arange(21, 0, -2)  # of atanh(x) / x in x², highest power first


def standard_normal(rng: np.random.RandomState, shape: tuple[int, ...]) -> Floats:
    """An even number of draws by the polar method: `rng.standard_normal`'s but for rounding, from the same stream."""
    missing, points = math.prod(shape) // 2, []
    while missing:
        x, y = 2 * rng.random_sample((missing, 2)).T - 1
        squared = x * x + y * y
        inside = (squared > 0) & (squared < 1)
        points.append([x[inside], y[inside], squared[inside]])
        missing -= int(inside.sum())
    x, y, squared = np.concatenate(points, axis=1)
    scale = np.sqrt(-2 * _log(squared) / squared)
    return np.column_stack([scale * y, scale * x]).reshape(shape)


def _log(values: Floats) -> Floats:
    _, exponents = np.frexp(values * math.sqrt(0.5))
    near_one = np.ldexp(values, -exponents)
    ratio = (near_one - 1) / (near_one + 1)
    return exponents * LOG_2 + 2 * ratio * np.polyval(SERIES, ratio * ratio)
