"""Estimate the noise (7)-(9) from a fit's residuals, by the method of moments."""

import math

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.evidence.base import Observed
from pbexp.demand.shop.noise import Noise, NoiseModel, following, innovations, scatter, split, unit_length

POWERS = np.linspace(0, 2, 5)  # additive noise, through counts at 1, to noise in proportion at 2
COUNTED = 0.05  # a cell with less weight than this is no degree of freedom


def learnt_noise(
    observed: Observed, price: Floats, expected: Floats, spent: Floats, earlier: NoiseModel | None
) -> Noise:
    """For a fit that `spent` so many degrees of freedom on each item, and took its evidence from `price`."""
    powers = _powers(observed, expected)
    targets, trust = _robust(observed, expected, earlier)
    weights, loadings = _weighted(observed, expected, trust, powers)
    pooled, within = split(weights * (targets - expected), unit_length(loadings))

    counted = trust > COUNTED
    present = np.any(counted, axis=1)
    periods, stores = present.sum(axis=0), counted.any(axis=0).sum(axis=0).clip(1)
    within_freedom = (counted.sum(axis=(0, 1)) - periods - (stores - 1)).clip(0)
    of_pooled = _steadied((pooled**2).sum(axis=0), np.maximum(periods - spent, 0.2 * periods))
    of_within = _steadied((within**2).sum(axis=(0, 1)), within_freedom)

    # Differences between stores show a cell's own variance. What the pooled residuals have beyond that is a shock.
    own = np.maximum(of_within, ASSUMED.least_own_variance * of_pooled / stores)
    variances = np.where(within_freedom >= ASSUMED.fewest_within, own, of_pooled)
    exposure = (loadings**2).sum(axis=1)
    shock_variances = (of_pooled - variances).clip(0) * periods / exposure.sum(axis=0).clip(1e-300)

    pooled_scores = pooled / np.sqrt(variances + shock_variances * exposure)
    autocorrelation = _autocorrelation(pooled_scores)
    new = innovations(pooled_scores, following(present, observed.steps), autocorrelation)
    design_effect = _design_effect(within / np.sqrt(variances), price, loadings / np.sqrt(variances))

    model = NoiseModel(
        powers, variances, shock_variances, autocorrelation, _equicorrelation(new, present), design_effect
    )
    count = float(periods.sum() + within_freedom.sum() / design_effect)
    return Noise(model, targets, weights, loadings, present, observed.steps, count)


def known_noise(model: NoiseModel, observed: Observed, expected: Floats, share_seen: Floats | float = 1.0) -> Noise:
    """The noise of sales that had no part in estimating it, and of which only a share may get recorded."""
    targets, trust = _robust(observed, expected, model)
    weights, loadings = _weighted(observed, expected, trust * share_seen, model.powers)
    return Noise(model, targets, weights, loadings, np.any(trust > COUNTED, axis=1), observed.steps, float(trust.sum()))


def _weighted(observed: Observed, expected: Floats, trust: Floats, powers: Floats) -> tuple[Floats, Floats]:
    weights = np.sqrt(trust) / scatter(observed.sizes, expected, powers)
    return weights, weights * np.where(expected == 0, 1e-9 * observed.sizes, expected)


def _powers(observed: Observed, expected: Floats) -> Floats:
    """The power under which each item's residuals are likeliest, leaning to the one that suits all items."""
    counted = observed.seen & ~observed.sold_out
    count = counted.sum(axis=(0, 1)).clip(1)
    logs = np.log(np.maximum(np.abs(expected) / observed.sizes, ASSUMED.least_expected)) * counted
    squares = ((observed.units - expected) / observed.sizes) ** 2 * counted

    def deviance(power: float) -> Floats:
        variance = (squares * np.exp(-power * logs)).sum(axis=(0, 1)) / count + ASSUMED.least_variance
        return count * np.log(variance) + power * logs.sum(axis=(0, 1))

    def penalty(centre: float, sd: float) -> Floats:
        return ((POWERS - centre) / sd) ** 2

    deviances = np.array([deviance(power) for power in POWERS])
    common = POWERS[np.argmin(deviances.sum(axis=1) + penalty(*ASSUMED.noise_power))]
    return POWERS[np.argmin(deviances + penalty(common, ASSUMED.noise_power_of_each_sd)[:, None], axis=0)]


def _robust(observed: Observed, expected: Floats, model: NoiseModel | None) -> tuple[Floats, Floats]:
    """The units to fit, and the share of a whole observation that each is worth (9)."""
    if model is None:
        return observed.units, observed.seen.astype(float)
    deviations, censored = model.deviations(observed.sizes, expected), observed.sold_out
    scores = (observed.units - expected) / deviations
    trust = (ASSUMED.outlying / np.abs(scores).clip(ASSUMED.outlying)) ** 2

    # A cell that sold out becomes the observation with the slope and curvature of a Tobit likelihood.
    floors = scores[censored].clip(-6, 6)
    chance_above = np.array([math.erfc(score / math.sqrt(2)) / 2 for score in floors])
    hazards = np.exp(-(floors**2) / 2) / math.sqrt(2 * math.pi) / chance_above
    targets = observed.units.copy()
    targets[censored] = expected[censored] + deviations[censored] / (hazards - floors)
    trust[censored] = hazards * (hazards - floors)
    return targets, trust * observed.seen


def _steadied(squares: Floats, freedom: Floats) -> Floats:
    """Each item's variance, shrunk to the typical item's."""
    typical = np.median(squares / np.maximum(freedom, 1))
    return ((squares + ASSUMED.borrowed_periods * typical) / (freedom + ASSUMED.borrowed_periods)).clip(
        ASSUMED.least_variance
    )


def _autocorrelation(scores: Floats) -> float:
    lag_one = (scores[1:] * scores[:-1]).sum() / max((scores**2).sum(), 1e-300)
    return float(np.clip(lag_one, 0, ASSUMED.most_autocorrelation))


def _design_effect(within: Floats, price: Floats, loadings: Floats) -> float:
    """By how much the variance of what stores' differences say about price exceeds that under independence.

    Stores that depart together in price may depart together in sales for other reasons, as a region's do, so the
    variance is clustered by period and item. A store's departure also lasts from one period to the next.
    """
    usual = (price * loadings**2).sum(axis=0) / (loadings**2).sum(axis=0).clip(1e-300)
    moves = split((price - usual) * loadings, unit_length(loadings))[1]
    clustered, independent = ((moves * within).sum(axis=1) ** 2).sum(), (moves**2).sum()
    between_stores = max(float(clustered / independent), 1.0) if independent >= 1e-9 else 1.0
    persistence = _autocorrelation(within)
    return between_stores * (1 + persistence) / (1 - persistence)


def _equicorrelation(scores: Floats, present: Bools) -> float:
    """The average correlation between two items in one period."""
    counts, squares = present.sum(axis=1), (scores**2).sum(axis=1)
    products, most = (scores.sum(axis=1) ** 2 - squares).sum(), (squares * (counts - 1)).sum()
    return float(np.clip(products / most, 0, ASSUMED.most_equicorrelation)) if most > 0 else 0.0
