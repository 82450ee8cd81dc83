"""Shops whose prices are the best already, so that any supported change is a loss."""

import numpy as np
import pandas as pd
import pytest

import pbexp

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")]

WEEKS, PRICES, ELASTICITY = 104, np.array([4.0, 6.0, 9.0, 11.0]), -2.7
WEEK, STORE = np.arange(WEEKS)[:, None, None], np.arange(6)[:, None]


def sales(seed, stores=6, markup=1.0, trade=1.0, listed=True, recorded=1.0, costs=1.0):
    """`markup` and `trade` are real. The file shows the prices times `recorded`, and the costs times `costs`."""
    rng, shape = np.random.default_rng(seed), (WEEKS, stores, len(PRICES))
    regular = np.exp(rng.normal(0, 0.04, (WEEKS // 13, 1, len(PRICES)))).repeat(13, axis=0)
    prices = regular * np.where(rng.random(regular.shape) < 0.12, 0.8, 1)
    prices[-13:] = 1
    units = rng.poisson(300 * (prices * markup) ** ELASTICITY * trade * rng.lognormal(0, 0.1, shape))
    week, store, item = np.nonzero(np.broadcast_to(listed, shape))
    cubes = {"price": (PRICES * prices * markup * recorded).round(2), "units": units}
    cubes["cost"] = PRICES * (1 + 1 / ELASTICITY) * costs
    columns = {name: np.broadcast_to(cube, shape)[week, store, item] for name, cube in cubes.items()}
    return pd.DataFrame({"week": week + 1, "store": store, "item": item, **columns})


def range_elasticity(table):
    return np.log1p(pbexp.fit(table, cost="cost").predict_total("+5%").change[0]) / np.log(1.05)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "mishap",
    [
        {  # four stores reopen dearer and busier
            "markup": np.where((WEEK < 55) & (STORE > 1), 1 / 1.08, 1),
            "trade": np.where((WEEK >= 55) & (STORE > 1), 1.3, 1),
            "listed": (WEEK < 51) | (WEEK >= 55) | (STORE <= 1),
        },
        {  # three open with an offer, and build their trade
            "markup": np.where((WEEK < 72) & (STORE > 2), 0.85, 1),
            "trade": np.where(STORE > 2, 1 - 0.7 * np.exp(-(WEEK - 60).clip(0) / 12), 1),
            "listed": (WEEK >= 60) | (STORE <= 2),
        },
    ],
    ids=["refit", "opening"],
)
def test_a_stores_own_trade_is_not_put_down_to_its_prices(seed, mishap):
    assert range_elasticity(sales(seed, **mishap)) == pytest.approx(range_elasticity(sales(seed)), abs=0.7)


def test_scatter_in_the_price_paid_does_not_make_regular_prices_seem_idle():
    scatter = np.random.default_rng(9).lognormal(0, 0.02, (WEEKS, 1, len(PRICES)))
    clean, blurred = (
        np.mean([pbexp.recommend(sales(seed, 1, recorded=each), cost="cost").answer.elasticities for seed in range(3)])
        for each in (1.0, scatter)
    )
    assert blurred == pytest.approx(clean, rel=0.15)


def test_prices_that_fall_with_costs_are_in_todays_money():
    money = 0.85 ** ((WEEK - WEEKS + 1) / 52)
    assert "inflation" in pbexp.recommend(sales(0, 1, recorded=money, costs=money), cost="cost").model.controls


@pytest.mark.parametrize("factor", [0, 4])
def test_a_cost_that_cannot_be_right_is_set_aside_however_long_it_stood(factor):
    advice = pbexp.recommend(sales(0, 1, costs=np.where(WEEK >= WEEKS - 9, factor, 1)), cost="cost")
    assert advice.answer.costs == pytest.approx(PRICES * (1 + 1 / ELASTICITY))
    assert "cost_jump" in [each.code for each in advice.findings]
