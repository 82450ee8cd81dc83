"""A baseline from the authors' program: a band of the same width for every item."""

from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Floats


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    centre = (problem.p_min + problem.p_max) / 2 if tuning.as_published else problem.fit.mean_prices
    half = levels[:, None] / 2
    return Bounds(problem.clip(centre - half), problem.clip(centre + half), problem.fit.demand)
