"""The worst list in a box, found item by item, against that found among all its corners."""

from itertools import product

import numpy as np
import pytest

from pbexp.advice.bounds.surface import CEILING, FLOOR, Surface
from pbexp.markets.worst import worst_gain
from tests.advice.rules.shops import demand

RUNGS = np.arange(1, 16) * 0.01


def profit_of(kind, seed, m):
    rng = np.random.default_rng(seed)
    prices = rng.uniform(3, 6, m)
    units, costs = demand(kind, prices, rng), prices * rng.uniform(0.35, 0.7, m)

    def profit(lists):
        return (units(lists) * (lists - costs)).sum(axis=1)

    return prices, lambda lists: profit(lists)[None] / profit(prices[None]) - 1, rng


def surface_of(prices, gain, drawn=None):
    ladders = prices[:, None] * np.exp(np.array([-1, 1])[:, None, None] * RUNGS)
    return Surface.around(prices, ladders, gain, drawn)


def least_within(surface, rungs):
    """With each end at one of its `rungs` (end × item)."""
    losses = [
        np.min([surface.added(end, item, rung) for end in (FLOOR, CEILING) for rung in range(ends[end] + 1)], axis=0)
        for item, ends in enumerate(rungs.T)
    ]
    return surface.at_list + np.minimum(losses, 0).sum(axis=0)


def corners(prices, distances):
    return np.array(list(product(*zip(prices / np.exp(distances[0]), prices * np.exp(distances[1]), strict=True))))


@pytest.mark.parametrize("kind", ["power", "linear", "logit"])
@pytest.mark.parametrize("m", [1, 2, 4, 8])
def test_the_worst_list_is_that_of_enumeration(kind, m):
    for seed in range(8):
        prices, gain, rng = profit_of(kind, seed, m)
        rungs = rng.integers(6, size=(2, m))
        found = least_within(surface_of(prices, gain), rungs)[0]
        enumerated = min(gain(corners(prices, RUNGS[rungs])).min(), 0)
        assert found <= enumerated + 0.0005
        assert found >= 1.2 * enumerated - 0.001  # the cross terms are taken at their worst


def test_each_draw_has_its_own_worst_list():
    rng = np.random.default_rng(0)
    prices, elasticities = rng.uniform(3, 6, 4), rng.normal(-2.5, 0.5, (50, 1, 4))

    def gains(lists, elasticities=elasticities):
        return ((lists / prices) ** elasticities * (lists / prices - 0.6)).mean(axis=-1) / 0.4 - 1

    surface = surface_of(prices, lambda lists: gains(lists, np.full((1, 1, 4), -2.5)), gains)
    rungs = rng.integers(10, size=(2, 4))
    enumerated = gains(corners(prices, RUNGS[rungs])).min(axis=1)
    assert least_within(surface, rungs) == pytest.approx(enumerated, rel=0.03)  # the error of the straight lines


def test_strong_cross_terms_are_bounded_exactly():
    """Moving both prices the same way loses 4 x², which neither loses alone."""
    surface = surface_of(np.ones(2), lambda lists: -4 * np.log(lists).prod(axis=1)[None])
    assert least_within(surface, np.full((2, 2), 9)) == pytest.approx([-0.04])


def test_a_step_in_sales_just_past_the_list_counts_in_full_and_even_if_a_higher_price_makes_up_for_it():
    def gain(lists):
        return (np.maximum(np.log(lists[:, 0] / 9.99), 0) - 0.1 * (lists[:, 0] >= 10))[None]

    surface = surface_of(np.array([9.99]), gain, gain)
    assert [least_within(surface, np.array([[0], [rung]]))[0] for rung in (0, 14)] == pytest.approx([-0.09] * 2)


def test_without_direction_the_way_that_seems_to_pay_loses_too():
    surface = surface_of(np.ones(1), lambda lists: 0.5 * np.log(lists).T)
    assert surface.added(CEILING, 0, 9) == pytest.approx([0.05])
    assert surface.without_direction().added(CEILING, 0, 9) == pytest.approx([-0.05])


@pytest.mark.parametrize("kind", ["power", "logit"])
def test_the_studies_descent_among_many_items_finds_the_worst_corner(kind):
    prices, gain, rng = profit_of(kind, 3, 14)
    lists = corners(prices, rng.uniform(0, 0.08, (2, 14)))
    assert worst_gain(lambda some: gain(some)[0], lists[0], lists[-1]) == pytest.approx(gain(lists).min())
