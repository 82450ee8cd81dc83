from itertools import product

import numpy as np
import pandas as pd
import pytest

from pbexp import History, InputError, estimate_bounds, generate, read_sales
from pbexp.advice.advise import advise, recommend
from pbexp.advice.request import Request
from pbexp.markets.shops import simulate
from tests.found import finding
from tests.shops import BEST, VOLUMES, advised, noisy, scattered, straight_demand, table


@pytest.fixture(scope="module")
def overpriced():
    rng = np.random.default_rng(3)
    prices = scattered(rng, 50, 0.25, 1.1 * BEST)
    prices[-8:] = (1.25 * BEST).round(2)
    return table(prices, noisy(rng, straight_demand(prices)))


@pytest.fixture(scope="module")
def advice(overpriced):
    return advised(overpriced)


def profit(prices):
    return straight_demand(prices) @ (prices - BEST / 2)


def test_the_gain_is_over_the_current_prices_and_is_that_of_the_printed_ones(advice):
    uplift, prices = advice.uplift, advice.answer.prices
    assert advice.current_prices.tolist() == (1.25 * BEST).round(2).tolist()
    assert (prices == prices.round(2)).all()
    assert uplift.lower < profit(prices) / profit(advice.current_prices) - 1 < uplift.upper < uplift.lower + 0.15
    assert uplift.supported
    assert f"Expect {uplift.expected:+.1%} profit over the current prices" in advice.verdict
    assert abs(uplift.held_out - uplift.expected) < 3 * uplift.held_out_se < 0.15


def test_the_baseline_can_be_the_average_prices(overpriced):
    advice = advised(overpriced, baseline="average")
    true = profit(advice.answer.prices) / profit(advice.answer.usual_prices) - 1
    assert advice.uplift.expected == pytest.approx(true, abs=0.02)
    assert "over the average past prices" in advice.verdict


def test_prices_stay_within_15_percent_unless_a_limit_says_otherwise(overpriced, advice):
    np.testing.assert_allclose(advice.answer.prices, 0.85 * advice.current_prices, atol=0.01)
    np.testing.assert_allclose(advised(overpriced, {"p_min": 1}).answer.prices, BEST, rtol=0.03)


def test_money_units_and_the_order_of_items_only_rescale_and_reorder(overpriced):
    unrounded = overpriced.assign(price=overpriced["price"] * 1.0000123)
    other = unrounded.assign(
        price=unrounded["price"] * 137.1,
        cost=unrounded["cost"] * 137.1,
        units=unrounded["units"] / 24,
        item=unrounded["item"].map({"fig": "c", "kiwi": "b", "plum": "a"}),
    )
    first, second = (advised(frame, {"max_change": 0.3}) for frame in (unrounded, other))
    np.testing.assert_allclose(second.answer.prices[::-1], 137.1 * first.answer.prices, rtol=1e-4)
    assert second.uplift.expected == pytest.approx(first.uplift.expected, rel=1e-3)


@pytest.mark.parametrize("kind", ["promoted", "power", "line"])
@pytest.mark.slow
def test_the_search_is_at_least_as_good_as_a_grid(kind):
    market = recommend(simulate(kind, 3, 60, 0.2, np.random.RandomState(5)).sales).basis.market
    ranges = np.linspace(market.constraints.lower, market.constraints.upper, 25).T
    best_on_grid = market.earnings(np.array(list(product(*ranges)))).max()
    assert best_on_grid * (1 - 1e-9) <= market.earnings(market.optimum(market.constraints)) < best_on_grid * 1.001


@pytest.mark.parametrize("shape", ["share", "power", "linear"])
@pytest.mark.slow
def test_the_shape_that_made_the_data_gets_the_weight(shape):
    rng = np.random.default_rng(0)
    prices = scattered(rng, 55, 0.3)
    appeal = np.exp(-4 * (prices / BEST - 1))
    units = {
        "share": 4 * VOLUMES * appeal / (1 + 3 * appeal @ VOLUMES / VOLUMES.sum())[:, None],
        "power": VOLUMES * (prices / BEST) ** -np.array([2, 3, 2.5]) * (prices[:, [1, 2, 0]] / BEST[[1, 2, 0]]) ** 0.5,
        "linear": straight_demand(prices),
    }[shape]
    frame = table(prices, noisy(rng, 10 * units, 0.02))
    weights = advised(frame).model.shapes
    assert max(weights, key=weights.get) == shape
    assert advised(frame, model="power").model.shapes == {"power": pytest.approx(1)}


def test_cross_elasticities_have_a_row_for_each_items_sales():
    rng = np.random.default_rng(0)
    prices = scattered(rng, 55, 0.2)
    units = VOLUMES * (prices / BEST) ** -2.0
    units[:, 0] *= (prices[:, 2] / BEST[2]) ** 0.8
    cross = advised(table(prices, noisy(rng, units, 0.02))).cross_elasticities
    np.testing.assert_allclose(cross, [[-2, 0, 0.8], [0, -2, 0], [0, 0, -2]], atol=0.15)


def test_each_zone_gets_the_prices_that_suit_its_customers():
    rng = np.random.default_rng(0)

    def store(number, elasticity):
        prices = scattered(rng, 50, 0.15)
        units = noisy(rng, VOLUMES * (prices / BEST) ** elasticity)
        return table(prices, units).assign(store=number, area="keen" if elasticity < -2 else "calm")

    frame = pd.concat([store(number, -2.8 if number % 2 else -1.5) for number in range(6)])
    zones = advise(read_sales(frame, cost="cost", zone="area"), Request.of(lasting=1, free_zones=True))
    assert zones["keen"].answer.elasticities.mean() == pytest.approx(-2.8, abs=0.25)
    assert zones["calm"].answer.elasticities.mean() == pytest.approx(-1.5, abs=0.25)
    assert (zones["keen"].answer.prices < zones["calm"].answer.prices).all()


@pytest.mark.slow
def test_stores_that_share_their_shocks_are_not_so_many_times_the_evidence():
    rng = np.random.default_rng(0)
    prices = scattered(rng, 50)
    shared = straight_demand(prices) * rng.lognormal(0, 0.15, prices.shape)

    def width(stores):
        advice = advised(pd.concat([table(prices, noisy(rng, shared)).assign(store=each) for each in range(stores)]))
        return (advice.elasticity_upper - advice.elasticity_lower).mean()

    assert width(16) > 0.75 * width(1)


@pytest.mark.slow
def test_the_papers_markets_lose_nothing_against_shrinkage():
    shortfalls = []
    for run, delta in product(range(4), (0.25, 0.75)):
        history, truth = generate(5, 300, delta, run=run, seed=99)
        answers = (
            recommend(history, p_min=0.5, p_max=1.1).answer,
            estimate_bounds(history, "shrinkage", p_min=0.5, p_max=1.1),
        )
        ours, theirs = (truth.relative_revenue(each.prices, truth.p_min, truth.p_max) for each in answers)
        shortfalls.append(theirs - ours)
    assert np.mean(shortfalls) < 2 * np.std(shortfalls) / np.sqrt(len(shortfalls)) < 0.02


@pytest.mark.slow
def test_a_price_that_never_changed_is_held_and_moving_it_is_no_gain(overpriced):
    frame = overpriced.assign(price=overpriced["price"].mask(overpriced["item"] == "kiwi", 5.0))
    held, moved = advised(frame), advised(frame, {"p_min": {"kiwi": 5.2}})
    assert (held.answer.prices[1], moved.answer.prices[1]) == (5, 5.2)
    assert np.isnan(held.answer.elasticities[1])
    assert moved.uplift.expected < held.uplift.expected  # kiwi is too dear already, and a forced loss counts
    cut = advised(frame, {"p_max": {"kiwi": 4.8}})
    assert cut.uplift.expected == pytest.approx(held.uplift.expected, abs=0.02)
    assert finding(held, "price_held").items == ("kiwi",)


def test_whole_prices_too_coarse_to_move_get_a_decimal():
    prices = np.random.default_rng(0).integers(2, 7, (60, 1)).astype(float)
    prices[-8:] = 4
    advice = recommend(History(prices, 100 - 5 * prices + np.cos(np.arange(60))[:, None]))
    assert (advice.answer.prices[0], advice.uplift.supported) == (4.6, True)


def test_a_short_history_supports_nothing():
    advice = recommend(generate(2, 9, 0.01)[0])
    assert (advice.uplift.supported, advice.uplift.folds) == (False, 0)
    assert np.isnan(advice.uplift.held_out)


@pytest.mark.parametrize(
    ("prices", "units", "message"),
    [
        ([1, 2], [5, 4], "Too few periods"),
        ([2] * 9, range(9), "No price ever"),
        (range(1, 9), [0] * 8, "positive sales"),
    ],
)
def test_hopeless_histories_are_refused(prices, units, message):
    with pytest.raises(InputError, match=message):
        recommend(History(np.array(prices)[:, None], np.array(units)[:, None]))
