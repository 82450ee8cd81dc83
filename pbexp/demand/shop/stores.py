"""What sets a store apart: its level of each item, and its sensitivity to prices."""

from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.design import NUDGE, Design
from pbexp.demand.shop.noise import Noise, split
from pbexp.demand.shop.panel import Panel
from pbexp.demand.shop.terms import Coefficients


def first_sizes(panel: Panel) -> Floats:
    """Each store's average units of each item."""
    return (np.abs(panel.units).sum(axis=0) + 0.1 * panel.sizes) / (panel.seen.sum(axis=0) + 0.1)


def level_corrections(expected: Floats, noise: Noise) -> Floats:
    """The factors (store × item) that match each store's level, leaving each item's overall one to the fit."""
    weighted = noise.weights**2 * expected / noise.variances
    observed, predicted = (weighted * noise.targets).sum(axis=0) + 1, (weighted * expected).sum(axis=0) + 1
    overall = observed.sum(axis=0) / predicted.sum(axis=0)
    return (observed / predicted / overall.clip(0.1)).clip(0.2, 5)


def sensitivities(design: Design, at: Coefficients, expected: Floats, noise: Noise) -> tuple[Floats, Floats]:
    """Each store's own estimate, pulled towards 1 by as much as the stores' scatter allows, and its standard error."""
    past = design.past
    nudged = replace(design, sensitivities=design.sensitivities + NUDGE).units(at, past.conditions, past.components)[0]
    slopes = noise.weights * (nudged - expected) / NUDGE
    slopes -= noise.loadings * (slopes * noise.loadings).sum(axis=0) / (noise.loadings**2).sum(axis=0).clip(1e-300)
    departures = split(noise.weights * (noise.targets - expected), noise.directions)[1]
    precisions = (slopes**2 / noise.departure_variances).sum(axis=(0, 2)) + 1e-9
    estimates = design.sensitivities + (slopes * departures / noise.departure_variances).sum(axis=(0, 2)) / precisions
    offsets = estimates - np.average(estimates, weights=precisions)
    between = max((precisions @ offsets**2 - (len(offsets) - 1)) / precisions.sum(), 0.0)
    kept = between * precisions / (1 + between * precisions)
    return (1 + kept * offsets).clip(0.2), np.sqrt(between * (1 - kept))
