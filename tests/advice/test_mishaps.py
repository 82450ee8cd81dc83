"""Histories whose evidence disagrees with itself. The truth is a power law with elasticities of −2 and right prices."""

import numpy as np
import pandas as pd
import pytest

from tests.shops import BEST, VOLUMES, advised, noisy, scattered, table

pytestmark = pytest.mark.slow

WEEKS = 100
DATES = pd.date_range("2021-03-01", periods=WEEKS, freq="7D").strftime("%Y-%m-%d")


def stepping(rng, spread=0.05):
    """Each price changes every ten weeks, at its own times, and ends at the best."""
    prices = scattered(rng, WEEKS // 10, spread).repeat(10, axis=0)
    prices = np.column_stack([np.roll(prices[:, j], 3 * j) for j in range(3)])
    prices[-12:] = BEST
    return prices


def demand(prices, elasticity=-2):
    return VOLUMES * (prices / BEST) ** elasticity


def found(advice, code):
    return [each for each in advice.answer.findings if each.code == code]


@pytest.mark.parametrize(("trade", "change"), [(0.55, 0.88), (1.7, 1.12)], ids=["slump", "boom"])
@pytest.mark.parametrize("seed", range(2))
def test_prices_that_answered_a_slump_or_a_boom_are_not_taken_for_its_cause(trade, change, seed):
    rng, spell = np.random.default_rng(seed), (np.arange(WEEKS) >= 35)[:, None] & (np.arange(WEEKS) < 48)[:, None]
    prices = (stepping(rng) * np.where(spell, change, 1)).round(2)
    advice = advised(table(prices, noisy(rng, demand(prices) * np.where(spell, trade, 1), 0.06)))
    assert advice.safe is None
    assert (advice.elasticity_lower < -2).all() and (advice.elasticity_upper > -2).all()
    (finding,) = found(advice, "demand_shifted")
    assert finding.remedy == {"exclude": f"{DATES[35]}..{DATES[47]}"}


def test_a_stretch_that_carries_the_gain_is_named_and_widens_the_interval(monkeypatch):
    """Of the jackknife alone. Only that stretch has deep moves, so the small ones could also pass for stray prices."""
    monkeypatch.setattr("pbexp.demand.shop.conditions.stray_prices", lambda *_: ())
    rng = np.random.default_rng(0)
    prices, odd = scattered(rng, WEEKS, 0.03), (np.arange(WEEKS) // 20 == 2)[:, None]
    prices = np.where(odd, scattered(rng, WEEKS, 0.15), prices)
    plain, advice = (
        advised(table(prices, noisy(np.random.default_rng(1), demand(prices, np.where(odd, then, -2)))))
        for then in (-2, -3.5)
    )
    assert not found(plain, "stretch_carries")
    assert found(advice, "stretch_carries")[0].remedy == {"exclude": f"{DATES[40]}..{DATES[59]}"}
    assert advice.uplift.expected > 0.01 and advice.safe is None
    assert (advice.elasticity_upper > -2).all()


def test_stores_and_time_that_disagree_widen_the_interval():
    def width(between_stores):
        rng = np.random.default_rng(0)
        prices, stores = scattered(rng, 40, 0.1), []
        for number in range(4):
            own = 1 + rng.uniform(-0.1, 0.1, prices.shape)
            units = noisy(rng, demand(prices) * own**between_stores)
            stores.append(table((prices * own).round(2), units).assign(store=number))
        advice = advised(pd.concat(stores), model="power")
        return (advice.elasticity_upper - advice.elasticity_lower).mean()

    assert width(-4) > 2.5 * width(-2)


def test_fast_and_slow_movements_that_disagree_widen_the_interval_to_hold_both():
    def interval(of_slow):
        rng = np.random.default_rng(0)
        slow = np.exp(0.15 * np.cos(np.pi * np.arange(WEEKS)[:, None] / WEEKS * np.array([2, 3, 4])))
        prices = scattered(rng, WEEKS, 0.05)
        advice = advised(table((prices * slow).round(2), noisy(rng, demand(prices) * slow**of_slow)), timeless=True)
        return advice.elasticity_lower.mean(), advice.elasticity_upper.mean()

    (low, high), (lowest, highest) = interval(-2), interval(-4.5)
    assert -2.5 < low < -2 < high < -1.5
    assert lowest < -4.5 and highest > -2


@pytest.fixture(scope="module")
def advertised():
    rng = np.random.default_rng(0)
    shown = rng.random((WEEKS, 3)) < 0.4
    prices = (scattered(rng, WEEKS, 0.04) * np.where(shown, 0.95, 1.05)).round(2)
    return table(prices, noisy(rng, demand(prices) * np.where(shown, 1.3, 1)), homepage=shown)


def test_an_unused_column_that_would_change_the_answer_withholds_support(advertised):
    advice = advised(advertised)
    (finding,) = found(advice, "unused_column")
    assert finding.remedy == {"control": "homepage"}
    assert advice.uplift.lower > 0.01 and advice.safe is None
    mended = advised(advertised, reading=finding.remedy)
    assert finding.figures["with"] == pytest.approx(mended.answer.elasticities.mean(), abs=0.3)
    assert not found(mended, "unused_column")


def test_columns_that_follow_from_the_sales_or_mean_nothing_are_no_findings(advertised):
    frame, rng = advertised.drop(columns="homepage"), np.random.default_rng(1)
    frame = frame.assign(
        baskets=rng.binomial(frame["units"].astype(int), 0.7),
        contribution=frame["units"] * (frame["price"] - frame["cost"]),
        markup=frame["price"] / frame["cost"],
        dice=rng.integers(1, 7, len(frame)),
    )
    advice = advised(frame)
    assert "dice" in advice.basis.market.model.sales.unused
    assert not found(advice, "unused_column")
