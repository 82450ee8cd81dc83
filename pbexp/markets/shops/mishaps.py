"""Ordinary mishaps. Some happen to the shop, and are parts like any other; some only to its export.

None of them changes what a lasting change of prices would do today.
"""

from dataclasses import replace

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Bools, Floats
from pbexp.markets.shops.paths import shocks
from pbexp.markets.shops.world import QUIET_WEEKS, World
from pbexp.sales.sales import Sales


def _stretch(world: World, shortest: int, longest: int, rng: RandomState) -> slice:
    """Some weeks of the past, at most a third of it, that are over before its quiet end."""
    length = min(rng.randint(shortest, longest + 1), world.past // 3)
    start = rng.randint(world.past - QUIET_WEEKS - length + 1)
    return slice(start, start + length)


def _spell(world: World, trade: float, prices: float, rng: RandomState) -> World:
    """For 8-16 weeks, all demand and all prices are multiplied by these."""
    weeks, swing, markup = _stretch(world, 8, 16, rng), world.swing.copy(), world.markup.copy()
    swing[weeks] *= trade
    markup[weeks] += np.log(prices)
    return replace(world, swing=swing, markup=markup)


def slump(world: World, rng: RandomState) -> World:
    """Trade falls by 30-70%, and prices are cut by 10-15% meanwhile."""
    return _spell(world, rng.uniform(0.3, 0.7), rng.uniform(0.85, 0.9), rng)


def boom(world: World, rng: RandomState) -> World:
    """Trade grows by 40-100%, and prices are raised by 10-15% meanwhile."""
    return _spell(world, rng.uniform(1.4, 2), rng.uniform(1.1, 1.15), rng)


def outage(world: World, rng: RandomState) -> World:
    """An item stays on the list for 4-10 weeks in which it cannot be delivered."""
    swing = world.swing.copy()
    swing[_stretch(world, 4, 10, rng), :, rng.randint(swing.shape[2])] = 0
    return replace(world, swing=swing)


def clearance(world: World, rng: RandomState) -> World:
    """In the last 4-8 weeks an item is marked down by up to a half, while less and less of it is left to sell."""
    item, length = rng.randint(world.swing.shape[2]), min(rng.randint(4, 9), world.past // 3)
    weeks, swing, discount = slice(world.past - length, world.past), world.swing.copy(), world.discount.copy()
    swing[weeks, :, item] *= np.geomspace(0.4, 0.02, length)[:, None]
    discount[weeks, :, item] = np.linspace(0.2, 0.5, length).round(1)[:, None]
    return replace(world, swing=swing, discount=discount)


def rivals_hit(world: World, rng: RandomState) -> World:
    """A rival's new product takes 25-50% of one or two items' customers for good. The shop cuts their prices 10-15%."""
    m, week = world.markup.shape[1], int(rng.uniform(0.3, 0.85) * world.past)
    hit, level, markup = rng.permutation(m) < rng.randint(1, 3), world.level.copy(), world.markup.copy()
    level[:week, :, hit] /= rng.uniform(0.5, 0.75)
    markup[:week, hit] -= np.log(rng.uniform(0.85, 0.9))
    return replace(world, level=level, markup=markup)


def seasonal_produce(world: World, rng: RandomState) -> World:
    """Half the items each have a season of 8-16 weeks, which comes up to a month early or late.

    In it, demand is 40-100% higher, and the price is 10-20% lower (a glut) or higher (a feast). None is on today.
    """
    periods, m = world.markup.shape
    swing, markup = world.swing.copy(), world.markup.copy()
    for item in np.flatnonzero(rng.permutation(m) < max(m // 2, 1)):
        length, trade, price = rng.randint(8, 17), rng.uniform(1.4, 2), rng.choice([-1, 1]) * rng.uniform(0.1, 0.2)
        last_end = world.past - QUIET_WEEKS - rng.randint(4, 24)
        for usual_end in range(last_end % 52, periods, 52):
            end = max(usual_end + rng.randint(-4, 5), 0)
            swing[max(end - length, 0) : end, :, item] *= trade
            markup[max(end - length, 0) : end, item] += price
    return replace(world, swing=swing, markup=markup)


def _one_entry(sales: Sales, rng: RandomState) -> int:
    """As often one of the last period as any other."""
    return int(rng.choice(np.flatnonzero((sales.period == sales.period[-1]) | (rng.uniform() < 0.5))))


def mistyped_cost(sales: Sales, rng: RandomState) -> Sales:
    """An item's last cost is a tenth, a half or double what it should be."""
    assert sales.cost is not None and sales.costs is not None
    item, factor = rng.randint(len(sales.items)), rng.choice([0.1, 0.5, 2])
    cost, costs = sales.cost.copy(), sales.costs.copy()
    cost[np.flatnonzero(sales.item == item)[-1]] *= factor
    costs[item] *= factor
    return replace(sales, cost=cost, costs=costs)


def slipped_decimal(sales: Sales, rng: RandomState) -> Sales:
    """One price has its decimal point in the wrong place."""
    price = sales.price.copy()
    price[_one_entry(sales, rng)] *= rng.choice([0.1, 10, 100])
    return replace(sales, price=price)


def large_order(sales: Sales, rng: RandomState) -> Sales:
    """One customer takes 8-30 periods' worth of an item, at 10-30% off."""
    entry, price, units = _one_entry(sales, rng), sales.price.copy(), sales.units.copy()
    order = np.ceil(rng.uniform(8, 30) * units[sales.item == sales.item[entry]].mean())
    price[entry] *= np.average([1, rng.uniform(0.7, 0.9)], weights=[units[entry], max(order, 1)])
    units[entry] += order
    return replace(sales, price=price.round(2), units=units)


def _before_some_week(sales: Sales, rng: RandomState) -> Bools:
    return sales.period < rng.uniform(0.3, 0.85) * len(sales.calendar)


def _in_packs(sales: Sales, size: Floats) -> Sales:
    """With each entry counted in packs of this size, as a multiple of today's."""
    assert sales.cost is not None
    price, cost = (sales.price * size).round(2), (sales.cost * size).round(2)
    return replace(sales, price=price, cost=cost, units=(sales.units / size).round())


def changed_pack(sales: Sales, rng: RandomState) -> Sales:
    """Until some week an item came in packs of half, two thirds or twice today's size, under the same name."""
    earlier = (sales.item == rng.randint(len(sales.items))) & _before_some_week(sales, rng)
    return _in_packs(sales, np.where(earlier, rng.choice([1 / 2, 2 / 3, 2]), 1))


def shrunk_packs(sales: Sales, rng: RandomState) -> Sales:
    """Until some week, each of up to three items came in packs that were 10-25% larger and dearer."""
    size = np.ones(len(sales))
    for item in rng.permutation(len(sales.items))[: rng.randint(1, 4)]:
        size[(sales.item == item) & _before_some_week(sales, rng)] = rng.uniform(1.1, 1.25)
    return _in_packs(sales, size)


def stray_prices(sales: Sales, rng: RandomState) -> Sales:
    """Every recorded price misses the shelf's by chance, with a standard deviation of 3-7%."""
    return replace(sales, price=(sales.price * shocks(sales.price.shape, rng.uniform(0.03, 0.07), rng)).round(2))


def coupons(sales: Sales, rng: RandomState) -> Sales:
    """In a third of the entries, coupons take 3-15% off the mean price paid. Their holders would have bought anyway."""
    taken_off = (rng.uniform(size=len(sales)) < 1 / 3) * rng.uniform(0.03, 0.15, len(sales))
    return replace(sales, price=(sales.price * (1 - taken_off)).round(2))


def tax_switch(sales: Sales, rng: RandomState) -> Sales:
    """Until some week the export's prices included a tax of 7-21%."""
    tax = _before_some_week(sales, rng) * rng.uniform(0.07, 0.21)
    return replace(sales, price=(sales.price * (1 + tax)).round(2))


def halved_cost(sales: Sales, rng: RandomState) -> Sales:
    """For the last 2-6 weeks an item's cost is recorded at half, as after a supplier's deal that is now over."""
    assert sales.cost is not None and sales.costs is not None
    item, since = rng.randint(len(sales.items)), len(sales.calendar) - rng.randint(2, 7)
    cost = np.where((sales.item == item) & (sales.period >= since), sales.cost / 2, sales.cost)
    return replace(sales, cost=cost, costs=np.where(np.arange(len(sales.items)) == item, sales.costs / 2, sales.costs))


def part_weeks(sales: Sales, rng: RandomState) -> Sales:
    """The export starts and ends in the middle of a week."""
    days = np.full(len(sales.calendar), 7)
    days[0], days[-1] = rng.randint(1, 7), rng.randint(1, 5)
    return replace(sales, units=rng.binomial(sales.units.astype(np.int64), days[sales.period] / 7).astype(np.float64))


def lost_rows(world: World, rng: RandomState) -> World:
    """One row in twenty is missing from the export, at random."""
    kept = rng.uniform(size=world.recorded.shape) > 0.05
    return replace(world, recorded=world.recorded & kept)
