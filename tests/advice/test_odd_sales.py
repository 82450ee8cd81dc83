"""Whatever the sales, `recommend` gives sound numbers or a refusal in words."""

import numpy as np
import pandas as pd
import pytest

from pbexp import InputError
from tests.shops import advised

pytestmark = pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")


def odd_sales(rng):
    periods, stores, items = rng.choice([4, 7, 13, 30, 60]), rng.choice([1, 1, 2, 4]), rng.choice([1, 2, 3])
    shape = (periods, stores, items)
    moves = rng.choice([0.6, 0.9, 1, 1, 1, 1.1, 3], shape if rng.random() < 0.7 else (periods, 1, 1))
    prices = 10 ** rng.uniform(-1, 4) * rng.uniform(1, 3, items) * moves ** (rng.random(items) < 0.8) * np.ones(shape)
    means = 10 ** rng.uniform(-1, 5, shape[1:]) * (prices / prices.mean(axis=0)) ** rng.uniform(-5, 1)
    units = [rng.poisson(means), means, means * rng.lognormal(0, 1.5, shape), means * rng.normal(1, 1, shape)]
    frame = pd.DataFrame(
        {
            "date": pd.date_range("2020-01-01", periods=periods, freq=rng.choice(["h", "D", "W", "MS", "QS"])).repeat(
                stores * items
            ),
            "store": np.indices(shape)[1].ravel(),
            "item": np.indices(shape)[2].ravel(),
            "price": prices.ravel().round(rng.choice([2, 9])),
            "units": (units[rng.integers(4)] * (rng.random(shape[1:]) < 0.9)).ravel(),
            "cost": (prices.mean(axis=0) * rng.uniform(0, 1.2) * np.ones(shape)).ravel(),
            "promo": rng.random(prices.size) < rng.choice([0, 0.02, 0.5]),
            "stock": (rng.random(prices.size) > rng.choice([0, 0, 0.3, 0.95])).astype(int),
        }
    )
    return frame[rng.random(len(frame)) < rng.choice([1, 1, 0.9, 0.5])]


@pytest.mark.parametrize("seed", [*range(10), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(10, 80))])
@pytest.mark.slow
def test_odd_sales(seed):
    rng = np.random.default_rng(seed)
    try:
        advice = advised(odd_sales(rng), reading={"cost": rng.choice(["cost", None])})
    except InputError as refusal:
        assert str(refusal).count(". ") >= 1  # a cause, and then a remedy
        return
    answer, uplift = advice.answer, advice.uplift
    assert np.isfinite([answer.lower, answer.upper, answer.units]).all()
    assert ((answer.lower <= answer.prices) & (answer.prices <= answer.upper) & (answer.units >= 0)).all()
    assert np.abs(answer.prices / advice.current_prices - 1).max() <= 0.1501
    assert uplift.lower <= uplift.expected <= uplift.upper
    assert "nan" not in advice.verdict
