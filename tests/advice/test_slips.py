import numpy as np
import pytest

from pbexp import History
from pbexp.advice.slips import about_slips
from pbexp.demand.linear.fit import Fit


def slips(spoil=lambda units: None, mean=100, **options):
    rng = np.random.RandomState(0)
    prices = rng.uniform(1, 2, (100, 2))
    units = rng.poisson(mean * (2.5 - prices)).astype(float)
    spoil(units[:, 1])
    return list(map(str, about_slips(Fit.of(History(prices, units, **options)))))


@pytest.mark.parametrize("mean", [0.3, 2, 100])
def test_ordinary_sales_have_none_even_with_periods_of_none(mean):
    assert slips(mean=mean) == []


@pytest.mark.parametrize(
    ("rows", "units", "phrase"),
    [
        (slice(None), 0, "Nothing was ever sold of item '2'"),
        (slice(40, 52), 0, "stop dead for item '2' ('2': in 12 of 100"),
        (7, 9000, "outweigh all others for item '2' ('2': 9000 units"),
    ],
)
def test_odd_sales_are_named(rows, units, phrase):
    (warning,) = slips(lambda column: column.__setitem__(rows, units))
    assert phrase in warning


def test_a_cost_that_is_not_for_one_unit():
    (warning,) = slips(costs=[1, 80])
    assert "exceeds every past price for item '2'" in warning


def test_overdispersed_sales_seldom_look_like_a_stock_out():
    rng = np.random.RandomState(0)
    histories = [History(rng.uniform(1, 2, (104, 5)), rng.negative_binomial(3, 3 / 23, (104, 5))) for _ in range(100)]
    assert sum(bool(list(about_slips(Fit.of(history)))) for history in histories) <= 2
