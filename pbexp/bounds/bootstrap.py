"""Algorithm 1: the mean ± κ standard deviations of the best prices of resampled histories."""

from statistics import NormalDist

import numpy as np

from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.sampling import sample_optima
from pbexp.common.arrays import Floats, picked
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.demand.linear.model import Demand
from pbexp.findings import Finding


def kappa_for(confidence: float) -> float:
    """κ as the authors tabulate it: the normal critical value to three decimals, and 5 for certainty."""
    tail = (1 - confidence) / 2
    return min(5.0, round(-NormalDist().inv_cdf(tail), 3)) if tail > 0 else 5.0


def confidence_for(kappa: float) -> float:
    return round(2 * NormalDist().cdf(kappa) - 1, 4)


def resample_counts(n: int, resamples: int, rng: np.random.RandomState) -> Floats:
    """How often each of `n` periods is drawn, with one row a resample."""
    counts = np.empty((resamples, n))
    for row, drawn in zip(counts, rng.randint(0, n, (resamples, n), dtype=np.int32), strict=True):
        row[:] = np.bincount(drawn, minlength=n)
    return counts


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    history = problem.history
    ever_blind = np.zeros(history.m, dtype=bool)

    def sample(count: int) -> Demand:
        fits, blind = problem.fit.refit(resample_counts(history.n, count, tuning.rng))
        ever_blind[blind.any(axis=0)] = True
        return fits[blind.sum(axis=1) == 0]

    optima, findings = sample_optima(problem, sample, tuning.resamples, "resample", history.n + history.m**2)
    if lost := tuning.resamples - len(optima):
        if len(optima) < max(2, tuning.resamples / 20):
            raise InputError(
                f"{lost:,} of {tuning.resamples:,} resamples lose the variation in the price of "
                f"{history.named(ever_blind)}, which leaves too few to estimate bounds. Add periods with other prices, "
                f"or pick fewer items with {option('items')}."
            )
        figures = {"lost": lost, "resamples": tuning.resamples}
        findings += (Finding("resamples_lost", picked(history.items, ever_blind), figures=figures),)

    kappas = [kappa_for(level) if tuning.kappa is None else tuning.kappa for level in levels]
    centre, margins = optima.mean(axis=0), np.outer(kappas, optima.std(axis=0, ddof=1))  # Eq. 9
    return Bounds(problem.clip(centre - margins), problem.clip(centre + margins), problem.fit.demand, findings)
