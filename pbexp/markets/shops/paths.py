"""Paths through time, which is always the first axis."""

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Bools, Floats

WEEKS_A_YEAR = 365.25 / 7


def fading(values: Floats, keep: float) -> Floats:
    """A running sum that keeps this share of itself from one period to the next."""
    sums = values.copy()
    for period in range(1, len(sums)):
        sums[period] += keep * sums[period - 1]
    return sums


def persistent(shape: tuple[int, ...], spread: float, keep: float, rng: RandomState) -> Floats:
    """A stationary first-order autoregression with this standard deviation."""
    news = rng.normal(0, spread, shape)
    news[1:] *= np.sqrt(1 - keep**2)
    return fading(news, keep)


def held(values: Floats, reviews: Bools) -> Floats:
    """For each period and item, the value at its latest review."""
    latest = np.maximum.accumulate(reviews * np.arange(len(reviews))[:, None])
    return np.take_along_axis(np.broadcast_to(values, reviews.shape), latest, axis=0)


def stepping(reviews: Bools, step: float, rng: RandomState) -> Floats:
    """A path that moves by about `step` at each review, more often back towards 0 than away from it."""
    sizes = reviews * step * rng.uniform(0.5, 1.5, reviews.shape)
    turning_points = rng.logistic(0, step, reviews.shape)
    path = np.zeros(reviews.shape)
    for period in range(1, len(path)):
        path[period] = path[period - 1] + np.copysign(sizes[period], turning_points[period] - path[period - 1])
    return path


def shocks(shape: tuple[int, ...], spread: float, rng: RandomState) -> Floats:
    """Independent factors with mean 1, whose logs have this standard deviation."""
    return rng.lognormal(-(spread**2) / 2, spread, shape)
