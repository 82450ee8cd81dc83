"""How sales scatter around their expectation (7, 8), and the whitening that makes the scatter independent.

Each item's stores in a period are split in two: their weighted total, which is *pooled*, and their departures from
it, which lie *within* it. Shocks that all stores share show only in the first.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.assumptions import ASSUMED


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """The parameters of (7) and (8). Each item has its `powers`, cell `variances` and `shock_variances`.

    Pooled residuals have this `autocorrelation` in time and `equicorrelation` between items. Residuals within a period
    count as if their variance were `design_effect` times as large.
    """

    powers: Floats
    variances: Floats
    shock_variances: Floats
    autocorrelation: float
    equicorrelation: float
    design_effect: float

    def deviations(self, sizes: Floats, expected: Floats) -> Floats:
        """The standard deviation of each cell (7)."""
        own = self.variances * scatter(sizes, expected, self.powers) ** 2
        return np.sqrt(own + self.shock_variances * expected**2)


@dataclass(frozen=True, eq=False)
class Noise:
    """A `model` of the noise, laid over the cells of a fit.

    `targets` are the units to fit, and `weights` one over their scatter, or 0 in a gap. `loadings` are the weighted
    expected units, and so the direction in which a shock moves the stores. `count` is the number of independent
    observations that all this is worth.
    """

    model: NoiseModel
    targets: Floats
    weights: Floats
    loadings: Floats
    present: Bools
    steps: Ints
    count: float

    @cached_property
    def directions(self) -> Floats:
        return unit_length(self.loadings)

    @cached_property
    def pooled_variances(self) -> Floats:
        """Period × item."""
        return self.model.variances + self.model.shock_variances * (self.loadings**2).sum(axis=1)

    @property
    def within_variances(self) -> Floats:
        return self.model.variances * self.model.design_effect

    @cached_property
    def follows(self) -> Bools:
        return following(self.present, self.steps)

    def whitened(self, pooled: Floats) -> Floats:
        """Period × item values, or a stack of them, with only the shock common to all items left in their noise."""
        scores = pooled / np.sqrt(self.pooled_variances * (1 - self.model.equicorrelation))
        return innovations(scores, self.follows, self.model.autocorrelation)

    @cached_property
    def common_precision(self) -> Floats:
        """For each period, the precision of its common shock once all its whitened residuals are seen."""
        correlation = self.model.equicorrelation
        return (self.weights.sum(axis=1) > 0).sum(axis=1) + (1 - correlation) / max(correlation, 1e-9)

    def misfit(self, expected: Floats) -> float:
        """The sum of squared whitened residuals, Q in (11)."""
        pooled, within = split(self.weights * (self.targets - expected), self.directions)
        white = self.whitened(pooled)
        explained_by_common_shocks = white.sum(axis=1) ** 2 / self.common_precision
        return float((white**2).sum() - explained_by_common_shocks.sum() + (within**2 / self.within_variances).sum())

    def scaled(self, factor: float) -> Self:
        """With every variance multiplied."""
        variances, shock_variances = factor * self.model.variances, factor * self.model.shock_variances
        return replace(self, model=replace(self.model, variances=variances, shock_variances=shock_variances))


def scatter(sizes: Floats, expected: Floats, powers: Floats) -> Floats:
    """What the standard deviation of a cell's own noise is in proportion to."""
    return sizes * np.maximum(np.abs(expected) / sizes, ASSUMED.least_expected) ** (powers / 2)


def split(values: Floats, directions: Floats) -> tuple[Floats, Floats]:
    """The pooled value of each period and item, and what lies within it."""
    pooled = np.einsum("...tsj,tsj->...tj", values, directions)
    return pooled, values - pooled[..., None, :] * directions


def unit_length(loadings: Floats) -> Floats:
    return loadings / np.sqrt((loadings**2).sum(axis=1, keepdims=True)).clip(1e-300)


def following(present: Bools, steps: Ints) -> Bools:
    """Where an item is present both in a period and in the one just before."""
    usual_gap = np.median(np.diff(steps)) if len(steps) > 1 else 1
    adjacent = np.diff(steps, prepend=-np.inf) <= usual_gap
    return present & np.roll(present, 1, axis=0) & adjacent[:, None]


def innovations(scores: Floats, follows: Bools, autocorrelation: float) -> Floats:
    """What is new in each period of an AR(1) series: the Prais-Winsten transform."""
    if not autocorrelation:
        return scores
    new = (scores - autocorrelation * np.roll(scores, 1, axis=-2)) / np.sqrt(1 - autocorrelation**2)
    return np.where(follows, new, scores)
