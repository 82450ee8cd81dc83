"""A column that holds the money for several units supports nothing, whichever it is."""

import numpy as np
import pandas as pd
import pytest

import pbexp
from tests.shops import BEST, advised, noisy, scattered, straight_demand, table

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")]


def till(items):
    rng, count = np.random.default_rng(0), 6000
    minute, item = np.sort(rng.integers(0, 120 * 1440, count)), rng.integers(0, items, count)
    price = rng.choice([3.0, 3.3, 3.7], (18, items))[minute // (7 * 1440), item]
    rows = pd.DataFrame({"date": pd.Timestamp("2024-01-01") + pd.to_timedelta(minute, "min"), "item": item})
    rows = rows.assign(price=price, qty=rng.choice([1, 1, 2, 3], count))
    return rows[rng.random(count) < (price / 3) ** -2.5]


@pytest.mark.parametrize(("items", "dropped"), [(3, []), (3, ["qty"]), (60, [])])
def test_prices(items, dropped):
    rows = till(items)
    totals = pbexp.recommend(rows.assign(price=(rows.price * rows.qty).round(2)).drop(columns=dropped), jobs=1)
    assert totals.safe is None and "money for several units" in totals.verdict
    if items == 3:
        assert "several units" not in pbexp.recommend(rows.drop(columns=dropped)).verdict


def test_costs():
    rng = np.random.default_rng(0)
    prices = scattered(rng, 60)
    units = noisy(rng, straight_demand(prices))
    advice = advised(table(prices, units, costs=units * BEST / 2))
    assert advice.safe is None and "money for several units" in advice.verdict
