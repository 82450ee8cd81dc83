import numpy as np
import pytest

from pbexp import History, InputError, estimate_bounds, generate
from pbexp.bounds.bootstrap import kappa_for
from pbexp.bounds.intervals import central_intervals
from pbexp.bounds.table import CONFIDENCE, METHODS
from tests.found import finding
from tests.oracles import best_by_faces, least_squares, one_discount

HISTORY, _ = generate(4, 120, 0.4)


def table(answer):
    return np.array([answer.lower, answer.upper, answer.prices])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("run", range(5))
def test_prices_lie_within_bounds_within_limits(method, run):
    history, _ = generate(1 + run, 60, 0.75, run=run)
    answer = estimate_bounds(history, method, p_min=0.7, p_max={"1": 0.75})
    highest = [0.75, *history.prices.max(axis=0)[1:]]
    assert (np.diff([np.full(history.m, 0.7), answer.lower, answer.prices, answer.upper, highest], axis=0) >= 0).all()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("costs", [None, np.array([0.1, 0.2, 0.3, 0.4])], ids=["revenue", "profit"])
@pytest.mark.parametrize(("money", "volume"), [(15_000, 1), (1, 1000), (1e-4, 1e-5)])
@pytest.mark.slow
def test_units_and_order_only_rescale_and_reorder_the_answer(method, costs, money, volume):
    order = [2, 0, 3, 1]
    plain = estimate_bounds(History(HISTORY.prices, HISTORY.units, costs=costs), method)
    new_costs = None if costs is None else costs[order] * money
    changed = estimate_bounds(
        History(HISTORY.prices[:, order] * money, HISTORY.units[:, order] * volume, costs=new_costs), method
    )
    np.testing.assert_allclose(table(changed) / money, table(plain)[:, order], rtol=1e-7)
    assert changed.value == pytest.approx(plain.value * money * volume)


@pytest.mark.parametrize("method", ["bootstrap", "cv", "shrinkage"])
def test_the_seed_alone_decides_the_draws(method):
    first, again, other = (table(estimate_bounds(HISTORY, method, seed=seed)) for seed in (0, 0, 1))
    assert (first == again).all()
    assert (first != other).any()


def test_quantile_and_fixed_follow_their_definitions():
    ordered = np.sort(HISTORY.prices[:101], axis=0)
    answer = estimate_bounds(History(HISTORY.prices[:101], HISTORY.units[:101]), "quantile", 0.9)
    np.testing.assert_allclose([answer.lower, answer.upper], ordered[[10, 90]])
    answer = estimate_bounds(HISTORY, "fixed", 0.1)
    np.testing.assert_allclose([answer.lower + 0.05, answer.upper - 0.05], [HISTORY.prices.mean(axis=0)] * 2)


def test_bootstrap_is_algorithm_1():
    rng, box = np.random.RandomState(3), (np.full(4, 0.5), np.full(4, 1.1))
    resamples = (rng.randint(0, 120, 120) for _ in range(40))
    optima = [best_by_faces(*least_squares(HISTORY.prices[rows], HISTORY.units[rows]), *box)[1] for rows in resamples]
    expected = np.mean(optima, axis=0) + np.outer([-1.3, 1.3], np.std(optima, axis=0, ddof=1))
    answer = estimate_bounds(HISTORY, kappa=1.3, resamples=40, seed=3, p_min=0.5, p_max=1.1)
    np.testing.assert_allclose([answer.lower, answer.upper], expected.clip(0.5, 1.1), atol=1e-9)


def test_kappa_is_the_authors_table():
    expected = [0.842, 0.935, 1.036, 1.150, 1.282, 1.440, 1.645, 1.96, 2.576, 5.0]
    assert [kappa_for(level) for level in CONFIDENCE.grid] == expected


@pytest.mark.parametrize("method", ["bootstrap", "cv"])
def test_one_discount_in_30_rows_gives_finite_bounds_and_a_warning(method):
    answer = estimate_bounds(one_discount(), method)
    assert np.isfinite(table(answer)).all()
    assert finding(answer, "folds_lost" if method == "cv" else "resamples_lost").items == ("cake",)


def test_bootstrap_refuses_when_nearly_all_resamples_are_blind():
    prices = 2 - np.eye(60, 14)
    with pytest.raises(InputError, match="too few to estimate bounds"):
        estimate_bounds(History(prices, np.random.RandomState(0).rand(60, 14)))


@pytest.mark.parametrize(("pile", "ends"), [(0, [50, 950]), (70, [70, 930]), (300, [300, 900]), (950, [950, 950])])
def test_credible_intervals_hold_their_share_even_with_draws_piled_on_a_limit(pile, ends):
    draws = np.maximum(np.arange(1.0, 1000), pile)[:, None]
    assert central_intervals(draws, np.array([0.9])).ravel().tolist() == ends
    assert central_intervals(-draws, np.array([0.9])).ravel().tolist() == [-ends[1], -ends[0]]


def test_shrinkage_bounds_has_the_same_bounds_but_least_squares_prices():
    shrunken, plain = (estimate_bounds(HISTORY, method) for method in ("shrinkage", "shrinkage-bounds"))
    assert (table(shrunken)[:2] == table(plain)[:2]).all()
    _, prices = best_by_faces(*least_squares(HISTORY.prices, HISTORY.units), plain.lower, plain.upper)
    np.testing.assert_allclose(plain.prices, prices)
    assert not np.allclose(shrunken.prices, prices)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "bootsrap"}, "Did you mean 'bootstrap'"),
        ({"level": 90}, "0.9, not 90"),
        ({"method": "quantile", "level": 0.3}, "q must be"),
        ({"level": float("nan")}, "confidence must be"),
        ({"level": 0.9, "kappa": 2}, "only one"),
        ({"resamples": 1}, "resamples must be"),
        ({"method": "cv", "gamma": -1}, "gamma must be"),
        ({"method": "cv", "folds": 40}, "Use folds=24"),
        ({"p_min": 5}, "No price is feasible"),
        ({"p_min": [1, 2]}, "each of the 4 items"),
        ({"p_max": {"x": 1}}, "no item"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_options_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        estimate_bounds(HISTORY, **arguments)
