"""Prices from the shrunken model, and credible intervals of the best price as bounds."""

from dataclasses import replace
from functools import partial

import numpy as np

from pbexp.bounds.interface import Bounds, Tuning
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
    optima, warnings = sample_optima(problem, draw, count, "draw", cells=m * m)
    lower, upper = central_intervals(optima, levels)

    demand = shrunken.demand
    best = demand.optimum(problem.p_min, problem.p_max, problem.costs).prices
    return Bounds(np.minimum(lower, best), np.maximum(upper, best), demand, warnings)


def central_intervals(draws: Floats, levels: Floats) -> Floats:
    """Each column's lower and upper ends at each level: the narrowest central interval that holds that share.

    Both ends lie at one *depth*, their rank counted from the outside. As a rule each tail leaves out half of what the
    level allows. But many draws can rest on a limit, and a cut within that *pile* leaves nothing out. Both cuts then
    go as deep as the pile, or until the other tail alone leaves out all that is allowed.
    """
    count, ordered = len(draws), np.sort(draws, axis=0)
    at_lowest, at_highest = (ordered == ordered[0]).sum(axis=0), (ordered == ordered[-1]).sum(axis=0)
    pile = np.maximum(at_lowest, at_highest)
    allowed_outside = (1 - levels[:, None]) * (count + 1)  # the draws cut the line into count + 1 equally likely parts
    depth = np.clip(pile, allowed_outside / 2, allowed_outside)

    median_rank = (count + 1) // 2
    rank = depth.round().clip(1, median_rank).astype(np.int64)
    lower = np.take_along_axis(ordered, rank - 1, axis=0)
    upper = np.take_along_axis(ordered, count - rank, axis=0)
    return np.array([lower, upper])


def bounds_only(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    """The same bounds with least-squares prices: what the bounds alone are worth."""
    return replace(estimate(problem, levels, tuning), demand=problem.fit.demand)
