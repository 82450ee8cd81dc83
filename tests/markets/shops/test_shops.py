import itertools

import numpy as np
import pytest
from numpy.random import RandomState

from pbexp import InputError
from pbexp.markets.shops import HIDDEN_KINDS, KINDS, ShopTruth, simulate

EVERY_KIND = [*KINDS, *HIDDEN_KINDS]


def shop_of(kind, m=6, n=156, delta=0.2, seed=0):
    return simulate(kind, m, n, delta, RandomState(seed))


def table(sales, values):
    """Period × item, for a single shop without gaps."""
    return values.reshape(len(sales.calendar), len(sales.items))


@pytest.mark.parametrize("kind", EVERY_KIND)
@pytest.mark.slow
def test_no_point_of_a_grid_beats_the_best_prices(kind):
    truth = shop_of(kind, m=3, n=30, seed=EVERY_KIND.index(kind)).truth
    grid = np.array(list(itertools.product(*np.linspace(truth.lower, truth.upper, 15).T)))
    assert truth.gain(truth.best) >= truth.gain(grid).max() - 1e-9
    assert (abs(truth.best / truth.current - 1) <= 0.15 + 1e-12).all()


def test_the_search_leaves_a_lower_peak_at_the_current_prices():
    def units(prices):
        def peak(at):
            return np.exp(-200 * ((prices - at) ** 2).sum(axis=-1, keepdims=True))

        return (peak([1, 1]) + 2 * peak([0.88, 1.12])) / prices

    assert ShopTruth(np.ones(2), np.zeros(2), units).best == pytest.approx([0.88, 1.12], abs=1e-3)


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_a_lasting_change_sells_what_the_truth_says(kind):
    """Drift moves the truth, so it is averaged over the year."""
    ratios = []
    for seed in range(3):
        shop = shop_of(kind, m=3, n=52, seed=seed)
        prices = shop.truth.current * [1.1, 0.9, 1.0]
        year = len(shop.sales.calendar)
        sales = shop.continued(np.tile(prices, (year, 1))).sales
        ends = range(year // 26, year, year // 13)
        truths = [shop.continued(np.tile(prices, (end, 1))).truth.units(prices) for end in ends]
        ratios.append(np.bincount(sales.item, sales.units * (sales.period >= year)) / np.mean(truths, axis=0) / year)
    assert np.mean(ratios, axis=0) == pytest.approx(1, abs=0.15 if kind in ("slow", *HIDDEN_KINDS) else 0.07)


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_a_shop_that_goes_on_keeps_its_past_and_charges_the_plan(kind):
    shop = shop_of(kind, n=30)
    before = shop.sales
    plan = RandomState(1).uniform(0.9, 1.1, (5, len(before.stores), 6)) * shop.truth.current
    later = shop.continued(plan[:2]).continued(plan[2:])
    after, past = later.sales, len(before)
    for name in ("period", "store", "item", "price", "units", "cost"):
        assert np.array_equal(getattr(after, name)[:past], getattr(before, name))
    assert np.array_equal(after.price[past:], plan.ravel())
    assert after.calendar.labels[-5:] == before.calendar.following(5).labels
    assert np.array_equal(later.truth.current, shop.truth.current)


def test_a_shop_left_alone_goes_on_discounting_and_the_best_prices_earn_more_than_the_current():
    shop = shop_of("promoted")
    alone = shop.continued(np.full((52, 6), np.nan)).sales
    assert 0.1 < alone.controls["display"].values[len(shop.sales) :].mean() < 0.25
    best, current = (shop.continued(np.tile(prices, (52, 1))) for prices in (shop.truth.best, shop.truth.current))
    gain = best.profits[156:].sum() / current.profits[156:].sum() - 1
    assert gain == pytest.approx(shop.truth.gain(shop.truth.best), rel=0.3)
    with pytest.raises(InputError, match="104 more periods"):
        shop.continued(np.ones((105, 6)))


def test_a_regression_in_logs_finds_the_elasticities_of_the_power_law():
    shop = shop_of("power", m=4, n=2000, delta=0)
    sales = shop.sales
    columns = np.hstack([np.log(table(sales, sales.price)), table(sales, sales.controls["display"].values)])
    changes = np.diff(np.log(table(sales, sales.units)), axis=0)  # differences remove the drift
    fitted = np.linalg.lstsq(np.diff(columns, axis=0), changes, rcond=None)[0]
    assert abs(fitted[:4].T - shop.truth.elasticities).max() < 0.12


@pytest.mark.slow
def test_gains_are_a_few_percent_unless_prices_are_settled():
    def gains(kind):
        truths = [shop_of(kind, n=20, seed=seed).truth for seed in range(9)]
        return [truth.gain(truth.best) for truth in truths]

    assert 0.02 < np.median(gains("promoted")) < 0.08
    assert np.median(gains("settled")) < 0.002


def test_stockpiling_borrows_from_later_weeks_what_a_discount_adds():
    shop = shop_of("stockpiling", m=1, delta=0)
    steady = np.tile(shop.truth.current, (60, 1))
    cut = steady.copy()
    cut[30] *= 0.8
    usual, moved = (shop.continued(plan).sales.units[156:] for plan in (steady, cut))
    lasting = shop.truth.units(cut[30]) / shop.truth.units(steady[30])
    assert moved[30] / usual[30] > 1.1 * lasting
    assert moved[31:33].sum() < 0.9 * usual[31:33].sum()


def test_each_kind_shows_its_mark_in_the_export():
    sales = {kind: shop_of(kind).sales for kind in KINDS}
    assert not sales["plain"].controls and list(sales["rival"].controls) == ["competitor_price", "display"]
    assert sales["weekdays"].calendar.unit == "day" and len(sales["weekdays"].calendar) == 7 * 156
    assert 0.05 < (sales["sell-outs"].stock == 0).mean() < 0.25
    assert 2 < sales["slow"].units.mean() < 5
    assert len(sales["chain"].stores) == 12 and 0.7 < len(sales["chain"]) / (12 * 156 * 6) < 0.97
    assert (np.bincount(sales["launches"].item) < 120).sum() == 2
    costs = table(sales["inflation"], sales["inflation"].cost)
    assert (costs[-1] / costs[0]).mean() > 1.1


@pytest.mark.parametrize("kind", ["seasonal", "rival", "hidden"])
def test_prices_that_follow_demand_mislead_a_plain_regression(kind):
    shop = shop_of(kind, m=1, n=1000, delta=0.05)
    regular = shop.world.discount[:1000].ravel() == 0
    slope = np.polyfit(np.log(shop.sales.price[regular]), np.log(shop.sales.units[regular]), 1)[0]
    assert slope > shop.truth.elasticities.item() + 0.5


def test_the_wholesale_cost_is_a_valid_instrument_for_hidden_demand():
    sales, truth = (shop := shop_of("hidden", m=30, n=520)).sales, shop.truth
    prices = table(sales, sales.price)
    logs = np.log([table(sales, sales.cost), prices, table(sales, sales.units) / truth.units(prices)])
    cost, price, unexplained = (logs - logs.mean(axis=1, keepdims=True)).reshape(3, -1)
    assert np.corrcoef(cost, price)[0, 1] > 0.4 and np.corrcoef(price, unexplained)[0, 1] > 0.2
    assert abs(np.corrcoef(cost, unexplained)[0, 1]) < 0.07
