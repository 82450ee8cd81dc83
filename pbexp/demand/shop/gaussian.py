"""The normal posterior (12) of a linear model in which items have coefficients of their own and share others.

Its precision is block diagonal with a border, so the work grows in proportion to the number of items. The shocks
common to all items would fill it in; they are kept as further shared coefficients instead, and never looked at.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.demand.shop.terms import Coefficients, Prior


@dataclass(frozen=True, eq=False)
class Information:
    """The normal equations for a step away from `origin`, where the sum of squared residuals is `misfit`.

    `own` is items × own × own and `between` is items × own × shared. The scores are the right-hand sides.
    """

    origin: Coefficients
    own: Floats
    between: Floats
    shared: Floats
    own_scores: Floats
    shared_scores: Floats
    misfit: float


@dataclass(frozen=True, eq=False)
class Gaussian:
    """The shared coefficients are normal. Given them, each item's own are normal and independent of the others'.

    `coupling` says how far those fall as the shared ones rise. `deviance` is −2 × the log of the marginal
    likelihood, and `progress` the squared length of the step to the mean, in standard errors.
    """

    shared_mean: Floats
    shared_covariance: Floats
    own_mean: Floats
    own_covariance: Floats
    coupling: Floats
    named_size: int
    deviance: float
    progress: float

    @classmethod
    def of(cls, information: Information, prior: Prior) -> Self:
        origin, size = information.origin, information.origin.shared.shape[1]
        shocks = (0, len(information.shared) - size)

        # The prior adds its precision to the normal equations, and pulls towards its mean.
        offsets = prior.mean.plus(origin, -1)
        own_precision, shared_precision = prior.sd.own[0] ** -2, prior.sd.shared[0] ** -2
        own = information.own + own_precision[:, :, None] * np.eye(own_precision.shape[1])
        shared = information.shared + np.diag(np.pad(shared_precision, shocks))
        own_scores = information.own_scores + own_precision * offsets.own[0]
        shared_scores = information.shared_scores + np.pad(shared_precision * offsets.shared[0], shocks)

        # Eliminating each item's own coefficients leaves the Schur complement for the shared ones.
        own_covariance = np.linalg.inv(own)
        coupling = own_covariance @ information.between
        flat_coupling, flat_between = (each.reshape(own_scores.size, -1) for each in (coupling, information.between))
        complement = shared - flat_between.T @ flat_coupling
        shared_covariance = np.linalg.inv(complement).astype(np.float64, copy=False)
        shared_step = shared_covariance @ (shared_scores - own_scores.ravel() @ flat_coupling)
        own_step = (own_covariance @ own_scores[..., None])[..., 0] - coupling @ shared_step

        # The marginal likelihood (13): the fit at the mode, and the Occam factor.
        progress = shared_step @ shared_scores + (own_step * own_scores).sum()
        at_the_mode = information.misfit + prior.penalty(origin) - progress
        log_precision = np.linalg.slogdet(own)[1].sum() + np.linalg.slogdet(complement)[1]
        log_prior_precision = np.log(own_precision).sum() + np.log(shared_precision).sum()
        deviance = at_the_mode + log_precision - log_prior_precision

        shared_mean, own_mean = np.pad(origin.shared[0], shocks) + shared_step, origin.own[0] + own_step
        return cls(shared_mean, shared_covariance, own_mean, own_covariance, coupling, size, deviance, progress)

    @classmethod
    def of_shared(cls, mean: Floats, covariance: Floats) -> Self:
        """An ordinary multivariate normal."""
        return cls(mean, covariance, np.zeros((1, 1)), np.ones((1, 1, 1)), np.zeros((1, 1, len(mean))), len(mean), 0, 0)

    @property
    def mean(self) -> Coefficients:
        return Coefficients(self.shared_mean[None, : self.named_size], self.own_mean[None])

    @property
    def variances(self) -> Coefficients:
        through_shared = ((self.coupling @ self.shared_covariance) * self.coupling).sum(axis=-1)
        own = np.diagonal(self.own_covariance, axis1=1, axis2=2) + through_shared
        return Coefficients(np.diag(self.shared_covariance)[None, : self.named_size], own[None])

    def covariance_with(self, loadings: Coefficients) -> Coefficients:
        """Each coefficient's covariance with each of a stack of weighted sums of all coefficients."""
        flat_coupling = self.coupling.reshape(self.own_mean.size, -1)
        padded = np.pad(loadings.shared, ((0, 0), (0, len(self.shared_mean) - self.named_size)))
        shared = (padded - loadings.own.reshape(len(loadings), -1) @ flat_coupling) @ self.shared_covariance
        own = (loadings.own.swapaxes(0, 1) @ self.own_covariance).swapaxes(0, 1)
        return Coefficients(shared[:, : self.named_size], own - (shared @ flat_coupling.T).reshape(own.shape))

    def deviances_without(self, choices: Sequence[Ints], prior: Prior) -> Floats:
        """Those of the models in which each choice of shared coefficients is zero, by the Savage-Dickey ratio.

        All are solved at once: a coefficient that a choice lacks stands in its block with mean 0 and variance 1.
        """
        places = np.unique(np.concatenate(choices))
        chosen = np.zeros((len(choices), len(places)), dtype=bool)
        for row, choice in zip(chosen, choices, strict=True):
            row[np.searchsorted(places, choice)] = True
        means, both = self.shared_mean[places] * chosen, chosen[:, :, None] & chosen[:, None]
        blocks = np.where(both, self.shared_covariance[np.ix_(places, places)], np.eye(len(places)))
        after = (means * np.linalg.solve(blocks, means[..., None])[..., 0]).sum(axis=1) + np.linalg.slogdet(blocks)[1]
        prior_means, prior_sds = prior.mean.shared[0, places], prior.sd.shared[0, places]
        return self.deviance + after - chosen @ ((prior_means / prior_sds) ** 2 + 2 * np.log(prior_sds))

    def without(self, zeroed: Ints, prior: Prior) -> Self:
        """The posterior if these shared coefficients are known to be zero."""
        if not zeroed.size:
            return self
        gain = np.linalg.solve(self.shared_covariance[np.ix_(zeroed, zeroed)], self.shared_covariance[zeroed]).T
        shift = -gain @ self.shared_mean[zeroed]
        covariance = self.shared_covariance - gain @ self.shared_covariance[zeroed]
        covariance[zeroed], covariance[:, zeroed] = 0, 0  # or draws would depend on the rounding left there
        return replace(
            self,
            shared_mean=self.shared_mean + shift,
            shared_covariance=covariance,
            own_mean=self.own_mean - self.coupling @ shift,
            deviance=self.deviances_without([zeroed], prior).item(),
        )

    def given(self, known: Ints) -> Self:
        """With these shared coefficients known to be at their means."""
        block = self.shared_covariance[np.ix_(known, known)]
        gain = np.linalg.solve(block + 1e-12 * np.eye(len(known)), self.shared_covariance[known]).T
        return replace(self, shared_covariance=self.shared_covariance - gain @ self.shared_covariance[known])

    def draw(self, count: int, rng: np.random.Generator, ranks: Ints) -> Coefficients:
        """Models in pairs that lie opposite each other about the mean. Items get their random numbers by `ranks`."""
        if not count:
            return self.mean[:0]
        half = -(-count // 2)
        shared = rng.standard_normal((half, len(self.shared_mean))) @ square_root(self.shared_covariance).T
        own = (
            square_root(self.own_covariance) @ rng.standard_normal((*self.own_mean.shape, half))[ranks]
            - self.coupling @ shared.T
        )
        errors = Coefficients(shared[:, : self.named_size], own.transpose(2, 0, 1))
        return Coefficients.stacked([self.mean.plus(errors), self.mean.plus(errors, -1)])[:count]


def square_root(covariance: Floats) -> Floats:
    """A square root of a covariance that may be singular, or a hair short of it."""
    scales = np.sqrt(np.abs(np.diagonal(covariance, axis1=-2, axis2=-1)) + 1e-14)[..., None]
    correlation = covariance / scales / scales.swapaxes(-1, -2)
    try:
        return scales * np.linalg.cholesky(correlation + 1e-11 * np.eye(covariance.shape[-1]))
    except np.linalg.LinAlgError:
        values, axes = np.linalg.eigh(correlation)
        return scales * (axes * np.sqrt(values.clip(0))[..., None, :]) @ axes.swapaxes(-1, -2)
