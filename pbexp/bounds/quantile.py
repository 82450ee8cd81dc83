"""The conventional method: the 1 − q and q quantiles of each item's past prices."""

import numpy as np

from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Floats


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    lower, upper = problem.clip(np.quantile(problem.history.prices, [1 - levels, levels], axis=0))
    return Bounds(lower, upper, problem.model.demand)
