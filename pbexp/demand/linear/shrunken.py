"""The shrunken demand model: pooled slopes, and caution about moving all prices the same way.

Pooling cannot reduce the error that all slopes share, and that error decides whether every price should go up
or down. Call the gain from raising all prices in proportion the *tilt*. It is the sum of each price's own
gain. If past prices were not biased as a whole, those gains scatter around zero, so their spread says how
large a tilt to expect. The prior on the tilt is Cauchy with that scale, widened by the tilt's own standard
error, and gives way to clear evidence.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.model import Demand
from pbexp.demand.linear.posterior import SlopePosterior

Z = np.linspace(-8, 8, 1601)  # standard scores over which the tilt is integrated


@dataclass(frozen=True, eq=False)
class ShrunkenFit:
    """The posterior of demand.

    `loadings` turn a change of slopes into one of the tilt's standard score, and `response` turns it back.
    `tilt_mass` is the posterior of that score, over Z, once its prior is applied.
    """

    fit: Fit
    pooled: SlopePosterior
    pooled_mean: Floats
    loadings: Floats
    response: Floats
    tilt_mass: Floats

    @classmethod
    def of(cls, fit: Fit, costs: Floats) -> Self:
        pooled = SlopePosterior.of(fit)
        slopes = pooled.mean
        loadings = np.outer(fit.mean_prices - costs, fit.mean_prices)
        covariance = pooled.covariance_with(loadings)
        error = float(np.sqrt(max(np.sum(loadings * covariance), 0.0)))
        gains = (fit.mean_prices * fit.mean_units + (loadings * slopes).sum(axis=0))[fit.varying]

        mass = np.exp(-(Z**2) / 2)
        if error > 0 and len(gains) > 1:
            expected = len(gains) * gains.var(ddof=1) + error**2
            mass /= expected + (gains.sum() + error * Z) ** 2
        per_error = 1 / error if error > 0 else 0.0
        return cls(fit, pooled, slopes, loadings * per_error, covariance * per_error, mass / mass.sum())

    @property
    def demand(self) -> Demand:
        """The posterior mean. Earnings are linear in the model, so its optimum has the best expected earnings."""
        return self.fit.through_means(self.fit.mean_units, self.pooled_mean + self.response * (self.tilt_mass @ Z))

    def draw(self, count: int, rng: np.random.RandomState) -> Demand:
        """A stack of models drawn from the posterior."""
        slopes = self.pooled.draw(count, rng)
        drawn_scores = np.tensordot(slopes - self.pooled_mean, self.loadings)
        scores = np.interp((rng.permutation(count) + 0.5) / count, self.tilt_mass.cumsum() - self.tilt_mass / 2, Z)
        slopes += np.multiply.outer(scores - drawn_scores, self.response)
        mean_errors = rng.standard_normal((count, self.fit.history.m)) @ self._mean_error_root()
        return self.fit.through_means(self.fit.mean_units + mean_errors, slopes)

    def _mean_error_root(self) -> Floats:
        covariance = self.pooled.noise_covariance / self.fit.history.n
        errors = np.sqrt(np.diag(covariance))
        scale = np.divide(1, errors, out=np.zeros_like(errors), where=errors > 0)
        values, axes = np.linalg.eigh(covariance * np.outer(scale, scale))
        return (axes * np.sqrt(values.clip(0))) @ axes.T * errors
