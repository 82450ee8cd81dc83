"""Algorithm 2 and Eq. 16-17: search for the bounds whose prices earn most on held-out periods.

The level is the width per item, Γ/m.
"""

from functools import lru_cache

import numpy as np

from pbexp.bounds.folds import fit_folds, shuffled_folds
from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Bools, Floats
from pbexp.common.progress import Progress
from pbexp.demand.linear.model import Demand
from pbexp.findings import Finding
from pbexp.solver.nelder_mead import EVALUATIONS, Simplex, start_simplex
from pbexp.solver.search import Budget, Folds, search

FIRST_STEP = 0.25  # of the feasible range


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    n = problem.history.n
    members = _published_folds(n, tuning.folds) if tuning.as_published else shuffled_folds(n, tuning.folds, tuning.rng)
    problem, train, judge, findings = fit_folds(problem, members)
    budgets = levels * problem.history.m
    if tuning.as_published:
        folds = Folds(*train.objective(problem.costs), *judge.objective(problem.costs))
        boxes = [_published_search(problem, folds, budget) for budget in budgets]
    else:
        boxes = [_unit_free_search(problem, train, judge, budget, tuning.penalty) for budget in budgets]
        findings += tuple(
            Finding("over_budget", figures={"width": float(width), "budget": float(budget)})
            for (lower, upper), budget in zip(boxes, budgets, strict=True)
            if (width := (upper - lower).sum()) > 1.01 * budget
        )
    lower, upper = np.array(boxes).swapaxes(0, 1)
    return Bounds(lower, upper, problem.fit.demand, findings)


@lru_cache(maxsize=8)
def _published_folds(n: int, folds: int) -> Bools:
    """The same in every run."""
    return shuffled_folds(n, folds, np.random.RandomState(0))


def _best_box(folds: Folds, budget: Budget, simplex: Simplex) -> Floats:
    with Progress("Search", EVALUATIONS * len(simplex.low), "step") as bar:
        return search(folds, budget, simplex, bar.update).reshape(2, -1)


def _published_search(problem: Problem, folds: Folds, width_budget: float) -> Floats:
    """As the authors': in money, from the whole feasible box, with SciPy's first steps and λ1 = λ2 = 1."""
    low, high = problem.p_min, problem.p_max
    start = np.concatenate([low, high])
    simplex = start_simplex(start, 0.05 * start, np.concatenate([low, low]), np.concatenate([high, high]))
    return np.sort(_best_box(folds, Budget(np.ones(problem.history.m), width_budget, 1.0), simplex), axis=0)


def _unit_free_search(
    problem: Problem, train: Demand, judge: Demand, width_budget: float, penalty: float | None
) -> Floats:
    """In shares of each feasible range, from a box that spends the budget around the average prices."""
    ranges = problem.p_max - problem.p_min
    if not ranges.any():
        return np.array([problem.p_min, problem.p_max])
    terms = [*_in_shares(problem, train), *_in_shares(problem, judge)]
    size = max(np.abs(term).max() for term in terms[:2]) or 1.0
    share = min(width_budget / ranges.sum(), 1.0)
    weight = np.inf if penalty is None else penalty * ranges.sum() ** 2 / size
    budget = Budget(_rounded(ranges / ranges.sum()), float(_rounded(share)), float(_rounded(weight)))

    room = (ranges > 0).astype(np.float64)
    usual = (problem.fit.mean_prices - problem.p_min) / np.where(room, ranges, 1)
    first = np.clip(usual - share / 2, 0, 1 - share)
    high = np.tile(room, 2)
    simplex = start_simplex(_rounded(np.concatenate([first, first + share])) * high, FIRST_STEP * high, 0 * high, high)
    ends = _best_box(Folds(*(_rounded(term / size) for term in terms)), budget, simplex)

    middle, half = problem.p_min + ranges * ends.mean(axis=0), ranges * (ends[1] - ends[0]).clip(0) / 2
    allowed = max(width_budget - 1e-12 * problem.p_max.sum(), 0.0)  # rounding must not break the promise
    if penalty is None and 2 * half.sum() > allowed:
        half *= allowed / (2 * half.sum())
    return problem.clip(np.array([middle - half, middle + half]))


def _in_shares(problem: Problem, fits: Demand) -> tuple[Floats, Floats]:
    curvatures, linears = fits.objective(problem.costs)
    ranges = problem.p_max - problem.p_min
    return curvatures * np.outer(ranges, ranges), (linears - curvatures @ problem.p_min) * ranges


def _rounded(values: Floats | float) -> Floats:
    """To single precision. The search is chaotic, and a change of currency alters only the digits beyond."""
    mantissas, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.round(mantissas * 2**24), exponents - 24))
