import numpy as np
import pytest

from pbexp import read_sales
from pbexp.panel.panel import Panel
from tests.shops import BEST, noisy, scattered, straight_demand, table


def panel_of(prices, units=None, **more):
    units = np.full(prices.shape, 100) if units is None else units
    return Panel.of(read_sales(table(prices, units, **more), cost="cost"))


def with_discounts(periods=80):
    prices = np.tile(BEST, (periods, 1))
    prices[5::10] *= 0.8
    prices[6::10] *= 0.8
    return prices


def test_a_short_deep_cut_is_a_discount_and_a_lasting_or_slight_one_is_not():
    prices = with_discounts()
    discounted = prices < BEST
    prices[40:, 0] *= 0.85
    prices[20:23, 1] *= 0.96
    regular = panel_of(prices).regular
    assert ((regular.depth[:, 0] < 0) == discounted).all()
    np.testing.assert_allclose(regular.latest[0], BEST * [0.85, 1, 1])


@pytest.mark.parametrize(
    ("periods", "factor", "current"), [(1, 0.8, 1), (2, 0.8, 1), (6, 0.8, 0.8), (1, 0.96, 0.96), (1, 1.1, 1.1)]
)
def test_the_last_price_is_current_unless_it_looks_like_the_shops_discounts(periods, factor, current):
    prices = with_discounts(85)
    prices[-periods:] *= factor
    np.testing.assert_allclose(panel_of(prices).regular.latest[0], BEST * current)


def test_a_young_cut_is_lasting_in_a_shop_whose_deep_cuts_mostly_are():
    prices = BEST * 0.8 ** (np.arange(103)[:, None] // 20)
    prices[10:13, 0] *= 0.8
    np.testing.assert_allclose(panel_of(prices).regular.latest[0], prices[-1])


def test_prices_that_only_scatter_have_no_discounts_and_a_middling_current_price():
    regular = panel_of(scattered(np.random.default_rng(0), 150, 0.15)).regular
    assert not regular.depth.any()
    np.testing.assert_allclose(regular.latest[0], BEST, rtol=0.08)


def test_dearer_weekends_make_no_discounts_of_other_days():
    prices = BEST * np.where(np.arange(140) % 7 >= 4, 1.2, 1)[:, None]
    regular = panel_of(prices, every="D").regular
    assert regular.depth.min() > -1e-9
    np.testing.assert_allclose(regular.latest[0], BEST)


@pytest.mark.parametrize(("cost_growth", "deflated"), [(1, True), (0, False)])
def test_prices_are_in_todays_money_only_where_costs_rose_with_them(cost_growth, deflated):
    money = np.exp(np.interp(np.arange(150), [0, 60, 90, 149], [-0.2, -0.19, -0.02, 0]))[:, None]
    panel = panel_of(BEST * money, costs=BEST / 2 * money**cost_growth)
    assert (np.abs(panel.prices / BEST - 1).max() < 0.01) == deflated


def test_a_launch_and_an_end_are_told_from_holes():
    prices = scattered(np.random.default_rng(0), 60)
    prices[:20, 0], prices[45:, 1], prices[[0, 30, 59], 2] = np.nan, np.nan, np.nan
    assert panel_of(prices).on_sale.sum(axis=(0, 1)).tolist() == [40, 45, 60]


def test_items_that_keep_their_ratio_are_one_group():
    prices = scattered(np.random.default_rng(0), 60)
    prices[:, 2] = 2 * prices[:, 0]
    assert panel_of(prices).groups.tolist() == [0, 1, 0]


def test_a_ceiling_is_found_but_not_in_small_counts_or_plain_sales():
    rng = np.random.default_rng(0)
    prices = scattered(rng, 150)
    units = noisy(rng, straight_demand(prices))
    units[:, 0], units[:, 1] = units[:, 0].clip(max=540), rng.binomial(2, 0.4, 150)
    assert panel_of(prices, units).sold_out.any(axis=(0, 1)).tolist() == [True, False, False]
