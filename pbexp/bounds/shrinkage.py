"""Prices from the shrunken model, and credible intervals of the best price as bounds."""

from dataclasses import replace

import numpy as np

from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.sampling import sample_optima
from pbexp.common.arrays import Floats
from pbexp.demand.linear.shrunken import ShrunkenFit


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    m = problem.history.m
    shrunken = ShrunkenFit.of(problem.fit, problem.costs)
    draws = 1000 if m <= 25 else 200  # a draw's cost grows with the cube of m
    optima, warnings = sample_optima(problem, lambda count: shrunken.draw(count, tuning.rng), draws, "draw", m * m)
    lower, upper = central_intervals(optima, levels)
    demand = shrunken.demand
    best = demand.optimum(problem.p_min, problem.p_max, problem.costs).prices
    return Bounds(np.minimum(lower, best), np.maximum(upper, best), demand, warnings)


def central_intervals(draws: Floats, levels: Floats) -> Floats:
    """Each column's lower and upper ends at each level: the narrowest central interval that holds that share.

    Many draws can rest on a limit. A tail cut within that pile leaves nothing out, so both tails go deeper.
    """
    ordered = np.sort(draws, axis=0)
    pile = np.maximum((ordered == ordered[0]).sum(axis=0), (ordered == ordered[-1]).sum(axis=0))
    outside = (1 - levels[:, None]) * (len(draws) + 1)
    depth = np.clip(pile, outside / 2, outside).round().clip(1, (len(draws) + 1) // 2).astype(np.int64)
    return np.array([np.take_along_axis(ordered, ranks, axis=0) for ranks in (depth - 1, len(draws) - depth)])


def bounds_only(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    """The same bounds with least-squares prices: what the bounds alone are worth."""
    return replace(estimate(problem, levels, tuning), demand=problem.fit.demand)
