import numpy as np
import pytest

from pbexp import History, InputError, generate
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.portable import PortableFit, portable_fit
from tests.oracles import least_squares, one_discount


@pytest.fixture(params=[Fit.of, portable_fit], ids=["BLAS", "portable"])
def fit_of(request):
    return request.param


@pytest.mark.parametrize(("m", "n"), [(1, 20), (4, 51), (10, 3000)])
def test_fits_and_refits_equal_least_squares(fit_of, m, n):
    history, _ = generate(m, n, 0.5)
    fit, resamples = fit_of(history), np.random.RandomState(0).randint(0, n, (6, n))
    refits, blind = fit.refit(np.array([np.bincount(rows, minlength=n) for rows in resamples], dtype=float))
    assert not blind.any()
    for demand, rows in [(fit.demand, np.arange(n)), *((refits[k], rows) for k, rows in enumerate(resamples))]:
        intercepts, slopes = least_squares(history.prices[rows], history.units[rows])
        np.testing.assert_allclose(demand.intercepts, intercepts, atol=1e-8)
        np.testing.assert_allclose(demand.slopes, slopes, atol=1e-8)


@pytest.mark.parametrize("m", [1, 5, 12])
def test_a_portable_fit_serves_wherever_a_plain_one_does(m):
    history, _ = generate(m, 70, 0.5)
    portable, plain = portable_fit(history), Fit.of(history)
    assert isinstance(portable, PortableFit)
    for name in ("mean_prices", "mean_units", "varying", "residuals", "slope_covariance", "degrees_of_freedom"):
        np.testing.assert_allclose(getattr(portable, name), getattr(plain, name), atol=1e-10)
    np.testing.assert_allclose(portable.place(history.prices[3]), portable.basis[3], atol=1e-12)


def test_r2_is_the_squared_correlation_with_the_fit(fit_of):
    history, _ = generate(3, 100, 0.5)
    intercepts, slopes = least_squares(history.prices, history.units)
    fitted = intercepts + history.prices @ slopes.T
    expected = [np.corrcoef(fitted[:, j], history.units[:, j])[0, 1] ** 2 for j in range(3)]
    assert fit_of(history).r2 == pytest.approx(expected)


def test_stays_accurate_where_normal_equations_fail(fit_of):
    rng = np.random.RandomState(0)
    moves = rng.randn(200, 1) + 1e-4 * rng.randn(200, 3)
    prices, slopes = 1e6 + moves, rng.randn(3, 3)
    fit = fit_of(History(prices, 5 + (prices - 1e6) @ slopes.T))
    refits, blind = fit.refit(rng.poisson(1.0, (3, 200)).astype(float))
    assert not blind.any()
    np.testing.assert_allclose([fit.slopes, *refits.slopes], [slopes] * 4, atol=1e-8)


def test_a_subset_is_blind_to_exactly_the_prices_it_cannot_separate(fit_of):
    rng = np.random.RandomState(0)
    prices = rng.uniform(1, 2, (40, 4))
    prices[:20, 0] = 1.5
    prices[20:, 3] = 2 * prices[20:, 2]
    history = History(prices, rng.randn(40, 4))
    refits, blind = fit_of(history).refit(np.repeat(np.eye(2), 20, axis=1))
    assert blind.tolist() == [[True, False, False, False], [False, False, True, True]]
    np.testing.assert_allclose(
        refits[0].slopes[:, 1:], least_squares(prices[:20, 1:], history.units[:20])[1], atol=1e-8
    )


def test_a_constant_price_gets_no_slope(fit_of):
    history = one_discount()
    fit = fit_of(History(np.where([True, False], history.prices, 0.1), history.units))
    assert fit.varying.tolist() == [True, False]
    assert not fit.slopes[:, 1].any()


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        ([[1, 2, 1], [2, 1, 1], [3, 3, 2], [1, 1, 3]], "Too few periods: 4.* at least 5"),
        ([[1, 2, 3]] * 9, "No price ever changes"),
        ([[1 + k, 2 + k % 3, 3 + 3 * k] for k in range(9)], "items 'a', 'c' always move together"),
    ],
)
def test_what_cannot_be_fitted_is_named(fit_of, prices, message):
    with pytest.raises(InputError, match=message):
        fit_of(History(prices, np.ones_like(prices), "abc"))
