"""Algorithm 1: the mean ± κ standard deviations of the best prices of resampled histories."""

from statistics import NormalDist

import numpy as np

from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.resampling import about_lost, resample_counts
from pbexp.bounds.sampling import BATCH_CELLS, sample_optima
from pbexp.bounds.table import RESAMPLES
from pbexp.common.arrays import Floats
from pbexp.demand.blackbox import AnyStack


def kappa_for(confidence: float) -> float:
    """κ as the authors tabulate it: the normal critical value to three decimals, and 5 for certainty."""
    tail = (1 - confidence) / 2
    return min(5.0, round(-NormalDist().inv_cdf(tail), 3)) if tail > 0 else 5.0


def confidence_for(kappa: float) -> float:
    return round(2 * NormalDist().cdf(kappa) - 1, 4)


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    history, resamples = problem.history, tuning.resamples or RESAMPLES
    ever_blind = np.zeros(history.m, dtype=bool)

    def sample(count: int) -> AnyStack:
        fits, blind = problem.model.refit(resample_counts(history.n, count, tuning.rng))
        ever_blind[blind.any(axis=0)] = True
        return fits[blind.sum(axis=1) == 0]

    cells = BATCH_CELLS if problem.other_model else history.n + history.m**2  # a regressor may be of any size
    optima, findings = sample_optima(problem, sample, resamples, "resample", cells)
    findings += about_lost(history, ever_blind, len(optima), resamples)

    kappas = [kappa_for(level) if tuning.kappa is None else tuning.kappa for level in levels]
    centre, margins = optima.mean(axis=0), np.outer(kappas, optima.std(axis=0, ddof=1))  # Eq. 9
    return Bounds(problem.clip(centre - margins), problem.clip(centre + margins), problem.model.demand, findings)
