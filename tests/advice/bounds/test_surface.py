"""The worst list in a box, found item by item, against that found among all its corners."""

from itertools import product

import numpy as np
import pytest

from pbexp.advice.bounds.surface import CEILING, FLOOR, Surface
from pbexp.markets.worst import worst_gain
from tests.advice.rules.shops import demand


def profit_of(kind, seed, m):
    rng = np.random.default_rng(seed)
    prices = rng.uniform(3, 6, m)
    units, costs = demand(kind, prices, rng), prices * rng.uniform(0.35, 0.7, m)

    def profit(lists):
        return (units(lists) * (lists - costs)).sum(axis=1)

    return prices, lambda lists: profit(lists)[None] / profit(prices[None]) - 1, rng


def least_within(surface, distances):
    losses = [
        np.minimum(*(surface.worst(end, item, distances[end, item]) for end in (FLOOR, CEILING)))
        for item in range(distances.shape[1])
    ]
    return surface.at_list + np.sum(losses, axis=0)


def corners(prices, distances):
    return np.array(list(product(*zip(prices / np.exp(distances[0]), prices * np.exp(distances[1]), strict=True))))


@pytest.mark.parametrize("kind", ["power", "linear", "logit"])
@pytest.mark.parametrize("m", [1, 2, 4, 8])
def test_the_worst_list_is_that_of_enumeration(kind, m):
    for seed in range(8):
        prices, gain, rng = profit_of(kind, seed, m)
        distances = rng.uniform(0, 0.06, (2, m))
        surface = Surface.around(prices, np.full((2, m), 0.15), gain, gain)
        found, enumerated = least_within(surface, distances)[0], min(gain(corners(prices, distances)).min(), 0)
        assert found <= enumerated + 0.0005  # a parabola may miss a twentieth of a point
        assert found >= 1.2 * enumerated - 0.001  # and the cross terms are taken at their worst


def test_strong_cross_terms_are_bounded_exactly():
    """Moving both prices the same way loses 4 x², which neither loses alone."""

    def gain(lists):
        return -4 * np.log(lists).prod(axis=1)[None]

    surface = Surface.around(np.ones(2), np.full((2, 2), 0.15), gain, gain)
    assert least_within(surface, np.full((2, 2), 0.1)) == pytest.approx([-0.04])


def test_a_dip_between_the_list_and_an_end_counts():
    def gain(lists):
        return (np.log(lists[:, 0]) * (np.log(lists[:, 0]) - 0.1))[None]

    surface = Surface.around(np.ones(1), np.full((2, 1), 0.15), gain, gain)
    assert surface.worst(CEILING, 0, 0.12) == pytest.approx([-0.0025])


def test_without_direction_the_way_that_seems_to_pay_loses_too():
    def gain(lists):
        return 0.5 * np.log(lists).T

    surface = Surface.around(np.ones(1), np.full((2, 1), 0.15), gain, gain)
    assert surface.worst(CEILING, 0, 0.1) == pytest.approx([0])
    assert surface.without_direction().worst(CEILING, 0, 0.1) == pytest.approx([-0.05])


@pytest.mark.parametrize("kind", ["power", "logit"])
def test_the_studies_descent_among_many_items_finds_the_worst_corner(kind):
    prices, gain, rng = profit_of(kind, 3, 14)
    lists = corners(prices, rng.uniform(0, 0.08, (2, 14)))
    assert worst_gain(lambda some: gain(some)[0], lists[0], lists[-1]) == pytest.approx(gain(lists).min())
