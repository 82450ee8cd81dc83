from itertools import product

import numpy as np
import pytest
from scipy.optimize import differential_evolution

from pbexp import PbexpError, generate, maximise_revenue
from pbexp.markets.curved import CurvedTruth


def truth_of(units, m):
    return CurvedTruth(units, np.full(m, 0.5), np.full(m, 1.1))


@pytest.mark.parametrize("run", range(6))
def test_no_point_of_a_fine_grid_beats_the_best_prices(run):
    _, truth = generate(3, 20, 0.1, run=run, seed=4, market="curved")
    grid = np.array(list(product(np.linspace(0.5, 1.1, 31), repeat=3)))
    on_grid = (truth.units(grid) * grid).sum(axis=1).max()
    assert on_grid <= truth.optimum.value < 1.005 * on_grid


@pytest.mark.slow
@pytest.mark.parametrize("run", range(3))
def test_with_ten_items_differential_evolution_finds_no_better_prices(run):
    _, truth = generate(10, 20, 0.1, run=run, seed=4, market="curved")

    def loss(columns):
        return -(truth.units(columns.T) * columns.T).sum(axis=1)

    options = {"vectorized": True, "updating": "deferred", "polish": False, "tol": 1e-8, "seed": 1}
    assert -differential_evolution(loss, [(0.5, 1.1)] * 10, **options).fun <= truth.optimum.value * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_a_line_has_the_best_prices_that_the_solver_proves(seed):
    rng = np.random.RandomState(seed)
    intercepts, slopes = rng.uniform(0, 4, 6), rng.normal(0, 2, (6, 6)) - 3 * np.eye(6)  # seldom concave
    found = truth_of(lambda prices: intercepts + prices @ slopes.T, 6).optimum
    assert found.value == pytest.approx(maximise_revenue(intercepts, slopes, 0.5, 1.1).value, rel=1e-9)


def test_the_best_price_is_found_at_the_edge_of_a_cliff():
    edges = np.array([0.7312, 0.9871])
    assert truth_of(lambda prices: 1.0 + 9 * (prices <= edges), 2).optimum.prices == pytest.approx(edges, abs=1e-4)


def test_an_own_market_gets_the_papers_prices_and_noise():
    def line(m, rng):
        rng.uniform(size=m + m * m)  # as many draws as the paper's market takes
        return lambda prices: truth.intercepts + prices @ truth.slopes.T

    history, truth = generate(4, 50, 0.3, run=2)
    own_history, own_truth = generate(4, 50, 0.3, run=2, market=line)
    assert (own_history.prices == history.prices).all()
    assert own_history.units == pytest.approx(history.units)
    limits = np.full(4, 0.6), np.full(4, 0.9)
    assert own_truth.relative_revenue(limits[0], *limits) == pytest.approx(truth.relative_revenue(limits[0], *limits))


@pytest.mark.parametrize(
    ("market", "message"),
    [
        (lambda m, rng: np.ones(m), "returned a ndarray"),
        (lambda m, rng: lambda prices: prices.sum(axis=1), r"shape \(20,\) for prices of shape \(20, 2\)"),
        (lambda m, rng: lambda prices: prices * [1, np.nan], "NaN units for item 2"),
        (lambda m, rng: lambda prices: prices[99], "raised IndexError"),
        (lambda m: None, "raised TypeError"),
    ],
)
def test_a_faulty_market_is_named_with_its_line(market, message):
    with pytest.raises(PbexpError, match=rf"test_curved.py, line {market.__code__.co_firstlineno}\) .*{message}"):
        generate(2, 20, 0.1, market=market)


def test_the_command_writes_its_history_but_no_truth_file(pbexp, tmp_path):
    assert len(pbexp("generate", "--market", "curved", "--n", 30).out.splitlines()) == 31
    assert "holds a line" in pbexp("generate", "--market", "curved", "--truth", tmp_path / "truth.json").refusal
