"""Cutting a history into folds, and fitting each fold and its complement."""

from dataclasses import replace

import numpy as np

from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Bools, Floats, picked
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.model import Demand
from pbexp.findings import Finding


def shuffled_folds(n: int, folds: int, rng: np.random.RandomState) -> Bools:
    """Which periods each fold holds, as scikit-learn's shuffled `KFold` cuts them."""
    sizes = n // folds + (np.arange(folds) < n % folds)
    labels = np.empty(n, dtype=np.int64)
    labels[rng.permutation(n)] = np.repeat(np.arange(folds), sizes)
    return labels == np.arange(folds)[:, None]


def split_fits(fit: Fit, members: Bools) -> tuple[Demand, Demand, Bools]:
    """For each fold: the fit to the other folds, the fit to the fold, and the prices that either is blind to."""
    weights: Floats = np.concatenate([~members, members]).astype(np.float64)
    fits, blind = fit.refit(weights)
    count = len(members)
    return fits[:count], fits[count:], blind[:count] | blind[count:]


def fit_folds(problem: Problem, members: Bools) -> tuple[Problem, Demand, Demand, tuple[Finding, ...]]:
    """The training and validation fits that can be trusted, the problem that they can judge, and any warning."""
    history, count, needed = problem.history, len(members), problem.fit.basis.shape[1]
    if history.n < count * needed:
        fewer = f"Use {option('folds', history.n // needed)}, add" if history.n >= 2 * needed else "Add"
        raise InputError(
            f"Too few periods: {history.n:,}, where {count} folds take at least {count * needed:,}, since each "
            f"is fitted on its own. {fewer} periods, or pick fewer items with {option('items')}."
        )
    train, judge, blind = split_fits(problem.fit, members)
    if not blind.any():
        return problem, train, judge, ()
    sound, lost = blind.sum(axis=1) == 0, blind.sum(axis=0) > 0
    items, figures = picked(history.items, lost), {"lost": count - int(sound.sum()), "folds": count}
    if sound.sum() >= 2:
        return problem, train[sound], judge[sound], (Finding("folds_lost", items, figures=figures),)
    usual = problem.clip(problem.fit.mean_prices)
    held = replace(problem, p_min=np.where(lost, usual, problem.p_min), p_max=np.where(lost, usual, problem.p_max))
    return held, train, judge, (Finding("not_validated", items, figures=figures),)
