"""A baseline from the authors' program: a share of the range, around the best price without cross effects."""

import numpy as np

from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Floats
from pbexp.demand.linear.model import Demand


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    full = problem.fit.demand
    alone = Demand(full.intercepts, np.diag(np.diag(full.slopes)))
    centre = alone.optimum(problem.p_min, problem.p_max, problem.costs).prices
    lower, upper = (centre + levels[:, None] * (end - centre) for end in (problem.p_min, problem.p_max))
    return Bounds(problem.clip(lower), problem.clip(upper), full)
