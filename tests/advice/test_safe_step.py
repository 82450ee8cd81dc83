from itertools import product

import numpy as np
import pytest

from pbexp.advice.thresholds import THRESHOLDS
from tests.shops import BEST, VOLUMES, advised, noisy, scattered, table

COSTS = np.array([1.9, 2.2, 3.4])


@pytest.fixture(scope="module")
def frame():
    """The first price is clearly too low. The others are about right, unless lasting changes do less."""
    rng = np.random.default_rng(1)
    prices = scattered(rng, 80, 0.15)
    prices[-8:] = BEST
    return table(prices, noisy(rng, VOLUMES * (prices / BEST) ** np.array([-1.7, -2.2, -2.2]), 0.1), costs=COSTS)


@pytest.fixture(scope="module")
def advice(frame):
    return advised(frame, lasting=None)


def test_a_smaller_change_is_supported_where_the_best_is_not(advice):
    assert not advice.uplift.supported
    assert 0.002 <= advice.safe.lower < advice.safe.expected < advice.uplift.expected
    assert advice.safe_prices[0] > 1.05 * BEST[0]
    assert "cautious price change" in advice.verdict


def test_its_low_quantile_is_nearly_the_highest_on_a_grid(advice):
    market = advice.basis.market
    ranges = np.linspace(market.constraints.lower, market.constraints.upper, 9).T
    lists = np.array([market.baseline, advice.safe_prices, advice.answer.prices, *product(*ranges)])
    drawn = market.drawn_earnings(lists)
    gains = drawn[:, 1:] / drawn[:, :1] - 1
    safe, best, *on_grid = np.sort(gains, axis=0)[: round(THRESHOLDS.worst_share * len(gains))].mean(axis=0)
    assert safe > 0.9 * max(on_grid) > best


@pytest.mark.slow
def test_it_obeys_the_same_rules(frame):
    advice = advised(frame, {"step": 0.05, "max_change": "12%", "rules": ["kiwi >= 1.38 * fig"]}, lasting=None)
    prices = advice.safe_prices
    assert advice.safe and not advice.uplift.supported
    np.testing.assert_allclose(prices * 20, (prices * 20).round())
    assert (np.abs(prices / BEST - 1) <= 0.12 + 1e-9).all()
    assert prices[1] >= 1.38 * prices[0]


def test_a_price_at_its_limit_is_marked(advice):
    assert advice.limits.at[0] == "upper" and advice.limits.upper[0]
    assert advice.answer.prices[0] == advice.basis.market.constraints.space.high[0]


def test_moves_against_the_best_guess_are_pointed_out():
    rng = np.random.default_rng(3)
    prices = np.where(rng.random((120, 3)) < 0.25, 0.8, 1) * BEST
    prices[-8:] = BEST
    units = noisy(rng, VOLUMES * (prices / BEST) ** np.array([-3.2, -2.6, -4.5]))
    advice = advised(table(prices, units, costs=BEST / 3), {"max_change": "15%"}, lasting=None)
    against = (advice.safe_prices - BEST) * (advice.answer.prices - BEST) < 0
    assert advice.safe and against.any() and "act on the list as a whole" in advice.remarks
