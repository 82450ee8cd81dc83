"""The bordered solver and the whitening, against generalised least squares written out in full."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from pbexp import read_sales
from pbexp.demand.shop.evidence.history import HistoryEvidence
from pbexp.demand.shop.fitting import FormFit
from pbexp.demand.shop.forms import FORMS
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.terms import Coefficients
from pbexp.panel.panel import Panel
from tests.shops import noisy, scattered, straight_demand, table


def flat(models):
    return np.hstack([models.shared, models.own.reshape(len(models), -1)])


@pytest.fixture(scope="module", params=[30, 180], ids=["fewer shocks than coefficients", "more"])
def regression(request):
    """A fit, and its Jacobian, residuals and noise covariance made without any of the solver's structure."""
    rng, periods = np.random.default_rng(1), request.param
    prices = scattered(rng, periods)
    shocks = rng.normal(0, 0.05, (periods + 1, 1)) + rng.normal(0, 0.04, (periods + 1, 3))
    units = noisy(rng, straight_demand(prices) * np.exp(shocks[1:] + 0.8 * shocks[:-1]), 0.01)
    frame = table(prices, units, promo=rng.random((periods, 3)) < 0.3).assign(date=np.arange(periods).repeat(3))
    fit = FormFit.first(HistoryEvidence.of(Panel.of(read_sales(frame))), FORMS["share"])
    past, noise, size = fit.design.evidence, fit.noise, fit.best.shared.shape[1]
    assert min(noise.model.autocorrelation, noise.model.equicorrelation) > 0.1

    nudges = 1e-6 * np.eye(flat(fit.best).size)
    nudged = fit.best.plus(Coefficients(nudges[:, :size], nudges[:, size:].reshape(len(nudges), 3, -1)))
    moved = fit.design.units(nudged, past.conditions, past.components)
    jacobian = ((moved - fit.expected) / 1e-6).reshape(len(nudges), -1).T
    lags = np.abs(np.subtract.outer(np.arange(periods), np.arange(periods)))
    correlation = np.kron(
        noise.model.autocorrelation**lags, noise.model.equicorrelation + (1 - noise.model.equicorrelation) * np.eye(3)
    )
    deviations = (np.sqrt(noise.pooled_variances) / noise.weights[:, 0]).ravel()
    return fit, jacobian, (noise.targets - fit.expected).ravel(), correlation * np.outer(deviations, deviations)


def by_hand(regression, prior, zeroed=()):
    """The posterior mean and covariance, and the deviance."""
    fit, jacobian, residuals, covariance = regression
    means, variances = flat(prior.mean)[0].copy(), flat(prior.sd)[0] ** 2
    means[list(zeroed)], variances[list(zeroed)] = 0, 0
    surprise = residuals + jacobian @ (flat(fit.best)[0] - means)
    marginal = covariance + jacobian * variances @ jacobian.T
    gain = np.linalg.solve(marginal, jacobian * variances).T
    deviance = -2 * multivariate_normal(cov=marginal).logpdf(surprise)
    return means + gain @ surprise, np.diag(variances) - gain @ jacobian * variances, deviance


def test_the_posterior_is_that_of_generalised_least_squares(regression):
    fit = regression[0]
    mean, covariance, _ = by_hand(regression, fit.prior)
    errors = np.sqrt(np.diag(covariance))
    assert np.abs((flat(fit.posterior.mean)[0] - mean) / errors).max() < 0.01
    np.testing.assert_allclose(flat(fit.posterior.variances)[0], errors**2, rtol=0.01)
    loadings = fit.prior.mean.plus(fit.prior.sd)
    difference = flat(fit.posterior.covariance_with(loadings))[0] - covariance @ flat(loadings)[0]
    assert np.abs(difference / errors).max() < 0.01


def test_differences_of_evidence_are_those_of_the_marginal_likelihood(regression):
    fit = regression[0]
    wider, zeroed = fit.prior.rescaled({"cross": 3}), fit.prior.indices(["dip"])
    ours = np.array([Gaussian.of(fit.information, wider).deviance, fit.posterior.without(zeroed, fit.prior).deviance])
    theirs = np.array([by_hand(regression, wider)[2], by_hand(regression, fit.prior, zeroed)[2]])
    np.testing.assert_allclose(ours - fit.posterior.deviance, theirs - by_hand(regression, fit.prior)[2], atol=0.02)


def test_draws_have_the_posteriors_moments_with_a_term_zeroed(regression):
    fit = regression[0]
    zeroed = fit.prior.indices(["dip"])
    mean, covariance, _ = by_hand(regression, fit.prior, zeroed)
    draws = flat(fit.posterior.without(zeroed, fit.prior).draw(8000, np.random.default_rng(0), np.arange(3)))
    scales = np.sqrt(np.diag(covariance).clip(1e-8))
    assert np.abs((draws.mean(axis=0) - mean) / scales).max() < 0.01
    assert np.abs((np.cov(draws.T) - covariance) / np.outer(scales, scales)).max() < 0.1
