"""How sales scatter around their expectation, and the whitening that makes the scatter independent.

A cell's variance grows with a power of its expected units. On top of that, all stores share a shock to each item in
each period, that shock lingers, and a part of it is common to all items. So each item and period is split in two: the
stores' weighted total (the *chain*), and their departures from it.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats

FLOOR = 0.05  # of an item's usual size: smaller expectations scatter as much as this


@dataclass(frozen=True, eq=False)
class Noise:
    """`targets` are the units to fit, and `weights` one over their standard deviations, or 0 in a gap.

    `loadings` are the weighted expected units, and so the direction in which a shock moves the stores. Each item has
    its `powers`, the `variances` of its weighted cells and the `shock_variances` of its log units. Those give the
    `chain_variances` (period × item). `departure_variances` also allow for departures not being independent.

    A chain keeps the share `autocorrelation` of the one that it `follows`, and two items' chains have the correlation
    `equicorrelation`. `count` is the number of independent observations that all this is worth.
    """

    targets: Floats
    weights: Floats
    loadings: Floats
    powers: Floats
    variances: Floats
    shock_variances: Floats
    chain_variances: Floats
    departure_variances: Floats
    autocorrelation: float
    equicorrelation: float
    follows: Bools
    count: float

    @cached_property
    def directions(self) -> Floats:
        return unit_length(self.loadings)

    @cached_property
    def present(self) -> Bools:
        """Period × item."""
        return self.weights.sum(axis=1) > 0

    def deviations(self, sizes: Floats, expected: Floats) -> Floats:
        """The standard deviation of each cell."""
        return np.sqrt(self.variances * scatter(sizes, expected, self.powers) ** 2 + self.shock_variances * expected**2)

    def whitened_chains(self, chains: Floats) -> Floats:
        """Period × item values, or a stack of them, with only the common shock left in their noise."""
        scores = chains / np.sqrt(self.chain_variances * (1 - self.equicorrelation))
        return innovations(scores, self.follows, self.autocorrelation)

    @cached_property
    def common_precision(self) -> Floats:
        """For each period, the precision of its common shock once all its whitened chains are seen."""
        return self.present.sum(axis=1) + (1 - self.equicorrelation) / max(self.equicorrelation, 1e-9)

    def misfits(self, expected: Floats) -> Floats:
        """Each item's sum of squared whitened residuals."""
        chains, departures = split(self.weights * (self.targets - expected), self.directions)
        white = self.whitened_chains(chains)
        common = white.sum(axis=1) / self.common_precision
        return (white * (white - common[:, None])).sum(axis=0) + (departures**2).sum(axis=(0, 1)) / (
            self.departure_variances
        )

    def scaled(self, factor: float) -> Self:
        """With every variance multiplied."""
        names = ("variances", "shock_variances", "chain_variances", "departure_variances")
        return replace(self, **{name: getattr(self, name) * factor for name in names})


def scatter(sizes: Floats, expected: Floats, powers: Floats) -> Floats:
    """What the standard deviation of a cell is in proportion to."""
    return sizes * np.maximum(np.abs(expected) / sizes, FLOOR) ** (powers / 2)


def split(values: Floats, directions: Floats) -> tuple[Floats, Floats]:
    """The chain of each period and item, and the stores' departures from it."""
    chains = np.einsum("...tsj,tsj->...tj", values, directions)
    return chains, values - chains[..., None, :] * directions


def unit_length(loadings: Floats) -> Floats:
    return loadings / np.sqrt((loadings**2).sum(axis=1, keepdims=True)).clip(1e-300)


def innovations(scores: Floats, follows: Bools, autocorrelation: float) -> Floats:
    """Without what lingers from the period before."""
    if not autocorrelation:
        return scores
    return np.where(
        follows, (scores - autocorrelation * np.roll(scores, 1, axis=-2)) / np.sqrt(1 - autocorrelation**2), scores
    )
