import numpy as np
import pytest
from scipy.stats import multivariate_normal

from pbexp import History, generate
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.posterior import OWN_SCATTERS, SCATTERS, SlopePosterior
from pbexp.demand.linear.shrunken import ShrunkenFit


@pytest.fixture(scope="module")
def fit():
    return Fit.of(generate(3, 80, 0.4, market="common-shocks")[0])


@pytest.fixture(scope="module")
def dense(fit):
    """The same posterior with every covariance written out: its mean, and the mean of its covariances."""
    scale = (fit.mean_prices / fit.history.units.std(axis=0)[:, None]).ravel()
    noise = np.kron(SlopePosterior.of(fit).noise_covariance, fit.slope_covariance) * np.outer(scale, scale)
    observed, own = fit.slopes.ravel() * scale, np.eye(3).ravel()
    size = np.sqrt(own @ observed**2 / 3)
    weights, means, covariances = [], [], []
    for scatter in SCATTERS:
        for own_scatter in OWN_SCATTERS:
            prior = np.diag((scatter / 4) ** 2 + own * (own_scatter / 4) ** 2)
            prior = size**2 * (prior + 100 * np.outer(own, own) + np.outer(1 - own, 1 - own) / 4)
            mass = scatter / (1 + scatter**2) * own_scatter / (1 + own_scatter**2)
            weights.append(mass * multivariate_normal(cov=prior + noise).pdf(observed))
            gain = prior @ np.linalg.inv(prior + noise)
            means.append(gain @ observed / scale)
            covariances.append(gain @ noise / np.outer(scale, scale))
    return (
        np.average(means, 0, weights),
        np.average(covariances, 0, weights),
        np.cov(means, rowvar=False, aweights=weights, ddof=0),
    )


def test_the_mean_and_covariance_equal_the_dense_formulas(fit, dense):
    posterior, loadings = SlopePosterior.of(fit), np.arange(9.0)
    np.testing.assert_allclose(posterior.mean.ravel(), dense[0], atol=1e-8)
    np.testing.assert_allclose(
        posterior.covariance_with(loadings.reshape(3, 3)).ravel(), dense[1] @ loadings, atol=1e-7
    )


def test_draws_have_the_posterior_moments(fit, dense):
    mean, within, between = dense
    errors = np.sqrt(np.diag(within + between))
    draws = SlopePosterior.of(fit).draw(40_000, np.random.RandomState(0)).reshape(-1, 9)
    assert np.abs((draws.mean(axis=0) - mean) / errors).max() < 0.025
    assert np.abs((np.cov(draws.T) - within - between) / np.outer(errors, errors)).max() < 0.04


def test_shrunken_draws_centre_on_the_shrunken_model(fit):
    shrunken = ShrunkenFit.of(fit, np.zeros(3))
    draws = shrunken.draw(20_000, np.random.RandomState(0))
    assert np.abs((draws.slopes.mean(axis=0) - shrunken.demand.slopes) / draws.slopes.std(axis=0)).max() < 0.04
    at_usual = draws.units(fit.mean_prices)
    np.testing.assert_allclose(np.cov(at_usual.T), np.cov(fit.residuals.T) / 80, rtol=0.12)


@pytest.mark.parametrize("m", [1, 2, 6])
def test_without_noise_nothing_is_shrunk(m):
    history, truth = generate(m, 50, 0.0)
    np.testing.assert_allclose(ShrunkenFit.of(Fit.of(history), np.zeros(m)).demand.slopes, truth.slopes, atol=1e-7)


def test_items_whose_price_or_sales_never_change_get_no_slopes():
    history, _ = generate(4, 60, 0.5)
    history.prices[:, 1], history.units[:, 2] = 2.0, 0.0
    shrunken = ShrunkenFit.of(Fit.of(History(history.prices, history.units)), np.zeros(4))
    for slopes in (shrunken.demand.slopes, *shrunken.draw(3, np.random.RandomState(0)).slopes):
        assert np.isfinite(slopes).all()
        assert not slopes[:, 1].any()
        assert not slopes[2].any()
