"""The posterior of the slopes under a prior whose strength is learned from the data.

For unit-free slopes, and with every z standard normal, the prior is

    slope[j, k] = cross mean + scatter × z[j, k]          for j ≠ k
    slope[k, k] = own[k]     + scatter × z[k, k]          own[k] = own mean + own scatter × z[k]

Call each `own[k]` and the cross mean an *effect*, and what it adds to the slopes its *pattern*. In a `Frame`, the
least-squares slopes are then a regression with independent errors:

    observed = effects @ patterns + error                 variance of error = scatter² + noise

Given the two scatters everything is normal, and the effects are integrated out exactly. The scatters are integrated
over a grid. In subscripts, s and o run over the grids of scatter and own scatter, and k and l over the effects.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.frame import Frame

# Grids of the two scatters, in units of the scale of their half-Cauchy priors.
SCATTERS = np.geomspace(0.03, 60, 15)
OWN_SCATTERS = np.geomspace(0.05, 8, 7)

# The priors' scales. All of an item's cross effects together are taken to be of the size of its own effect.
OWN_MEAN_SCALE = 10  # of the own slopes' size: next to no opinion
OWN_SCATTER_SCALE = 1 / 4  # of the own slopes' size
SCATTER_SCALE = 1 / 2  # of a cross slope's size


@dataclass(frozen=True, eq=False)
class SlopePosterior:
    """A mixture of normal distributions, one for each pair of scatters.

    `weights` are the pairs' probabilities, and `effects` and `effect_covariances` the effects' moments given a pair.
    """

    frame: Frame
    noise_covariance: Floats
    patterns: Floats
    scatters: Floats
    weights: Floats
    effects: Floats
    effect_covariances: Floats

    @classmethod
    def of(cls, fit: Fit) -> Self:
        m, noise_covariance = fit.history.m, _noise_covariance(fit)
        frame = Frame.of(fit, noise_covariance)
        own_patterns, cross_pattern = frame.of_own_slopes(fit.varying), frame.rotate(1 - np.eye(m))
        patterns = np.vstack([own_patterns, cross_pattern])

        own_slopes = own_patterns @ frame.observed
        own_size = float(np.sqrt(np.mean(own_slopes**2))) or 1.0
        cross_size = own_size / max(m - 1, 1)
        scatters = SCATTER_SCALE * cross_size * SCATTERS
        priors = _effect_priors(len(own_slopes), own_size, cross_size)

        precisions = 1 / (scatters[:, None] ** 2 + frame.noise)
        effects, covariances, deviances = _regress(frame.observed, precisions, patterns, priors)
        likelihoods = np.exp((deviances.min() - deviances) / 2)
        weights = likelihoods * np.outer(_half_cauchy(SCATTERS), _half_cauchy(OWN_SCATTERS))
        return cls(frame, noise_covariance, patterns, scatters, weights / weights.sum(), effects, covariances)

    @property
    def mean(self) -> Floats:
        return self._shrink(self.frame.observed)

    def covariance_with(self, loadings: Floats) -> Floats:
        """The covariance of each slope with the sum of `loadings * slopes`, averaged over the grid.

        A normal posterior's covariance is that of the noise, shrunk as an observation is.
        """
        return self._shrink(self.frame.noise * self.frame.rotate(loadings * self.frame.unit))

    def draw(self, count: int, rng: np.random.RandomState) -> Floats:
        """A stack of slope matrices: first the scatters, then the effects given those, and then the slopes."""
        frame = self.frame
        pairs = rng.choice(self.weights.size, count, p=self.weights.ravel())
        s, o = np.unravel_index(pairs, self.weights.shape)

        roots = np.linalg.cholesky(self.effect_covariances[s, o])
        effects = self.effects[s, o] + (roots @ rng.standard_normal((count, len(self.patterns), 1)))[..., 0]

        trust = self._trust[s]
        centres = trust * frame.observed + (1 - trust) * (effects @ self.patterns)
        shocks = frame.rotate(rng.standard_normal((count, *frame.unit.shape)))  # the same whatever the axes' signs
        return frame.to_slopes(centres + np.sqrt(trust * frame.noise) * shocks)

    @property
    def _trust(self) -> Floats:
        """For each scatter, the weight that each observed coordinate keeps against the pooled effects."""
        return self.scatters[:, None] ** 2 / (self.scatters[:, None] ** 2 + self.frame.noise)

    def _shrink(self, observed: Floats) -> Floats:
        """The posterior mean, at these weights, as the linear function of the observation that it is."""
        precisions = 1 / (self.scatters[:, None] ** 2 + self.frame.noise)
        scores = (precisions * observed) @ self.patterns.T
        weighted_effects = np.einsum("so,sokl,sl->sk", self.weights, self.effect_covariances, scores)
        kept = self.weights.sum(axis=1)[:, None] * self._trust * observed
        pooled = (1 - self._trust) * (weighted_effects @ self.patterns)
        return self.frame.to_slopes((kept + pooled).sum(axis=0))


def _effect_priors(items: int, own_size: float, cross_size: float) -> Floats:
    """For each own scatter, the effects' prior covariance. The own effects share their mean, and so its variance."""
    own_scatters = OWN_SCATTER_SCALE * own_size * OWN_SCATTERS
    priors = np.zeros((len(own_scatters), items + 1, items + 1))
    priors[:, :items, :items] = (OWN_MEAN_SCALE * own_size) ** 2 + np.multiply.outer(own_scatters**2, np.eye(items))
    priors[:, items, items] = cross_size**2
    return priors


def _regress(observed: Floats, precisions: Floats, patterns: Floats, priors: Floats) -> tuple[Floats, Floats, Floats]:
    """For each row of precisions and each prior: the effects' mean and covariance, and −2 log P(observed)."""
    from_data = np.array([(patterns * row) @ patterns.T for row in precisions])
    information = from_data[:, None] + np.linalg.inv(priors)
    covariances = np.linalg.inv(information)
    scores = (precisions * observed) @ patterns.T
    effects = np.einsum("sokl,sl->sok", covariances, scores)

    unexplained = (precisions @ observed**2)[:, None] - np.einsum("sok,sk->so", effects, scores)
    for_errors = -np.log(precisions).sum(axis=1)[:, None]  # these two make up the log determinant of its covariance
    for_effects = np.linalg.slogdet(information)[1] + np.linalg.slogdet(priors)[1]
    return effects, covariances, unexplained + for_errors + for_effects


def _half_cauchy(grid: Floats) -> Floats:
    """The prior mass of each point of a geometric grid."""
    return grid / (1 + grid**2)


def _noise_covariance(fit: Fit) -> Floats:
    """The residual covariance, with correlations faded where there are too few periods to estimate them."""
    covariance = fit.residuals.T @ fit.residuals / fit.degrees_of_freedom
    doubt = min(1.0, (fit.history.m / fit.degrees_of_freedom) ** 2)
    return (1 - doubt) * covariance + doubt * np.diag(np.diag(covariance))
