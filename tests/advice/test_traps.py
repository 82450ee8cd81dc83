"""Shops in which a plain fit gives confident, wrong advice. In most, the best prices are those in the middle."""

import numpy as np
import pandas as pd
import pytest

from tests.found import finding, warned_of
from tests.shops import BEST, ITEMS, VOLUMES, advised, noisy, scattered, straight_demand, table

pytestmark = pytest.mark.slow

WEEKS = 130


@pytest.fixture
def rng():
    return np.random.default_rng(11)


def is_right(advice):
    """Near the best prices, with no more than a trifle of a gain claimed beyond the true one."""
    new, old = ((straight_demand(p) * (p - BEST / 2)).sum() for p in (advice.answer.prices, advice.current_prices))
    return np.abs(advice.answer.prices / BEST - 1).max() < 0.05 and advice.uplift.lower < new / old - 1 + 0.002


def test_weekends_that_are_busier_and_dearer(rng):
    weekend = (np.arange(210) % 7 >= 5)[:, None]
    prices = (scattered(rng, 210) * np.where(weekend, 1.12, 1)).round(2)
    frame = table(prices, noisy(rng, straight_demand(prices) * np.where(weekend, 1.8, 1)), "D")
    advice = advised(frame)
    assert is_right(advice)
    assert "weekday" in advice.remarks
    assert not is_right(advised(frame, timeless=True))


def test_discounts_that_come_with_a_leaflet(rng):
    promo = rng.random((WEEKS, 3)) < 0.2
    prices = (scattered(rng, WEEKS, 0.04) * np.where(promo, rng.uniform(0.7, 0.9, promo.shape), 1)).round(2)
    advice = advised(table(prices, noisy(rng, straight_demand(prices) * np.where(promo, 1.5, 1)), promo=promo))
    assert is_right(advice)
    assert "promo" in advice.model.controls


def test_a_cheap_week_that_borrows_from_the_next(rng):
    prices = scattered(rng, WEEKS + 1)
    use = straight_demand(prices)
    advice = advised(table(prices[1:], noisy(rng, use[1:] + 0.7 * np.diff(use, axis=0))))
    assert is_right(advice)
    assert "stockpiling" in advice.remarks


def test_a_discount_that_draws_more_than_a_lasting_cut(rng):
    regular = scattered(rng, 20).repeat(8, axis=0)
    inside = np.isin(np.arange(160) % 8, [2, 3, 4, 5])[:, None]  # beside a change of price, no file shows its depth
    depth = np.where(inside & (rng.random(regular.shape) < 0.25), rng.uniform(0.7, 0.88, regular.shape), 1)
    units = VOLUMES * (regular / BEST) ** -2 * depth**-4.5
    advice = advised(table((regular * depth).round(2), noisy(rng, units)))
    assert (advice.elasticity_lower < -2).all()
    assert (advice.elasticity_upper > -2).all()
    assert advice.elasticity_lower.min() > -3


@pytest.mark.parametrize("with_column", [True, False])
def test_a_shelf_that_runs_empty(rng, with_column):
    prices, supply = scattered(rng, WEEKS, 0.12), (1.03 * VOLUMES).round()
    wanted = noisy(rng, straight_demand(prices))
    stock = {"stock_left": (supply - wanted).clip(0)} if with_column else {}
    advice = advised(table(prices, np.minimum(wanted, supply), **stock))
    assert is_right(advice)
    assert ("sell_outs" in warned_of(advice)) != with_column


def test_a_new_item_costs_no_periods_and_has_wider_bounds(rng):
    prices = scattered(rng, WEEKS)
    units = noisy(rng, straight_demand(prices), 0.08)
    prices[:-10, 2] = np.nan
    advice = advised(table(prices, units), {"max_change": 0.15})
    widths = (advice.answer.upper - advice.answer.lower) / BEST
    assert advice.answer.periods == WEEKS
    assert widths[2] > 1.3 * widths[:2].max()


def test_an_item_that_is_gone_is_held_and_sells_nothing(rng):
    prices = scattered(rng, WEEKS)
    units = noisy(rng, straight_demand(prices))
    prices[-30:, 1] = np.nan
    advice = advised(table(prices, units))
    assert (advice.answer.prices[1], advice.answer.units[1]) == (advice.current_prices[1], 0)
    assert finding(advice, "off_sale").items == ("kiwi",)


def test_sales_that_always_fall_in_the_peak_season(rng):
    peak = np.isin(np.arange(156) % 52, [9, 10, 11, 36, 37, 38])[:, None]
    prices = np.where(peak, 6.5, rng.choice([9.5, 10, 10.5], (156, 1)))
    advice = advised(
        table(prices, noisy(rng, 300 * (prices / 10) ** -1.5 * np.where(peak, 2.2, 1)), items=["box"], costs=4)
    )
    assert advice.answer.prices[0] >= advice.current_prices[0]
    assert advice.elasticity_lower[0] < -1.5 < advice.elasticity_upper[0]
    assert finding(advice, "price_follows").figures["cause"] == "season"


@pytest.mark.parametrize("cost", ["cost", None])
def test_a_price_that_only_follows_inflation(rng, cost):
    money = 1.004 ** np.arange(96)[:, None]
    frame = table((5 * money).round(2), noisy(rng, np.full((96, 1), 400)), "MS", ["tea"], (2 * money).round(2))
    advice = advised(frame, {"max_change": 0.1}, {"cost": cost})
    assert advice.current_prices[0] == frame["price"].iloc[-1]
    assert not advice.uplift.supported


def test_large_orders_that_pay_less(rng):
    sizes = rng.choice([1, 2, 5, 40], 900, p=[0.4, 0.3, 0.2, 0.1])
    times = pd.Timestamp("2024-02-01") + pd.to_timedelta(np.sort(rng.integers(0, 90 * 1440, 900)), "min")
    frame = pd.DataFrame({"date": times, "item": "wax", "price": np.where(sizes > 10, 6.0, 8.0), "units": sizes})
    advice = advised(frame, reading={"cost": None, "daily": True})
    assert not advice.uplift.supported
    assert "No list price" in advice.verdict
    assert finding(advice, "quantity_discounts")


def test_small_counts_with_many_zeros(rng):
    prices = BEST * rng.choice([0.8, 1, 1.25], (60, 3)).repeat(7, axis=0)
    advice = advised(table(prices, rng.poisson(0.8 * (prices / BEST) ** -2), "D"))
    assert (advice.elasticity_lower < -2).all()
    assert (advice.elasticity_upper > -2).all()
    assert advice.elasticity_upper.max() < -0.5


def test_items_that_share_a_price_are_priced_together(rng):
    prices, best = scattered(rng, WEEKS, centre=np.array([3.3, 3.3, 7])), np.array([3, 3, 7])
    prices[:, 1] = prices[:, 0]
    advice = advised(table(prices, noisy(rng, VOLUMES * (3 - 2 * prices / best)), costs=best / 2))
    assert advice.answer.prices[0] == advice.answer.prices[1] == pytest.approx(3, rel=0.04)
    assert finding(advice, "priced_together")


def test_a_cut_that_takes_the_sales_of_an_item_left_out(rng):
    prices = scattered(rng, WEEKS)
    units = straight_demand(prices) + 900 * (prices[:, [1]] / BEST[1] - prices[:, [0]] / BEST[0]) * [1, -1, 0]
    advice = advised(table(prices, noisy(rng, units)), reading={"items": ["fig"]})
    assert advice.answer.prices[0] < advice.current_prices[0]
    assert not advice.uplift.supported
    assert finding(advice, "items_left_out")


def test_a_price_beyond_the_last_sale_wins_nothing_more(rng):
    prices = scattered(rng, WEEKS, 0.1, np.array([2.0, 6.0]))
    units = np.column_stack([100 - 250 * (prices[:, 0] - 2), 300 + 200 * (prices[:, 0] - 2) - 100 * (prices[:, 1] - 6)])
    frame = table(prices, noisy(rng, units, 0.02), items=ITEMS[:2], costs=[1.95, 3])
    answer = advised(frame, {"p_max": [3.5, 8]}).answer
    assert answer.units.min() >= 0
    assert answer.prices[1] == pytest.approx(6.4, abs=0.1)  # the first is gone at 2.40, and has sent it 80 units


def test_prices_that_followed_demand_support_nothing(rng):
    prices = scattered(rng, WEEKS)
    advice = advised(table(prices, noisy(rng, VOLUMES * prices / BEST)))
    assert (advice.elasticity_lower > 0).all() and (advice.answer.prices == advice.current_prices).all()
    assert not advice.uplift.supported
    assert "may have followed demand" in advice.verdict


def test_stores_that_differ_in_price_and_size(rng):
    def store(name, dearer, larger):
        prices = scattered(rng, 60, centre=dearer * BEST)
        return table(prices, noisy(rng, larger * VOLUMES * (prices / BEST) ** -2)).assign(store=name)

    frame = pd.concat([store("east", 1, 1), store("north", 1, 2), store("west", 1.2, 8)])
    advice = advised(frame)
    assert np.abs(advice.answer.elasticities + 2).max() < 0.25
    assert finding(advice, "uneven_prices")


def test_customers_who_have_stopped_minding_prices_support_no_cut(rng):
    prices = scattered(rng, WEEKS, 0.2, 1.2 * BEST)
    prices[-8:] = 1.3 * BEST
    units = noisy(rng, straight_demand(prices))
    units[-26:] = noisy(rng, np.tile(units.mean(axis=0), (26, 1)))
    advice = advised(table(prices.round(2), units))
    assert (advice.answer.prices < advice.current_prices).all()
    assert advice.safe is None
    assert "The latest periods" in advice.verdict


def test_revenue_that_takes_far_more_units_is_supported_with_a_warning_about_costs(rng):
    prices = scattered(rng, 6, 0.2).repeat(10, axis=0)
    prices[-10:] = 1.2 * BEST
    advice = advised(table(prices.round(2), noisy(rng, VOLUMES * (prices / BEST) ** -5)), reading={"cost": None})
    assert advice.uplift.lower > 0.2
    assert advice.uplift.supported
    assert "without costs" in advice.verdict
    assert finding(advice, "more_units_uncosted")


def test_sizes_that_were_added_up_under_one_name_support_nothing(rng):
    def size(name, price):
        units = rng.poisson(60 * rng.lognormal(0, 0.5 if name == "small" else 0.02, (WEEKS, 3)))
        return table(np.tile(price, (WEEKS, 1)), units).assign(size=name)

    advice = advised(pd.concat([size("small", BEST), size("large", 1.5 * BEST)]), reading={"duplicates": "sum"})
    assert advice.uplift.expected > 0.1
    assert advice.safe is None
    assert "changes of mix" in advice.verdict
