"""Prices from the shrunken model, and credible intervals of the best price as bounds."""

from dataclasses import replace
from functools import partial

import numpy as np

from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.intervals import central_intervals
from pbexp.bounds.problem import Problem
from pbexp.bounds.sampling import sample_optima
from pbexp.common.arrays import Floats
from pbexp.demand.linear.shrunken import ShrunkenFit

DRAWS = 1000
MANY_ITEMS = 25  # beyond which fewer draws must do, since the cost of each grows with the cube of their number
FEWER_DRAWS = 200


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    m = problem.history.m
    shrunken = ShrunkenFit.of(problem.fit, problem.costs)
    draw, count = partial(shrunken.draw, rng=tuning.rng), DRAWS if m <= MANY_ITEMS else FEWER_DRAWS
    optima, findings = sample_optima(problem, draw, count, "draw", cells=m * m)
    lower, upper = central_intervals(optima, levels)

    demand = shrunken.demand
    best = demand.optimum(problem.p_min, problem.p_max, problem.costs).prices
    return Bounds(np.minimum(lower, best), np.maximum(upper, best), demand, findings)


def bounds_only(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    """The same bounds with least-squares prices: what the bounds alone are worth."""
    return replace(estimate(problem, levels, tuning), demand=problem.fit.demand)
