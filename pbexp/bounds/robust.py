"""The prices that earn most in the worst case over a confidence region of the least-squares coefficients.

The region holds all coefficients within λ standard errors of the fitted ones, and its worst case at prices p is

    fitted earnings(p) − λ √(noise(p) × leverage(p))

with `noise` the variance of one period's earnings, and `leverage` that of a prediction for each unit of noise. Both
are quadratic in p. Since √(ab) is the least of (γa + b/γ) / 2 over γ > 0, each γ gives a quadratic for the solver,
and only γ is left to search. The usual attribution is Yabe, Ito and Fujimaki (2017).

The level is λ. The answer is one price list, so its bounds have no width.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.bounds.folds import folds_for
from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.score import held_out_earnings
from pbexp.common.arrays import Floats
from pbexp.demand.linear.model import Demand
from pbexp.findings import Finding

SIZES_TRIED = 9  # when λ is tuned: evenly from 0 to the level
LOG_GAMMAS = 24  # the length of the range of log γ that is searched
GAP = 1e-9  # of the largest possible deduction; "global" means within this
MOST_INTERVALS = 128


@dataclass(frozen=True, eq=False)
class WorstCase:
    """A fitted `demand` and the covariance of its items' noise. It was fitted to a `share` of the periods."""

    problem: Problem
    demand: Demand
    noise_covariance: Floats
    share: float = 1.0

    @classmethod
    def of(cls, problem: Problem) -> Self:
        fit = problem.fit
        return cls(problem, fit.demand, fit.residuals.T @ fit.residuals / max(fit.degrees_of_freedom, 1))

    def noise(self, prices: Floats) -> Floats:
        margins = prices - self.problem.costs
        return _quadratic(self.noise_covariance, margins).clip(0) / self.share

    def leverage(self, prices: Floats) -> Floats:
        fit = self.problem.fit
        return 1 / fit.history.n + _quadratic(fit.slope_covariance, prices - fit.mean_prices)

    def best_prices(self, size: float) -> tuple[Floats, bool]:
        """The prices for λ = `size`, and whether they are proved global.

        Branch and bound on log γ. Prices whose own best log γ is within w of an interval's middle earn, in the worst
        case, at most λ × their standard error × (cosh w − 1) more than the best of the quadratic at that middle.
        """
        problem = self.problem
        most_noise, most_leverage = self._extremes()
        if not (largest_deduction := size * np.sqrt(most_noise * most_leverage)):
            best = self.demand.optimum(problem.p_min, problem.p_max, problem.costs)
            return best.prices, best.optimality == "global"

        middles, reach = np.arange(LOG_GAMMAS) + 0.5 - np.log(problem.history.n * most_noise) / 2, 0.5
        best_prices, best_value, proved = problem.p_min, -np.inf, True
        while True:
            gammas = np.exp(middles)
            prices, solved = self._quadratics(size, gammas).optima(problem.p_min, problem.p_max, problem.costs)
            earned = np.einsum("kj,kj->k", self.demand.units_at(prices), prices - problem.costs)
            noise, leverage = self.noise(prices), self.leverage(prices)
            worst = earned - size * np.sqrt(noise * leverage)
            if worst.max() > best_value:
                best_prices, best_value = prices[np.argmax(worst)], worst.max()
            slack = np.cosh(reach) - 1
            ceilings = earned - size * (gammas * noise + leverage / gammas) / 2 + largest_deduction * slack
            proved &= bool(solved.all())
            open_ones = np.argsort(-ceilings)[: np.count_nonzero(ceilings > best_value)]
            if slack < GAP or not len(open_ones):
                return best_prices, proved
            proved &= len(open_ones) <= MOST_INTERVALS
            reach /= 2
            middles = np.add.outer(middles[open_ones[:MOST_INTERVALS]], [-reach, reach]).ravel()

    def _quadratics(self, size: float, gammas: Floats) -> Demand:
        """For each γ, the demand that earns, but for a constant, the fitted earnings less λ(γ noise + leverage/γ)/2."""
        fit, costs = self.problem.fit, self.problem.costs
        of_noise = size / 2 * gammas[:, None, None] * self.noise_covariance / self.share
        of_leverage = size / 2 / gammas[:, None, None] * fit.slope_covariance
        intercepts = self.demand.intercepts + of_noise @ costs + of_leverage @ (2 * fit.mean_prices - costs)
        return Demand(intercepts, self.demand.slopes - of_noise - of_leverage)

    def _extremes(self) -> tuple[float, float]:
        """Limits that the noise and the leverage do not exceed at any feasible prices."""
        fit, ends = self.problem.fit, np.array([self.problem.p_min, self.problem.p_max])
        margins, moves = (np.abs(ends - origin).max(axis=0) for origin in (self.problem.costs, fit.mean_prices))
        noise = _quadratic(np.abs(self.noise_covariance), margins) / self.share
        return float(noise), float(1 / fit.history.n + _quadratic(np.abs(fit.slope_covariance), moves))


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    worst_case = WorstCase.of(problem)
    each_prices, proved = zip(*map(worst_case.best_prices, levels), strict=True)
    prices = np.array(each_prices)
    return Bounds(prices, prices, problem.fit.demand, prices=prices, proved=all(proved))


def tuned(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    """With the λ, up to the level, whose prices earn most in cross-validation (Algorithm 2)."""
    split = folds_for(problem, tuning)
    whole = WorstCase.of(split.problem)
    folds = [replace(whole, demand=split.trained[k], share=1 - own.mean()) for k, own in enumerate(split.members)]
    chosen = []
    for level in levels:
        sizes = np.linspace(0, level, SIZES_TRIED)
        prices = np.array([[fold.best_prices(size)[0] for size in sizes] for fold in folds])
        chosen.append(float(sizes[np.argmax(held_out_earnings(prices, split.judges, problem.costs))]))
    notes = (Finding("size_tuned", figures={"size": size}) for size in chosen)
    return replace(estimate(split.problem, np.array(chosen), tuning), findings=(*split.findings, *notes))


def _quadratic(matrix: Floats, vectors: Floats) -> Floats:
    return np.asarray(((vectors @ matrix) * vectors).sum(axis=-1))
