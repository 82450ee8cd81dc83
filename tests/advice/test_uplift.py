import numpy as np
import pytest

from pbexp import History, generate, recommend
from pbexp.advice import uplift
from pbexp.bounds.problem import Problem
from tests.oracles import exact_history, one_discount


def trials(market, n, delta, runs, change=lambda history, run: history):
    """For each run: the true, promised and held-out gains, the standard error, and the verdict."""
    rows = []
    for run in range(runs):
        history, truth = generate(4, n, delta, run=run, seed=7, market=market)
        advice = recommend(change(history, run), p_min=0.5, p_max=1.1)
        new, usual = (truth.demand.earnings(p, np.zeros(4)) for p in (advice.answer.prices, advice.answer.usual_prices))
        gain = advice.uplift
        rows.append([(new - usual) / abs(usual), gain.in_sample, gain.held_out, gain.held_out_se, gain.supported])
    return np.array(rows).T


def standard_errors_off(errors):
    return errors.mean() / (errors.std() / np.sqrt(len(errors)))


def test_where_there_is_no_gain_the_promise_is_biased_and_the_held_out_gain_is_not():
    true, promised, held_out, error, supported = trials("settled", 200, 0.5, 200)
    assert standard_errors_off(promised - true) > 6
    assert abs(standard_errors_off(held_out - true)) < 3
    assert 0.7 < ((held_out - true) / error).std() < 1.3
    assert supported.mean() <= 0.05


def test_drifting_prices_and_demand_rarely_fake_a_gain():
    def drift(history, run):
        rng, truth = np.random.RandomState(run), generate(4, 200, 0.5, run=run, seed=7, market="settled")[1]
        prices = np.repeat(history.prices[::8], 8, axis=0)
        return History(prices, truth.intercepts + prices @ truth.slopes.T + np.repeat(rng.randn(25, 4), 8, axis=0))

    assert trials("settled", 200, 0.5, 150, drift)[4].mean() <= 0.05


def test_real_gains_are_noticed_and_measured():
    true, _, held_out, _, supported = trials("paper", 1000, 0.25, 100)
    assert abs(standard_errors_off(held_out - true)) < 3
    assert supported[true > 0.1].mean() > 0.9


def test_without_noise_both_gains_are_the_true_one():
    history = exact_history([10, 10], [[-2, 1.5], [0, -2]], 1, 4.5)
    advice = recommend(history)
    true = 40 / (history.prices.mean(axis=0) @ history.units.mean(axis=0)) - 1
    assert (advice.uplift.in_sample, advice.uplift.held_out) == pytest.approx((true, true))
    assert advice.verdict.startswith("The data support a price change.")


def test_a_folds_prices_do_not_depend_on_its_own_sales():
    history, _ = generate(3, 100, 0.5)
    kept, none = np.arange(100) >= 20, np.zeros(3, dtype=bool)
    spoiled = History(history.prices, np.where(kept[:, None], history.units, -50))
    first, second = (uplift._choose_prices(Problem.of(each), kept, none) for each in (history, spoiled))
    assert (first == second).all()


def test_a_short_history_supports_nothing():
    advice = recommend(generate(4, 9, 0.01)[0])
    assert (advice.uplift.supported, advice.uplift.folds) == (False, 0)
    assert np.isnan(advice.uplift.held_out)
    assert "could not be checked" in advice.verdict


def test_a_price_that_folds_cannot_judge_is_named():
    advice = recommend(one_discount())
    assert np.isfinite(advice.uplift.held_out)
    assert any("'cake' does not vary on its own" in warning for warning in advice.answer.warnings)


def test_a_smaller_loss_counts_as_a_gain():
    advice = recommend(exact_history([10], [[-1]], 1, 6, costs=[5]))
    assert advice.uplift.held_out > 1
    assert any("make a loss" in warning for warning in advice.answer.warnings)


def test_a_constant_price_moved_by_a_limit_is_no_gain():
    history = exact_history([10, 10], [[-2, 0], [0, -2]], [1, 2], [6, 2])
    plain, moved = recommend(history).uplift, recommend(history, p_min={"2": 4}, p_max={"2": 5}).uplift
    assert (moved.in_sample, moved.held_out) == pytest.approx((plain.in_sample, plain.held_out))


def test_prices_that_followed_demand_support_nothing():
    advice = recommend(exact_history([1, 1], [[2, 0], [0, 3]], 1, 6))
    assert (advice.uplift.held_out > 1, advice.uplift.supported) == (True, False)
    assert "sold more when they were dearer" in advice.verdict


@pytest.mark.parametrize(("latest", "warned"), [(3.5, True), (2.5, False)])
def test_a_gain_that_recent_prices_already_earn_is_flagged(latest, warned):
    prices = np.append(np.random.RandomState(0).uniform(2, 3.6, 60), [latest] * 8)[:, None]
    advice = recommend(History(prices[::-1], 7 - prices[::-1], times=-np.arange(68)))
    assert advice.uplift.supported
    assert any("already earn 100% of it" in warning for warning in advice.answer.warnings) == warned
