"""Cutting a history into folds, and fitting each fold and its complement."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from pbexp.bounds.interface import Tuning
from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Bools, Floats, picked
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.demand.blackbox import AnyStack
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.model import Demand
from pbexp.findings import Finding


@dataclass(frozen=True, eq=False)
class FoldFits:
    """The folds that can be trusted, and the `problem` that they can judge.

    For each fold, `members` marks its periods, `trained` is the least-squares fit to the other folds, and `judges`
    that to the fold itself.
    """

    problem: Problem
    members: Bools
    trained: Demand
    judges: Demand
    findings: tuple[Finding, ...] = ()

    def model_trained(self) -> AnyStack:
        """As `trained`, with the problem's own model."""
        model = self.problem.other_model
        return model.refit((~self.members).astype(np.float64))[0] if model else self.trained

    def model_judges(self) -> AnyStack:
        """As `judges`, likewise."""
        model = self.problem.other_model
        return model.refit(self.members.astype(np.float64))[0] if model else self.judges


def shuffled_folds(n: int, folds: int, rng: np.random.RandomState) -> Bools:
    """Which periods each fold holds, as scikit-learn's shuffled `KFold` cuts them."""
    sizes = n // folds + (np.arange(folds) < n % folds)
    labels = np.empty(n, dtype=np.int64)
    labels[rng.permutation(n)] = np.repeat(np.arange(folds), sizes)
    return labels == np.arange(folds)[:, None]


@lru_cache(maxsize=8)
def standard_folds(n: int, folds: int) -> Bools:
    """The authors' folds, which are the same in every run."""
    return shuffled_folds(n, folds, np.random.RandomState(0))


def folds_for(problem: Problem, tuning: Tuning) -> FoldFits:
    n, count = problem.history.n, tuning.folds
    return fit_folds(problem, standard_folds(n, count) if tuning.as_published else shuffled_folds(n, count, tuning.rng))


def split_fits(fit: Fit, members: Bools) -> tuple[Demand, Demand, Bools]:
    """For each fold: the fit to the other folds, the fit to the fold, and the prices that either is blind to."""
    weights: Floats = np.concatenate([~members, members]).astype(np.float64)
    fits, blind = fit.refit(weights)
    count = len(members)
    return fits[:count], fits[count:], blind[:count] | blind[count:]


def fit_folds(problem: Problem, members: Bools) -> FoldFits:
    history, count, needed = problem.history, len(members), problem.fit.basis.shape[1]
    if history.n < count * needed:
        fewer = f"Use {option('folds', history.n // needed)}, add" if history.n >= 2 * needed else "Add"
        raise InputError(
            f"Too few periods: {history.n:,}, where {count} folds take at least {count * needed:,}, since each "
            f"is fitted on its own. {fewer} periods, or pick fewer items with {option('items')}."
        )
    trained, judges, blind = split_fits(problem.fit, members)
    if not blind.any():
        return FoldFits(problem, members, trained, judges)
    sound, lost = blind.sum(axis=1) == 0, blind.sum(axis=0) > 0
    left_out = bool(sound.sum() >= 2)
    figures = {"lost": count - int(sound.sum()), "folds": count, "left_out": left_out, "held": not left_out}
    findings = (Finding("folds_lost", picked(history.items, lost), figures=figures),)
    if left_out:
        return FoldFits(problem, members[sound], trained[sound], judges[sound], findings)
    usual = problem.clip(problem.fit.mean_prices)
    held = replace(problem, p_min=np.where(lost, usual, problem.p_min), p_max=np.where(lost, usual, problem.p_max))
    return FoldFits(held, members, trained, judges, findings)
