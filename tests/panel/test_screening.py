"""Suspect data is left out or modelled, and ordinary data is not."""

import numpy as np
import pandas as pd
import pytest

from pbexp import read_sales
from pbexp.panel.cubes import filled_prices, median, running_median
from pbexp.panel.panel import Panel
from tests.shops import BEST, VOLUMES, noisy, scattered, table

WEEKS = 90


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def shop(rng):
    """Prices that move every sixth week, the units at an elasticity of −2.2, and the costs."""
    prices = scattered(rng, WEEKS // 6).repeat(6, axis=0)
    return prices, noisy(rng, VOLUMES * (prices / BEST) ** -2.2, 0.1), np.tile(BEST / 2, (WEEKS, 1))


def screened(prices, units, costs, reading=None, **more):
    return Panel.of(read_sales(table(prices, units, costs=costs, **more), cost="cost", **(reading or {})))


def found(panel):
    return [(each.code, *each.items) for each in panel.findings]


def left_out(panel):
    return [tuple(cell) for cell in np.argwhere(~panel.seen[:, 0]).tolist()]


def test_medians_pass_over_gaps_as_numpys_do(rng):
    values = np.where(rng.random((30, 4, 2)) < 0.2, np.nan, rng.normal(size=(30, 4, 2)))
    np.testing.assert_allclose(median(values), np.nanmedian(values, axis=0))
    np.testing.assert_allclose(running_median(values, 4)[9], np.nanmedian(values[[5, 6, 7, 8, 10, 11, 12, 13]], axis=0))


def test_an_ordinary_shop_loses_nothing(shop):
    panel = screened(*shop)
    assert panel.seen.all() and not panel.findings


@pytest.mark.parametrize("week", [0, 41, WEEKS - 1])
@pytest.mark.parametrize(
    ("factor", "code"),
    [(100, "price_left_out"), (0.1, "price_left_out"), (3, "sales_left_out"), (0.3, "sales_left_out")],
)
def test_a_mistyped_price_is_left_out(shop, week, factor, code):
    prices, units, costs = shop
    right = prices.copy()
    prices[week, 1] *= factor
    panel = screened(prices, units, costs)
    assert (found(panel), left_out(panel)) == ([(code, "kiwi")], [(week, 1)])
    np.testing.assert_allclose(panel.prices[:, 0], right)


def test_a_long_stretch_in_cents_is_left_out_and_a_steep_rise_by_degrees_is_not(shop):
    prices, units, costs = shop
    money = np.geomspace(1, 60, WEEKS)[:, None]
    assert screened(prices * money, units, costs * money).seen.all()
    prices[30:60, 0] *= 100
    assert left_out(screened(prices, units, costs)) == [(week, 0) for week in range(30, 60)]


def test_one_outsize_order_is_left_out_unless_a_flag_announces_it(shop):
    prices, units, costs = shop
    prices[50, 2], units[50, 2] = 0.85 * prices[50, 2], 12 * units[50, 2]
    assert left_out(screened(prices, units, costs)) == [(50, 2)]
    assert screened(prices, units, costs, display=(units == units[50, 2]) * 1).seen.all()


def test_a_deep_discount_that_sells_as_it_should_stays(shop):
    prices, units, costs = shop
    prices[50, 2], units[50, 2] = prices[50, 2] / 2, 5 * units[50, 2]
    assert screened(prices, units, costs).seen.all()


@pytest.mark.parametrize("weeks", [[33], [20, 21, 22, 23, 24, 60], [88, 89], list(range(15, 75))])
def test_an_outage_is_left_out_and_the_item_stays_on_sale(shop, weeks):
    prices, units, costs = shop
    units[weeks, 0] = np.maximum(2 - np.arange(len(weeks)), 0)  # the last few on the shelf
    panel = screened(prices, units, costs)
    assert (found(panel), left_out(panel)) == ([("outage", "fig")], [(week, 0) for week in weeks])
    assert panel.on_sale.all()
    assert panel.findings[0].periods == tuple(panel.sales.calendar.labels[week] for week in weeks)


def test_zeros_that_chance_a_season_or_the_price_explain_stay(shop, rng):
    prices, units, costs = shop
    units[:, 0] = 24 * rng.poisson(1, WEEKS)
    units[:, 1] = (units[:, 1] * (0.6 + np.cos(np.arange(WEEKS) / 8.3)).clip(0)).round()
    prices[40:43, 2], units[40:43, 2] = 1.4 * BEST[2], 0
    assert [each for each in found(screened(prices, units, costs)) if "outage" in each] == []


def test_a_day_on_which_the_shop_is_always_closed_is_no_outage(shop):
    prices, units, costs = shop
    units[6::7] = 0
    assert "outage" not in [each.code for each in screened(prices, units, costs, every="D").findings]


@pytest.mark.parametrize(("sold", "is_clearance"), [([1.1, 0.9, 0.7, 0.4, 0.2], True), ([1.6, 1.6, 2, 2, 3], False)])
def test_a_last_markdown_is_a_clearance_if_sales_fall(shop, sold, is_clearance):
    prices, units, costs = shop
    prices[-12:, 1] = BEST[1] * np.array([1] * 7 + [0.8, 0.8, 0.7, 0.7, 0.55])
    units[-12:, 1] = VOLUMES[1] * np.array([1] * 7 + sold)
    panel = screened(prices, units, costs)
    assert left_out(panel) == [(week, 1) for week in range(WEEKS - 5, WEEKS)] * is_clearance
    if is_clearance:
        assert found(panel) == [("clearance", "kiwi")] and panel.regular.latest[0, 1] == pytest.approx(BEST[1])


@pytest.mark.parametrize(("week", "days"), [(0, 3), (WEEKS - 1, 1), (WEEKS - 1, 4)])
def test_a_part_week_at_either_end_is_left_out(shop, week, days):
    prices, units, costs = shop
    units[week] = (units[week] * days / 7).round()
    panel = screened(prices, units, costs)
    assert [each.code for each in panel.findings] == ["part_period"]
    assert left_out(panel) == [(week, item) for item in range(3)]


@pytest.mark.parametrize("size", [0.5, 1.5, 6])
@pytest.mark.parametrize("costs_follow", [True, False])
def test_a_step_that_sales_hardly_answer_is_bridged_and_is_no_inflation(shop, size, costs_follow):
    prices, units, costs = shop
    right = prices[:, 0] * size
    prices[57:, 0] *= size
    units[57:, 0] = (units[57:, 0] / size).round()
    costs[57:, 0] *= size if costs_follow else 1
    panel = screened(prices, units, costs)
    assert found(panel) == [("price_stepped", "fig")]
    assert panel.findings[0].periods == (panel.sales.calendar.labels[57],)
    np.testing.assert_allclose(panel.prices[:, 0, 0], right, rtol=1e-9 if costs_follow else 0.1)


def test_a_pack_that_changed_two_weeks_ago_has_its_new_price_and_cost(shop):
    prices, units, costs = shop
    prices[-2:, 0], costs[-2:, 0], units[-2:, 0] = 2 * prices[-2:, 0], 2 * costs[-2:, 0], units[-2:, 0] // 2
    panel = screened(prices, units, costs)
    assert [panel.regular.latest[0, 0], panel.sales.costs[0]] == pytest.approx([prices[-1, 0], costs[-1, 0]])


def test_a_large_step_in_price_that_customers_answer_is_evidence(shop):
    prices, units, costs = shop
    prices[57:, 0], costs[57:, 0], units[57:, 0] = 1.5 * prices[57:, 0], 1.5 * costs[57:, 0], units[57:, 0] // 3
    panel = screened(prices, units, costs)
    assert not panel.findings and (panel.money == 1).all()


@pytest.mark.parametrize(
    ("weeks", "factor", "taken", "doubtful"),
    [
        (1, 2, 1, True),
        (1, 0.1, 1, False),
        (1, 0, 1, False),
        (2, 100, 1, False),
        (2, 1.4, 1.4, False),
        (3, 0.7, 1, True),
        (7, 0.7, 0.7, False),
        (1, 1.05, 1.05, False),
    ],
)
def test_a_cost_that_has_just_jumped_is_believed_set_aside_or_doubted(shop, weeks, factor, taken, doubtful):
    prices, units, costs = shop
    prices[-12:] = BEST
    costs[-weeks:, 2] *= factor
    panel = screened(prices, units, costs)
    assert panel.costs.doubtful.tolist() == [False, False, doubtful]
    np.testing.assert_allclose(panel.sales.costs, BEST / 2 * [1, 1, taken])


def test_one_stores_mistyped_cost_does_not_move_the_chains(shop):
    chain = pd.concat([table(*shop[:2]).assign(store=store) for store in range(10)], ignore_index=True)
    chain.loc[len(chain) - 1, "cost"] *= 2
    np.testing.assert_allclose(Panel.of(read_sales(chain, cost="cost")).sales.costs, BEST / 2)


def test_a_lost_rows_price_moves_with_the_other_stores(shop, rng):
    prices = shop[0][:, None] * rng.choice([1, 0.8], (WEEKS, 1, 3)) * rng.uniform(0.9, 1.1, (8, 1))
    np.testing.assert_allclose(filled_prices(np.where(rng.random(prices.shape) < 0.08, np.nan, prices)), prices, 0.01)


def test_returns_in_a_real_shop_leave_zero_a_floor(shop):
    prices, units, costs = shop
    units[::5, 2] = -1
    assert not screened(prices, units, costs).signed


def test_counts_with_a_thin_tail_have_no_ceiling(rng):
    prices = scattered(rng, 40)
    stores = [table(prices, rng.binomial(14, 0.8, prices.shape)).assign(store=store) for store in range(15)]
    assert not Panel.of(read_sales(pd.concat(stores))).sold_out.any()


def test_a_little_more_inflation_changes_todays_money_a_little(shop):
    def deflator(rise):
        money = np.exp(np.linspace(0, rise, WEEKS))[:, None]
        return screened(BEST * money, shop[1], BEST / 2 * money).money[0]

    deflators = np.array([deflator(rise) for rise in np.linspace(0, 0.08, 9)])
    assert deflators[0] == 1 and deflators[-1] == pytest.approx(np.exp(-0.08))
    assert np.abs(np.diff(deflators)).max() < 0.025


def test_one_step_in_all_costs_is_no_inflation(shop):
    prices, units, costs = shop
    prices[45:], costs[45:] = 1.15 * prices[45:], 1.15 * costs[45:]
    assert (screened(prices, units, costs).money == 1).all()
