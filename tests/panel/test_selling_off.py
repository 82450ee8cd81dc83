"""A price that was marked down below its cost is not taken for today's regular one."""

import numpy as np
import pytest

from tests.shops import BEST, advised, noisy, straight_demand, table


def marked_down(to):
    """For nine weeks, which is longer than any offer, and with sales that answer as usual."""
    rng = np.random.default_rng(0)
    prices = BEST * rng.choice([0.95, 1, 1.05], (12, 3)).repeat(8, axis=0)
    prices[-20:] = BEST
    prices[-9:, 2] = np.linspace(6, to, 9)
    return advised(table(prices.round(2), noisy(rng, straight_demand(prices))), {"max_change": "100%"})


def test_going_back_from_below_the_cost_is_no_gain():
    advice = marked_down(to=3.2)
    assert (advice.current_is[2], advice.current_prices[2]) == ("doubtful", 7)
    assert advice.uplift.expected == pytest.approx(0, abs=0.01) and advice.safe is None


@pytest.mark.slow
def test_cuts_that_leave_a_margin_are_believed():
    assert marked_down(to=5.8).current_is[2] == "charged"
