"""The prior knowledge that today's prices were not set blindly.

An item's profit gradient (18) is zero if its price is right. A fit's errors show up as gradients, and an optimiser
takes each for an opening. So the true gradients get a normal prior around zero (19), whose standard deviations are
learnt: gradients no larger than their errors are shrunk away, and clear ones stay (20).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.terms import Coefficients
from pbexp.demand.shop.zone import Zone

Margins: TypeAlias = Callable[[Floats], Floats]  # what a unit earns at each price

PROBE = 1e-3  # in logs of a price
# The grids over which the two standard deviations of (19) are integrated.
COMMON_SDS = np.geomspace(0.03, 3, 7)
OWN_SDS = np.array([0.03, 0.06, 0.12, 0.24, 0.4, 0.998 * ASSUMED.blind_gradient_sd])


@dataclass(frozen=True, eq=False)
class Pricing:
    """Someone with an eye on these `margins` set the `chosen` items' `prices`."""

    prices: Floats
    margins: Margins
    chosen: Bools


@dataclass(frozen=True, eq=False)
class Gradients:
    """One form's profit gradients (18), linear in its coefficients: `values` at `origin`, changing by `loadings`.

    `structure` are the places of the coefficients that bend every item's response at once. `ranks` are those of
    all the items, and `chosen_ranks` those among the items that have a gradient.
    """

    origin: Coefficients
    values: Floats
    loadings: Coefficients
    structure: Ints
    ranks: Ints
    chosen_ranks: Ints

    @classmethod
    def of(cls, zone: Zone, origin: Coefficients, pricing: Pricing) -> Self:
        design, prices = zone.fit.design, pricing.prices
        each = np.eye(len(prices))[pricing.chosen]
        lists = prices * np.exp(PROBE * np.vstack([each, -each]))
        # An item that sells next to nothing on average can still matter, if its sales swing.
        volumes = np.maximum(zone.units(origin, prices[None, None])[0, 0], zone.sizes * design.evidence.items.swings)
        per_revenue = np.diag(1 / (volumes * prices)[pricing.chosen])
        central_differences = np.hstack([per_revenue, -per_revenue]) / (2 * PROBE)
        weights = central_differences[:, :, None] * pricing.margins(lists)
        values = np.tensordot(weights, zone.units(origin, lists[None])[0])
        structure = design.prior.indices([term.name for term in design.price_terms if not term.own and not term.learnt])
        ranks = design.evidence.items.ranks
        chosen_ranks = np.argsort(np.argsort(ranks[pricing.chosen]))
        return cls(origin, values, zone.loadings(origin, lists, weights), structure, ranks, chosen_ranks)

    def at(self, models: Coefficients) -> Floats:
        return self.values + models.plus(self.origin, -1).dot(self.loadings)


@dataclass(frozen=True, eq=False)
class NearOptimal:
    """One candidate's posterior under the prior (19), which is a mixture over pairs of standard deviations.

    The gradients are rotated onto `axes` along which their `errors` (variances) are independent; the first is their
    mean. `covariances` are each coefficient's with each of those. `sds` and `chances` have a row for each pair, and
    `log_evidence` reweighs the candidate.
    """

    posterior: Gaussian
    gradients: Gradients
    axes: Floats
    errors: Floats
    covariances: Coefficients
    sds: Floats
    chances: Floats
    log_evidence: float

    @classmethod
    def of(cls, posterior: Gaussian, gradients: Gradients) -> Self:
        axes, errors, covariances = _independent_axes(posterior, gradients)
        sds, log_priors = _pairs_of_sds(len(errors))
        fitted = axes @ gradients.at(posterior.mean)[0]
        variances = errors + sds**2
        log_densities = -(fitted**2 / variances + np.log(variances)) / 2

        log_joint = log_priors + log_densities.sum(axis=1)
        log_marginal = np.logaddexp.reduce(log_joint)
        # Candidates are reweighed only by how well they explain the mean gradient.
        log_without_mean = np.logaddexp.reduce(log_joint - log_densities[:, 0])
        chances = np.exp(log_joint - log_marginal)
        return cls(posterior, gradients, axes, errors, covariances, sds, chances, log_marginal - log_without_mean)

    @property
    def mean(self) -> Coefficients:
        """The Kalman update (20), averaged over the pairs."""
        fitted = self.gradients.at(self.posterior.mean) @ self.axes.T
        precisions = self.chances @ (1 / (self.errors + self.sds**2))
        return self.posterior.mean.plus(self.covariances.mixed(fitted * precisions), -1)

    def draw(self, count: int, rng: np.random.Generator) -> Coefficients:
        """By Matheron's rule: a plain draw, corrected for the gap between its gradients and a draw from their prior."""
        plain = self.posterior.draw(count, rng, self.gradients.ranks)
        sds = self.sds[rng.choice(len(self.chances), count // 2, p=self.chances / self.chances.sum())]
        wanted = sds * (rng.standard_normal(sds.shape)[:, self.gradients.chosen_ranks] @ self.axes.T)
        gaps = self.gradients.at(plain) @ self.axes.T - np.vstack([wanted, -wanted])
        return plain.plus(self.covariances.mixed(gaps / np.tile(self.errors + sds**2, (2, 1))), -1)


def _independent_axes(posterior: Gaussian, gradients: Gradients) -> tuple[Floats, Floats, Coefficients]:
    """The axes, the variance of the gradients along each, and their covariances with the coefficients."""
    count = len(gradients.values)
    mean_axis, contrasts = np.split(np.linalg.svd(np.ones((1, count)))[2], [1])
    mean_loadings = gradients.loadings.mixed(mean_axis)
    with_mean = posterior.covariance_with(mean_loadings)

    # Many items could be made to look alike by bending what they share. That is no evidence, so it is held still.
    with_each = posterior.given(gradients.structure).covariance_with(gradients.loadings)
    contrast_variances, rotation = np.linalg.eigh(contrasts @ with_each.dot(gradients.loadings) @ contrasts.T)
    axes = np.vstack([mean_axis, rotation.T @ contrasts])
    covariances = Coefficients.stacked([with_mean, with_each.mixed(axes[1:])])

    # Sales with next to no noise can round a variance below what its covariances imply, by Cauchy and Schwarz.
    variances = np.abs(posterior.shared_covariance.diagonal()[: posterior.named_size]) + ASSUMED.least_variance
    implied = (covariances.shared**2 / variances).max(axis=1, initial=ASSUMED.least_variance)
    measured = np.maximum(np.r_[with_mean.dot(mean_loadings).item(), contrast_variances], implied)

    # What every form misjudges is an error of the gradients too, and is corrected through the same coefficients.
    errors = measured + ASSUMED.misspecification**2 * np.r_[1 + count, np.ones(count - 1)]
    return axes, errors, covariances.mixed(np.diag(errors / measured))


def _pairs_of_sds(count: int) -> tuple[Floats, Floats]:
    """For each pair in (19): the standard deviation along each axis, and the log of its prior weight."""
    common, own = np.reshape(np.meshgrid(COMMON_SDS, OWN_SDS), (2, -1))
    of_the_mean = np.sqrt(count * common**2 + own**2)
    # The posterior already holds the forms' own prior of the contrasts, so that normal density is divided out. The
    # quotient is a wider normal density, times the ratio of the two standard deviations for each contrast.
    of_a_contrast = (own**-2 - ASSUMED.blind_gradient_sd**-2) ** -0.5
    log_normalisers = (count - 1) * np.log(of_a_contrast / own)
    sds = np.column_stack([of_the_mean, np.outer(of_a_contrast, np.ones(count - 1))])
    return sds, np.log(_prior_weights(common, own)) + log_normalisers


def _prior_weights(common: Floats, own: Floats) -> Floats:
    """How plausible each pair of standard deviations is before any data, up to a constant.

    The grids are even in logs, and two beliefs thin them out. A whole range is seldom far from its best prices: the
    first factor is a half at a `common` of 0.4, and a tenth at 1.2. And a shop that misjudges single prices seldom has
    their common level just right: the second is a half where `own` is three times `common`.
    """
    range_is_near = 1 / (1 + (common / ASSUMED.ordinary_gradient_sd) ** 2)
    level_errs_too = 1 / (1 + own / (ASSUMED.own_over_common_gradient * common))
    return range_is_near * level_errs_too


def drawn_gradients(fitted: Floats, covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Draws under (19) from a model whose only coefficients are the gradients."""
    size = len(fitted)
    posterior = Gaussian.of_shared(fitted, covariance)
    loadings = Coefficients(np.eye(size), np.zeros((size, 1, 1)))
    gradients = Gradients(posterior.mean, fitted, loadings, np.arange(0), np.arange(1), np.arange(size))
    return NearOptimal.of(posterior, gradients).draw(count, rng).shared
