import numpy as np
import pytest
from scipy.optimize import brentq
from sklearn.tree import DecisionTreeRegressor

from pbexp import estimate_bounds, generate
from pbexp.bounds.bagging import SPREAD, weighted_lists

BOX = {"p_min": 0.5, "p_max": 1.1}


@pytest.mark.parametrize("m", [1, 3, 10])
def test_the_weights_around_a_quadratic_spread_as_the_theory_says(m):
    tops = np.random.default_rng(m).normal(0.4, 0.02, (200, m))
    points, weights = weighted_lists(lambda points: -((points - tops[:, None]) ** 2).sum(axis=2), m)
    centre = weights @ points
    assert centre == pytest.approx(tops.mean(axis=0), abs=0.012)
    assert np.sqrt(weights @ (points - centre) ** 2).mean() == pytest.approx(SPREAD * tops.std(axis=0).mean(), rel=0.1)


def test_the_average_is_that_over_a_fine_grid():
    """Two hills of unlike height and width, under noise that tilts them."""
    tilts = np.random.default_rng(1).normal(0, 0.5, (30, 1))

    def earnings(points):
        x = points[:, 0]
        return np.exp(-(((x - 0.3) / 0.1) ** 2)) + 0.8 * np.exp(-(((x - 0.8) / 0.2) ** 2)) + tilts * x

    grid = np.linspace(0, 1, 2001)
    mean = earnings(grid[:, None]).mean(axis=0)

    def moments(temperature):
        weights = np.exp((mean - mean.max()) / temperature)
        centre = np.average(grid, weights=weights)
        return centre, np.sqrt(np.average((grid - centre) ** 2, weights=weights))

    temperature = brentq(lambda each: SPREAD * tilts.std(ddof=1) * moments(each)[1] - each, 0.1, 5)
    points, weights = weighted_lists(earnings, 1)
    assert weights @ points[:, 0] == pytest.approx(moments(temperature)[0], abs=0.002)


@pytest.mark.parametrize("m", [1, 4])
def test_without_noise_the_prices_are_the_best(m):
    history, truth = generate(m, 40, 0, seed=31)
    assert estimate_bounds(history, "bagging", **BOX).prices == pytest.approx(truth.optimum.prices, abs=1e-3)


def test_a_higher_confidence_widens_the_bounds_and_keeps_the_prices():
    history, _ = generate(3, 200, 0.2, seed=32)
    narrow, wide = (estimate_bounds(history, "bagging", level, **BOX) for level in (0.5, 0.95))
    assert (narrow.prices == wide.prices).all()
    assert ((wide.lower < narrow.lower) & (narrow.upper < wide.upper)).all()


def test_bounds_reach_a_limit_on_which_the_best_price_rests():
    history, _ = generate(2, 200, 0.1, seed=35, market="settled")  # the best prices are 0.8
    answer = estimate_bounds(history, "bagging", p_min=[0.9, 0.5], p_max=[1.1, 0.7])
    assert answer.lower[0] == 0.9 < answer.upper[0] < 1.1
    assert answer.upper[1] == 0.7 > answer.lower[1] > 0.5


@pytest.mark.parametrize(("market", "least", "most"), [("paper", 0, 0.3), ("curved", 0.6, 1)])
def test_trees_count_as_far_as_demand_bends(market, least, most):
    history, _ = generate(2, 400, 0.1, seed=33, market=market)
    answer = estimate_bounds(history, "bagging", model="tree", **BOX)
    (share,) = [finding.figures["share"] for finding in answer.findings if finding.code == "model_blended"]
    assert least <= share <= most


@pytest.mark.slow
@pytest.mark.parametrize("market", ["paper", "curved"])
def test_it_halves_what_a_tree_loses(market):
    tree, losses = DecisionTreeRegressor(max_depth=4, min_samples_leaf=10), []
    for run in range(15):
        history, truth = generate(3, 300, 0.25, run=run, seed=34, market=market)
        answers = [estimate_bounds(history, method, 1, model=tree, **BOX) for method in ("quantile", "bagging")]
        losses.append([1 - truth.revenue(answer.prices) / truth.optimum.value for answer in answers])
    alone, bagged = np.mean(losses, axis=0)
    assert bagged < alone / 2
