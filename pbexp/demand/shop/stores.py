"""What sets a store apart: its level of each item, and its sensitivity to prices."""

from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.design import NUDGE, Design
from pbexp.demand.shop.evidence.base import Observed
from pbexp.demand.shop.noise import Noise, split
from pbexp.demand.shop.terms import Coefficients


def first_sizes(observed: Observed) -> Floats:
    """Each store's average units of each item, which is never quite zero."""
    return (np.abs(observed.units).sum(axis=0) + 0.1 * observed.sizes) / (observed.seen.sum(axis=0) + 0.1)


def level_corrections(expected: Floats, noise: Noise) -> Floats:
    """The factors (store × item) that match each store's level, leaving each item's overall one to the fit."""
    weighted = noise.weights**2 * expected / noise.model.variances
    observed, predicted = (weighted * noise.targets).sum(axis=0) + 1, (weighted * expected).sum(axis=0) + 1
    overall = observed.sum(axis=0) / predicted.sum(axis=0)
    return (observed / predicted / overall.clip(0.1)).clip(0.2, 5)


def sensitivities(design: Design, at: Coefficients, expected: Floats, noise: Noise) -> tuple[Floats, Floats]:
    """Each store's sensitivity and its standard error, as random effects around 1 (15)."""
    nudged = replace(design, sensitivities=design.sensitivities + NUDGE).fitted(at)
    slopes = noise.weights * (nudged - expected) / NUDGE
    through_levels = (slopes * noise.loadings).sum(axis=0) / (noise.loadings**2).sum(axis=0).clip(1e-300)
    slopes -= noise.loadings * through_levels
    residuals = split(noise.weights * (noise.targets - expected), noise.directions)[1]

    precisions = (slopes**2 / noise.within_variances).sum(axis=(0, 2)) + 1e-9
    estimates = design.sensitivities + (slopes * residuals / noise.within_variances).sum(axis=(0, 2)) / precisions
    offsets = estimates - np.average(estimates, weights=precisions)
    between = max((precisions @ offsets**2 - (len(offsets) - 1)) / precisions.sum(), 0.0)
    reliability = between * precisions / (1 + between * precisions)
    return (1 + reliability * offsets).clip(0.2), np.sqrt(between * (1 - reliability))
