"""The posterior of the slopes under a prior whose strength is learned from the data.

Slopes are made unit-free: the change in an item's sales, in standard deviations of those sales, for a relative
change in a price. In those terms

    slope[j, k] = cross mean + scatter × z[j, k]          for j ≠ k
    slope[k, k] = own[k]     + scatter × z[k, k]          own[k] = own mean + own scatter × z[k]

with every z standard normal. The two means and `own` are integrated out exactly, and the two scatters over a
grid. The noise of least-squares slopes is the Kronecker product of the items' residual covariance and the
prices' inverse moments, so it is diagonal once both are rotated to their eigenvectors.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.linear.fit import Fit

# Grids of the two scatters, in units of the scale of their half-Cauchy priors.
SCATTERS = np.geomspace(0.03, 60, 15)
OWN_SCATTERS = np.geomspace(0.05, 8, 7)


@dataclass(frozen=True, eq=False)
class _Frame:
    """Unit-free, rotated and flattened coordinates for matrices of slopes."""

    unit: Floats
    item_axes: Floats
    price_axes: Floats

    def rotate(self, matrices: Floats) -> Floats:
        return (self.item_axes.T @ matrices @ self.price_axes).reshape(*matrices.shape[:-2], -1)

    def to_slopes(self, vectors: Floats) -> Floats:
        matrices = vectors.reshape(*vectors.shape[:-1], len(self.item_axes), -1)
        return self.item_axes @ matrices @ self.price_axes.T * self.unit


@dataclass(frozen=True, eq=False)
class SlopePosterior:
    """A mixture of normal distributions, one for each pair of scatters.

    Each row of `patterns` is what one effect (an item's own, or the cross mean) adds to the slopes. The first
    two axes of `weights` and `effect_covariances` are the grids.
    """

    frame: _Frame
    noise_covariance: Floats
    observed: Floats
    noise: Floats
    patterns: Floats
    scatters: Floats
    weights: Floats
    effects: Floats
    effect_covariances: Floats

    @classmethod
    def of(cls, fit: Fit) -> Self:
        m, varying = fit.history.m, fit.varying
        spreads = fit.history.units.std(axis=0)
        spreads[np.ptp(fit.history.units, axis=0) == 0] = np.inf  # such an item has no slopes and no noise
        scale = fit.mean_prices / spreads[:, None]
        covariance = _noise_covariance(fit)
        item_noise, item_axes = np.linalg.eigh(covariance / np.outer(spreads, spreads))
        price_moments = fit.slope_covariance * np.outer(fit.mean_prices, fit.mean_prices)
        price_noise, varying_axes = np.linalg.eigh(price_moments[np.ix_(varying, varying)])
        price_axes = np.eye(m)[:, varying] @ varying_axes
        frame = _Frame(np.divide(1, scale, out=np.zeros((m, m)), where=scale > 0), item_axes, price_axes)

        observed = frame.rotate(fit.slopes * scale)
        noise = np.outer(item_noise.clip(0), price_noise.clip(0)).ravel()
        own = (item_axes[varying, :, None] * price_axes[varying, None, :]).reshape(varying.sum(), -1)
        patterns = np.vstack([own, frame.rotate(1 - np.eye(m))])

        # The priors take their scale from the own slopes: all of an item's cross effects together are taken
        # to be of the order of its own effect, and each scatter to be a fraction of the effect that it scatters.
        own_size = float(np.sqrt(np.mean((own @ observed) ** 2))) or 1.0
        cross_size = own_size / max(m - 1, 1)
        scatters = cross_size / 2 * SCATTERS
        priors = np.zeros((len(OWN_SCATTERS), len(patterns), len(patterns)))
        priors[:, :-1, :-1] = own_size**2 * (100 + (OWN_SCATTERS[:, None, None] / 4) ** 2 * np.eye(len(own)))
        priors[:, -1, -1] = cross_size**2

        precisions = 1 / (scatters[:, None] ** 2 + noise)
        information = np.array([(patterns * row) @ patterns.T for row in precisions])[:, None] + np.linalg.inv(priors)
        covariances = np.linalg.inv(information)
        scores = (precisions * observed) @ patterns.T
        effects = np.einsum("sokl,sl->sok", covariances, scores)
        deviance = (precisions @ observed**2 - np.log(precisions).sum(axis=1))[:, None]
        deviance = deviance - np.einsum("sok,sk->so", effects, scores)
        deviance += np.linalg.slogdet(information)[1] + np.linalg.slogdet(priors)[1]
        weights = np.exp((deviance.min() - deviance) / 2) * np.outer(_half_cauchy(SCATTERS), _half_cauchy(OWN_SCATTERS))
        return cls(
            frame, covariance, observed, noise, patterns, scatters, weights / weights.sum(), effects, covariances
        )

    @property
    def mean(self) -> Floats:
        return self._shrink(self.observed)

    def covariance_with(self, loadings: Floats) -> Floats:
        """The covariance of each slope with the sum of `loadings * slopes`, averaged over the grid."""
        return self._shrink(self.noise * self.frame.rotate(loadings * self.frame.unit))

    def draw(self, count: int, rng: np.random.RandomState) -> Floats:
        """A stack of slope matrices."""
        cells = np.unravel_index(rng.choice(self.weights.size, count, p=self.weights.ravel()), self.weights.shape)
        roots = np.linalg.cholesky(self.effect_covariances[cells])
        effects = self.effects[cells] + (roots @ rng.standard_normal((count, len(self.patterns), 1)))[..., 0]
        trust = self._trust[cells[0]]
        shocks = self.frame.rotate(rng.standard_normal((count, *self.frame.unit.shape)))  # whatever the axes' signs
        centres = trust * self.observed + (1 - trust) * (effects @ self.patterns)
        return self.frame.to_slopes(centres + np.sqrt(trust * self.noise) * shocks)

    @property
    def _trust(self) -> Floats:
        """For each scatter, the weight that each observed coordinate keeps against the pooled effects."""
        return self.scatters[:, None] ** 2 / (self.scatters[:, None] ** 2 + self.noise)

    def _shrink(self, observed: Floats) -> Floats:
        """The posterior mean, at these weights, as the linear function of the observation that it is."""
        trust = self._trust
        scores = (trust / self.scatters[:, None] ** 2 * observed) @ self.patterns.T
        effects = np.einsum("so,sokl,sl->sk", self.weights, self.effect_covariances, scores)
        shrunk = self.weights.sum(axis=1)[:, None] * trust * observed + (1 - trust) * (effects @ self.patterns)
        return self.frame.to_slopes(shrunk.sum(axis=0))


def _half_cauchy(grid: Floats) -> Floats:
    """The prior mass of each point of a geometric grid."""
    return grid / (1 + grid**2)


def _noise_covariance(fit: Fit) -> Floats:
    """The residual covariance, with correlations faded where there are too few periods to estimate them."""
    covariance = fit.residuals.T @ fit.residuals / fit.degrees_of_freedom
    doubt = min(1.0, (fit.history.m / fit.degrees_of_freedom) ** 2)
    return (1 - doubt) * covariance + doubt * np.diag(np.diag(covariance))
