"""Responses to price that the plain forms miss, each in a shop that has just that one."""

import numpy as np
import pytest

from tests.shops import advised, noisy, scattered, table


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_a_dear_item_that_sells_slowly_can_drive_a_cheap_one(rng):
    usual = np.array([9.0, 150.0])
    prices = scattered(rng, 18, 0.12, usual).repeat(6, axis=0)
    ink, printer = (prices / usual).T
    units = noisy(rng, np.column_stack([1200 * ink**-1.5 * printer**-0.9, 30 * printer**-1.2]))
    advice = advised(table(prices, units, items=["ink", "printer"], costs=usual / 2))
    assert advice.cross_elasticities[0, 1] == pytest.approx(-0.9, abs=0.2)
