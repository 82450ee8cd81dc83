import numpy as np
import pytest

from pbexp.advice.catalogue.adding import Added
from tests.advice.catalogue.sales import cube, sales_of

ROOM = 1000


def chain_prices(rng, periods=30, items=3):
    return rng.choice([2.49, 2.99, 3.29], (periods, 1, items))


def test_stores_with_one_price_list_add_up_exactly():
    rng = np.random.default_rng(0)
    prices, units = chain_prices(rng), rng.poisson(20, (30, 6, 3))
    added = Added.of(sales_of(prices, units), ROOM)
    assert (cube(added.sales, added.sales.price) == prices).all()
    assert cube(added.sales, added.sales.units) == pytest.approx(units.sum(axis=1, keepdims=True))
    assert [each.code for each in added.findings] == ["stores_added"]


@pytest.mark.parametrize("omits_zeros", [False, True])
def test_a_changing_mix_of_dear_and_cheap_stores_is_no_change_of_price(omits_zeros):
    rng = np.random.default_rng(1)
    prices = np.array([1.99, 2.49, 2.49, 3.99, 4.49])[None, :, None]
    units, present = rng.poisson(rng.uniform(1, 30, (40, 5, 2))), rng.random((40, 5, 2)) < 0.8
    added = Added.of(sales_of(prices, units, present, omits_zeros=omits_zeros), ROOM)
    assert len(added.sales.stores) == 1
    assert set(added.sales.price) == {2.49}


def test_a_missing_row_is_no_fall_in_sales():
    rng = np.random.default_rng(2)
    units = np.array([10, 50, 200, 40])[None, :, None] * np.ones((30, 4, 3))
    present = (rng.random(units.shape) < 0.85) | (np.arange(30) == 29)[:, None, None]
    added = Added.of(sales_of(chain_prices(rng), units, present), ROOM)
    assert added.sales.units == pytest.approx(300)


def test_stores_whose_prices_move_differently_stay_apart_and_so_do_zones():
    rng = np.random.default_rng(3)
    prices = np.concatenate([chain_prices(rng).repeat(3, axis=1), 1.1 * chain_prices(rng).repeat(3, axis=1)], axis=1)
    units = rng.poisson(20, prices.shape)
    pools = Added.of(sales_of(prices, units), ROOM).pools
    assert len(set(pools[:3])) == len(set(pools[3:])) == 1 < len(set(pools))
    zoned = Added.of(sales_of(prices, units, zones=tuple("abbaab")), ROOM)
    assert len(zoned.sales.stores) == 4
    assert [zoned.sales.zones[pool] for pool in zoned.pools] == list("abbaab")


def test_the_pools_fit_in_their_room():
    rng = np.random.default_rng(4)
    prices = rng.choice([2.49, 2.99], (30, 20, 3))
    assert len(Added.of(sales_of(prices, rng.poisson(20, prices.shape)), 4 * 30).sales.stores) == 4


def test_days_make_weeks_that_begin_when_prices_change_and_a_part_week_is_scaled():
    rng = np.random.default_rng(5)
    weekly = chain_prices(rng, 31)
    prices = weekly.repeat(7, axis=0)[5:-3]  # from a Monday, with new prices on Wednesdays
    units = np.tile([10, 10, 10, 10, 20, 30, 10], 31)[: len(prices), None, None] * np.ones(3)
    sales = Added.of(sales_of(prices, units, days=True), ROOM).sales
    assert sales.calendar.labels[:2] == ["2023-12-27", "2024-01-03"]
    assert (cube(sales, sales.price) == weekly).all()
    assert sales.units == pytest.approx(100, rel=0.05)


def test_days_with_prices_of_their_own_are_kept():
    rng = np.random.default_rng(6)
    added = Added.of(sales_of(chain_prices(rng, 200), rng.poisson(20, (200, 1, 3)), days=True), ROOM)
    assert (len(added.sales.calendar), added.findings) == (200, ())


def test_thin_stores_get_their_zeros_back_once_they_are_added_up():
    rng = np.random.default_rng(7)
    units = rng.poisson([0.1, 0.1, 0.01], (40, 100, 3))
    sales = Added.of(sales_of(2.0, units, omits_zeros=True), ROOM).sales
    first = units[..., 2].any(axis=1).argmax()
    assert cube(sales, sales.units)[first:, 0] == pytest.approx(units.sum(axis=1)[first:])
    assert (sales.units == 0).any()


def test_a_brisk_item_without_rows_has_a_gap_and_no_zeros():
    units = np.full((20, 1, 2), 40)
    units[8:12, 0, 0] = 0
    assert len(Added.of(sales_of(2.0, units, omits_zeros=True), ROOM).sales) == 36


def test_a_price_that_differs_only_by_who_happened_to_buy_is_unclear():
    rng = np.random.default_rng(8)
    prices = np.stack(
        [rng.choice([1.1, 1.4], (40, 100)), chain_prices(rng, 40, 1)[..., 0].repeat(100, axis=1)], axis=-1
    )
    added = Added.of(sales_of(prices, rng.poisson(0.08, prices.shape), omits_zeros=True), ROOM)
    assert added.unclear.tolist() == [True, False]
    assert len(set(added.sales.price[added.sales.item == 0])) == 1


def test_a_change_within_the_last_week_gives_todays_price():
    rng = np.random.default_rng(4)
    prices = chain_prices(rng, 40).repeat(7, axis=0)
    prices[-2:, :, 0] = 3.49
    added = Added.of(sales_of(prices, rng.poisson(20, prices.shape), days=True), ROOM)
    assert added.sales.calendar.unit == "week"
    assert cube(added.sales, added.sales.price)[-1].tolist() == prices[-1].tolist()
