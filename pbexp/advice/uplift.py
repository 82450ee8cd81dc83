"""How much of the promised gain is real, judged on periods that played no part in choosing the prices.

For each fold, prices are chosen afresh from the other folds. A plain least-squares fit of the fold then says
what they earn over the average prices. That fit is unbiased and independent of the choice, so the estimate is
free of the optimiser's curse.
"""

from dataclasses import dataclass

import numpy as np

from pbexp.bounds.folds import consecutive_folds, split_fits
from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Bools, Floats
from pbexp.common.errors import InputError
from pbexp.common.progress import Progress
from pbexp.demand.history import History
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.model import Demand
from pbexp.demand.linear.shrunken import ShrunkenFit

MOST_FOLDS = 5
TOLERABLE = 3.0  # inflation of a judge's variance
CLEARLY = 2.0  # standard errors above zero


@dataclass(frozen=True)
class Uplift:
    """Gains as fractions of what the average past prices earn.

    `in_sample` is the model's own promise. `held_out` and its standard error are NaN where the history is too
    short to hold any of it out; `folds` is then 0.
    """

    in_sample: float
    held_out: float
    held_out_se: float
    supported: bool
    folds: int


def judge_uplift(problem: Problem, promised: float) -> tuple[Uplift, tuple[str, ...]]:
    """The uplift of shrinkage's prices, for which the model promises `promised`, and any warning."""
    baseline = float(problem.fit.mean_units @ (problem.fit.mean_prices - problem.costs))
    size = abs(baseline) or np.nan
    in_sample = (promised - float(problem.fit.mean_units @ (problem.status_quo - problem.costs))) / size
    warnings: tuple[str, ...] = ()
    if baseline <= 0:
        warnings += ("The average prices make a loss, and gains are fractions of that loss. Check the data.",)
    try:
        judging = Fit.of(problem.history.within_stores())  # a store's size says nothing about its prices' effect
        members = _cut(judging)
    except InputError:
        short = "Too few periods show prices moving to check the gain on some. Add periods, or pick fewer --items."
        return Uplift(in_sample, np.nan, np.nan, False, 0), (*warnings, short)

    _, judges, blind = split_fits(judging, members)
    blind |= problem.fit.varying & ~judging.varying
    gains, variances = np.empty((2, len(members)))
    with Progress("Held-out check", len(members), "fold") as bar:
        for k, rows in enumerate(members):
            prices = _choose_prices(problem, ~rows, blind[k])
            gains[k] = judges[k].earnings(prices, problem.costs) - judges[k].earnings(problem.status_quo, problem.costs)
            variances[k] = _variance(problem, judging, judges[k], rows, prices)
            bar.update()
    if blind.any():
        warnings += (
            f"In {blind.any(axis=1).sum()} of {len(members)} held-out folds the price of "
            f"{problem.history.named(blind.sum(axis=0) > 0)} does not vary on its own, so a change to it could not be "
            "judged there and counts as no gain.",
        )
    # Residuals miss slow drifts, and a few folds can agree by chance: believe the larger error.
    error = np.sqrt(max(variances.mean(), gains.var(ddof=1)) / len(members))
    held_out, held_out_se = float(gains.mean() / size), float(error / size)
    return Uplift(in_sample, held_out, held_out_se, held_out > CLEARLY * held_out_se + 1e-9, len(members)), warnings


def _cut(fit: Fit) -> Bools:
    """The most consecutive folds that can each be fitted well, or else the cut that comes closest.

    The choice looks at prices alone, so it cannot favour a verdict.
    """
    cuts = [consecutive_folds(fit.history, count) for count in range(MOST_FOLDS, 1, -1)]
    usable = [members for members in cuts if members.sum(axis=1).min() > fit.basis.shape[1]]
    if not usable:
        raise InputError("Even two folds would be too short to fit.")
    return min(usable, key=lambda members: max(_inflation(fit, members), TOLERABLE))


def _inflation(fit: Fit, members: Bools) -> float:
    """The variance of the folds' coefficients, over what it would be if each fold mirrored the whole history."""
    spreads = [np.linalg.eigvalsh(fit.basis[rows].T @ fit.basis[rows]) / rows.mean() for rows in members]
    return float(np.mean(1 / np.clip(spreads, 1e-9, None)))


def _choose_prices(problem: Problem, rows: Bools, held: Bools) -> Floats:
    """Shrinkage's prices, refitted on `rows` alone, with the `held` items left at their average."""
    history, usual = problem.history, problem.status_quo
    if (held | ~problem.fit.varying).all():
        return usual
    past = History(np.where(held, usual, history.prices[rows]), history.units[rows], history.items)
    lower, upper = np.where(held, usual, problem.p_min), np.where(held, usual, problem.p_max)
    return ShrunkenFit.of(Fit.of(past), problem.costs).demand.optimum(lower, upper, problem.costs).prices


def _variance(problem: Problem, fit: Fit, judge: Demand, rows: Bools, prices: Floats) -> float:
    """The variance of the gain that the fit to `rows` gives `prices`, robust to uneven and to common noise."""
    basis = fit.basis[rows]
    weighting = np.linalg.pinv(basis.T @ basis, rcond=1e-9, hermitian=True) @ basis.T
    residuals = fit.history.units[rows] - judge.intercepts - fit.history.prices[rows] @ judge.slopes.T

    def influence(at: Floats) -> Floats:
        """What each period's residual adds to the earnings predicted at these prices."""
        return fit.place(at) @ weighting * (residuals @ (at - problem.costs))

    leverage = np.einsum("ij,ji->i", basis, weighting)
    shares = (influence(prices) - influence(problem.status_quo)) / np.sqrt((1 - leverage).clip(1e-6))
    by_time = np.bincount(fit.history.timeline[rows], shares)  # pooled stores share their week's shocks
    return float(by_time @ by_time)
