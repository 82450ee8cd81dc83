"""Algorithm 2 and Eq. 16-17: search for the bounds whose prices earn most on held-out periods.

The level is the width per item, Γ/m.
"""

from dataclasses import replace

import numpy as np

from pbexp.bounds.cv_batched import BatchedSearch, within_budget
from pbexp.bounds.ensemble import ResampledEnsemble
from pbexp.bounds.folds import FoldFits, folds_for
from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.score import Judges
from pbexp.bounds.table import BAGGED_RESAMPLES
from pbexp.common.arrays import Floats, picked
from pbexp.common.checks import MAX_SEED
from pbexp.common.progress import Progress
from pbexp.demand.linear.model import Demand
from pbexp.findings import Finding
from pbexp.solver.nelder_mead import EVALUATIONS, Simplex, start_simplex
from pbexp.solver.search import Budget, Folds, search

FIRST_STEP = 0.25  # of the feasible range
POINT = 1e-3  # of the feasible range: narrower bounds are said to be a point
PUBLISHED_PENALTY = 1.0  # λ1 and λ2


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    """As in the paper, each fold's prices are judged by the same kind of model, fitted to that fold alone."""
    split = folds_for(problem, tuning)
    return _judged_by(split.model_judges(), split, levels, tuning)


def with_bagged_judge(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    """Bagging's model of the whole history judges every fold.

    It has seen the periods that set the prices, so its score flatters. But a fold alone is too little for trees, and a
    search for the box that such a judge likes best finds that judge's errors.
    """
    split = folds_for(problem, tuning)
    ensemble = ResampledEnsemble.of(problem, tuning.resamples or BAGGED_RESAMPLES, tuning.rng)
    return _judged_by(ensemble.demand, replace(split, findings=(*split.findings, *ensemble.findings)), levels, tuning)


def _judged_by(judges: Judges, split: FoldFits, levels: Floats, tuning: Tuning) -> Bounds:
    problem, trained, findings = split.problem, split.model_trained(), split.findings
    budgets = levels * problem.history.m
    if not (isinstance(trained, Demand) and isinstance(judges, Demand)):
        batched = BatchedSearch(problem, trained, judges, PUBLISHED_PENALTY if tuning.as_published else tuning.penalty)
        seed = int(tuning.rng.uniform(0, MAX_SEED))  # one for all levels, so that none depends on the others
        boxes = [batched.best_box(budget, seed) for budget in budgets]
    elif tuning.as_published:
        folds = Folds(*trained.objective(problem.costs), *judges.objective(problem.costs))
        boxes = [_published_search(problem, folds, budget) for budget in budgets]
    else:
        boxes = [_unit_free_search(problem, trained, judges, budget, tuning.penalty) for budget in budgets]
    if not tuning.as_published:
        findings += tuple(
            Finding("over_budget", figures={"width": float(width), "budget": float(budget)})
            for (lower, upper), budget in zip(boxes, budgets, strict=True)
            if (width := (upper - lower).sum()) > 1.01 * budget
        )
    lower, upper = np.array(boxes).swapaxes(0, 1)
    if (points := (upper - lower < POINT * (problem.p_max - problem.p_min)).all(axis=0)).any():
        findings += (Finding("point_bounds", picked(problem.history.items, points)),)
    return Bounds(lower, upper, problem.model.demand, findings)


def _best_box(folds: Folds, budget: Budget, simplex: Simplex) -> Floats:
    with Progress("Search", EVALUATIONS * len(simplex.low), "step") as bar:
        return search(folds, budget, simplex, bar.update).reshape(2, -1)


def _published_search(problem: Problem, folds: Folds, width_budget: float) -> Floats:
    """As the authors': in money, from the whole feasible box, with SciPy's first steps and λ1 = λ2 = 1."""
    low, high = problem.p_min, problem.p_max
    start = np.concatenate([low, high])
    simplex = start_simplex(start, 0.05 * start, np.concatenate([low, low]), np.concatenate([high, high]))
    budget = Budget(np.ones(problem.history.m), width_budget, PUBLISHED_PENALTY)
    return np.sort(_best_box(folds, budget, simplex), axis=0)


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
    if penalty is None:
        half = within_budget(half, width_budget, problem)
    return problem.clip(np.array([middle - half, middle + half]))


def _in_shares(problem: Problem, fits: Demand) -> tuple[Floats, Floats]:
    curvatures, linears = fits.objective(problem.costs)
    ranges = problem.p_max - problem.p_min
    return curvatures * np.outer(ranges, ranges), (linears - curvatures @ problem.p_min) * ranges


def _rounded(values: Floats | float) -> Floats:
    """To single precision. The search is chaotic, and a change of currency alters only the digits beyond."""
    mantissas, exponents = np.frexp(values)
    return np.asarray(np.ldexp(np.round(mantissas * 2**24), exponents - 24))
