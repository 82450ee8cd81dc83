import numpy as np
import pytest
from scipy.optimize import minimize

from pbexp import History, cross_validated_revenue, estimate_bounds, generate

BOX = {"p_min": 0.5, "p_max": 1.1}


def worst_case(history, size, costs):
    """From the covariance of all the coefficients, written out."""
    design = np.c_[np.ones(history.n), history.prices]
    coefficients = np.linalg.lstsq(design, history.units, rcond=None)[0]
    residuals = history.units - design @ coefficients
    noise = residuals.T @ residuals / (history.n - history.m - 1)
    covariance = np.kron(np.linalg.inv(design.T @ design), noise)

    def earned(prices):
        weights = np.kron([1, *prices], prices - costs)
        return weights @ coefficients.ravel() - size * np.sqrt(weights @ covariance @ weights)

    return earned


@pytest.mark.parametrize(("m", "size", "cost"), [(1, 2, 0), (2, 0.5, 0), (3, 4, 0.2), (3, 2, 0.7), (5, 1, 0)])
def test_no_local_search_finds_a_better_worst_case(m, size, cost):
    plain, _ = generate(m, 40, 0.8, seed=23)
    history = History(plain.prices, plain.units, costs=cost or None)
    earned, answer = worst_case(history, size, cost), estimate_bounds(history, "robust", size, **BOX)
    starts = np.random.default_rng(0).uniform(0.5, 1.1, (8, m))
    rival = max(-minimize(lambda prices: -earned(prices), start, bounds=[(0.5, 1.1)] * m).fun for start in starts)
    assert earned(answer.prices) == pytest.approx(rival, abs=1e-6)
    assert answer.optimality == "global"
    assert (answer.lower == answer.upper).all()


@pytest.mark.parametrize(("delta", "size"), [(0.5, 0), (0, 3)])
def test_without_a_size_or_without_noise_the_prices_are_those_of_least_squares(delta, size):
    history, _ = generate(3, 50, delta, seed=24)
    unbounded = estimate_bounds(history, "fixed", 10, **BOX)
    assert estimate_bounds(history, "robust", size, **BOX).prices == pytest.approx(unbounded.prices)


@pytest.mark.slow
def test_tuning_picks_a_size_that_cross_validation_favours():
    history, _ = generate(6, 100, 0.75, seed=25)
    tuned = estimate_bounds(history, "robust-tuned", **BOX)
    (size,) = [finding.figures["size"] for finding in tuned.findings if finding.code == "size_tuned"]
    assert tuned.prices == pytest.approx(estimate_bounds(history, "robust", size, **BOX).prices, abs=1e-4)

    def score(level):
        return cross_validated_revenue(history, lambda past: estimate_bounds(past, "robust", level, **BOX), **BOX)

    scores = [score(level) for level in (0, 2, 4)]
    assert score(size) > max(scores) - 0.1 * np.ptp(scores)


@pytest.mark.slow
def test_caution_pays_among_many_noisy_items():
    earned = []
    for run in range(60):
        history, truth = generate(10, 300, 0.75, run=run, seed=26)
        earned.append(truth.revenue(estimate_bounds(history, "robust", **BOX).prices) / truth.optimum.value)
    assert np.mean(earned) > 0.91
