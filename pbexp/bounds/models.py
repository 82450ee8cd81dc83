"""From a model's name, or a researcher's own regressor, to a problem whose methods use that model."""

from dataclasses import replace

import numpy as np

from pbexp.bounds.folds import fit_folds, standard_folds
from pbexp.bounds.problem import Problem
from pbexp.bounds.score import held_out_earnings
from pbexp.bounds.table import LINEAR, MODELS
from pbexp.common.arrays import Floats
from pbexp.common.checks import require_choice
from pbexp.common.plugins import Plugin, is_plugin
from pbexp.demand.linear.model import Demand
from pbexp.demand.regressors.builtin import TREES, require_scikit_learn, trees_named
from pbexp.demand.regressors.fit import RegressorFit, unfitted
from pbexp.demand.regressors.penalised import PENALTIES, PenalisedFit, spreads_of

TUNING_FOLDS = 5


def require_model(model: object) -> str | Plugin:
    """A built-in model's name, or the plug-in for `FILE.py:NAME` or an object, once it is known to be usable."""
    if is_plugin(model):
        plugin = Plugin.of("model", model)
        unfitted(plugin)
        return plugin
    require_choice("model", model, MODELS)
    if model != LINEAR:
        require_scikit_learn(str(model))
    return str(model)


def with_model(problem: Problem, model: object) -> Problem:
    """A penalty is tuned here, once, and then stays the same in every resample and fold."""
    if (checked := require_model(model)) == LINEAR:
        return problem
    if isinstance(checked, Plugin):
        return replace(problem, other_model=RegressorFit(problem.fit, checked))
    if checked in TREES:
        return replace(problem, other_model=RegressorFit(problem.fit, trees_named(checked)))
    kind, _, tuned_by = checked.partition("-")
    candidates = [PenalisedFit(problem.fit, kind, float(penalty)) for penalty in PENALTIES[kind]]
    scores = _revenues(problem, candidates) if tuned_by == "revenue" else -_squared_errors(problem, candidates)
    return replace(problem, other_model=candidates[np.argmax(scores)])


def _squared_errors(problem: Problem, candidates: list[PenalisedFit]) -> Floats:
    """Of each period's units as the other folds predict them, with every item's in its own standard deviations."""
    prices, units = problem.history.prices, problem.fit.adjusted_units
    members = standard_folds(len(prices), min(TUNING_FOLDS, len(prices)))
    errors = []
    for candidate in candidates:
        predicted = candidate.refit((~members).astype(np.float64))[0].units_at(prices)
        errors.append((((predicted - units) / spreads_of(units))[members] ** 2).mean())
    return np.array(errors)


def _revenues(problem: Problem, candidates: list[PenalisedFit]) -> Floats:
    """Least squares judges every candidate, so that none is judged by a model with its own bias."""
    n, needed = problem.fit.basis.shape
    split = fit_folds(problem, standard_folds(n, max(2, min(TUNING_FOLDS, n // needed))))
    box = split.problem.p_min, split.problem.p_max
    trained: list[Demand] = [candidate.refit((~split.members).astype(np.float64))[0] for candidate in candidates]
    prices = np.stack([fits.optima(*box, problem.costs)[0] for fits in trained], axis=1)
    return held_out_earnings(prices, split.judges, problem.costs)
