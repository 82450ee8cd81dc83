from itertools import product

import numpy as np
import pytest

from pbexp.advice.rules import Rules, VolumeOptions, choose, trade_off, volume_options
from tests.advice.rules.shops import allowed, demand, earnings, optimum, shelf_of

OPTIONS = {"max_change": 0.12, "step": 0.05}


def shop(seed, m=3):
    rng = np.random.default_rng(seed)
    current = rng.uniform(3, 6, m).round(1)
    shelf = shelf_of(current, current * rng.uniform(0.5, 0.7, m))
    return shelf, demand(["logit", "power", "linear"][seed % 3], current, rng)


def options_of(shelf, units, alone=True, **options):
    constraints = Rules(**OPTIONS, **options).on(shelf)
    return volume_options(choose(constraints, units, optimum(constraints, units)), units, alone)


@pytest.mark.parametrize("seed", range(4))
def test_no_list_sells_as_much_as_a_level_and_earns_more(seed):
    shelf, units = shop(seed)
    levels = trade_off([options_of(shelf, units, keep="units")])
    stack = np.vstack([allowed(shelf, units, OPTIONS, []), shelf.current])
    sold, earned = units(stack).sum(axis=1), earnings(shelf, units, {}, stack)
    sold, earned = sold / sold[-1] - 1, earned / earned[-1] - 1
    assert 4 <= len(levels) <= 8
    assert levels[0].profit == pytest.approx(earned.max())
    assert min(abs(level.units) for level in levels) < 0.005  # today's volume is among them
    for level in levels:
        row = np.isclose(stack, level.prices).all(axis=1).argmax()
        assert (level.units, level.profit) == pytest.approx((sold[row], earned[row]))
        assert level.profit == pytest.approx(earned[sold >= level.units - 1e-12].max())


def test_the_other_rules_hold_at_every_level():
    shelf, units = shop(1)
    today = units(shelf.current[None])[0]
    for level in trade_off([options_of(shelf, units, keep="index>=-2%", hold="A")]):
        assert level.prices[0] == shelf.current[0] and level.prices @ today >= 0.98 * shelf.current @ today


def test_prices_that_cannot_move_have_one_level():
    shelf, units = shop(0)
    (level,) = trade_off([options_of(shelf, units, hold=shelf.items)])
    assert (level.units, level.profit, level.prices.tolist()) == (0, 0, shelf.current.tolist())


def test_blocks_together_come_near_to_the_same_items_in_one_block():
    shops = [shop(seed, 2) for seed in (3, 4, 5)]
    levels = trade_off([options_of(shelf, units, alone=False) for shelf, units in shops])
    sold, earned = np.zeros(1), np.zeros(1)
    for shelf, units in shops:  # all lists together, of which those that another beats on both counts are dropped
        stack = allowed(shelf, units, OPTIONS, [])
        sold = np.add.outer(sold, units(stack).sum(axis=1)).ravel()
        earned = np.add.outer(earned, earnings(shelf, units, {}, stack)).ravel()[np.argsort(-sold)]
        unbeaten = earned >= np.maximum.accumulate(earned)
        sold, earned = -np.sort(-sold)[unbeaten], earned[unbeaten]
    sold_today = sum(units(shelf.current[None]).sum() for shelf, units in shops)
    earned_today = sum(earnings(shelf, units, {}, shelf.current[None])[0] for shelf, units in shops)
    assert len(levels) >= 4
    for level in levels:
        best = earned[sold >= (1 + level.units - 1e-9) * sold_today].max() / earned_today - 1
        assert best - 0.005 <= level.profit <= best + 1e-9


@pytest.mark.parametrize("seed", range(5))
def test_the_blocks_lists_are_combined_nearly_as_well_as_by_trying_all(seed):
    rng, blocks = np.random.default_rng(seed), []
    for _ in range(5):
        more = np.sort(rng.uniform(-10, 25, 4))
        blocks.append(VolumeOptions(more[:, None], more, 5 - rng.uniform(0.01, 0.03) * (more + 10) ** 2, 100, 100))
    sums = np.array([np.sum(each, axis=0) for each in product(*(np.c_[it.units, it.earnings] for it in blocks))]) / 500
    for level in trade_off(blocks):
        assert level.prices.sum() / 500 == pytest.approx(level.units)
        assert level.profit >= sums[sums[:, 0] >= level.units - 1e-12, 1].max() - 0.002


def test_a_stand_in_is_in_no_list_but_what_it_gains_counts():
    constraints = Rules(stand_ins=frozenset("B")).on(shelf_of([4, 5], [1, 1]))
    options = VolumeOptions.of(constraints, lambda p: np.c_[50 - 10 * p[:, 0], 100 + 2 * p[:, 0]], np.array([[4.5, 5]]))
    (level,) = trade_off([options])
    assert level.prices.tolist() == [4.5]
    assert (level.units, level.profit) == pytest.approx(((-5 + 1) / 10, (17.5 - 30 + 4) / 30))
