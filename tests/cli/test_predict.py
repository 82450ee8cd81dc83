import io

import numpy as np
import pandas as pd
import pytest

from tests.shops import BEST, ITEMS, noisy, scattered, straight_demand, table


@pytest.fixture
def predict(pbexp, in_tmp):
    def run(sales, plan, *options):
        sales.to_csv("sales.csv", index=False)
        plan.to_csv("plan.csv", index=False)
        finished = pbexp("predict", "sales.csv", "--plan", "plan.csv", "--format", "csv", *options)
        assert finished.status == 0, finished.err
        return pd.read_csv(io.StringIO(finished.out)), finished.err

    return run


def shop(rng, size=1, periods=200):
    """A season, promotions, and 10% noise; with the true means."""
    prices, promo = scattered(rng, periods, 0.15), rng.random((periods, 3)) < 0.2
    means = size * straight_demand(prices) * 1.4**promo * np.exp(0.3 * np.sin(np.arange(periods) / 8.3))[:, None]
    return table(prices, noisy(rng, means, 0.1), promo=promo.astype(int), mean=means)


@pytest.mark.slow
def test_coming_periods_get_their_season_their_promotions_and_honest_intervals(predict):
    whole = shop(np.random.default_rng(0))
    past, future = whole[:480].drop(columns="mean"), whole[480:]
    found, _ = predict(past, future[["date", "item", "price", "promo"]])
    assert list(found) == ["period", "item", "price", "units", "units_lower", "units_upper"]
    assert found["period"].tolist() == future["date"].dt.strftime("%Y-%m-%d").tolist()
    assert np.abs(found["units"] / future["mean"].to_numpy() - 1).mean() < 0.05
    assert (
        0.83 < future["units"].reset_index(drop=True).between(found["units_lower"], found["units_upper"]).mean() < 0.98
    )


@pytest.mark.slow
def test_each_store_gets_its_own_units_and_a_plan_without_stores_their_sum(predict):
    rng = np.random.default_rng(0)
    past = pd.concat([shop(rng, size, 50).assign(store=name) for name, size in (("small", 1), ("large", 5))])
    plan = pd.DataFrame({"date": past["date"].max() + pd.Timedelta(days=7), "item": ITEMS, "price": BEST})
    each, messages = predict(
        past.drop(columns="mean"), plan.merge(pd.DataFrame({"store": ["small", "large"]}), "cross")
    )
    together, _ = predict(past.drop(columns="mean"), plan)
    units = each.pivot(index="item", columns="store", values="units")
    np.testing.assert_allclose(units["large"] / units["small"], 5, rtol=0.1)
    np.testing.assert_allclose(units.sum(axis=1), together["units"], rtol=1e-6)
    assert "does not give 'promo'" in messages


def test_a_price_list_gives_lasting_units_that_are_never_negative(predict):
    rng = np.random.default_rng(0)
    prices = scattered(rng, 50, 0.2)
    plan = pd.DataFrame({"item": ["plum", "fig"], "price": [6.3, 9.0]})
    found, messages = predict(table(prices, noisy(rng, straight_demand(prices))), plan, "--lasting", "100%")
    assert list(found)[:5] == ["item", "price", "units", "units_lower", "units_upper"]
    assert list(found["item"]) == ["plum", "fig", "kiwi"]
    units, lower, upper = found.iloc[0, 2:5]
    assert abs(units - 180) < upper - lower < 0.1 * units  # an interval is 3.3 standard errors wide
    assert found["units"][1] == found["units_lower"][1] == 0
    assert "well outside the range ever observed for item 'fig'" in messages


def test_options_that_would_be_ignored_are_refused(pbexp):
    assert "does not take --by" in pbexp("predict", "sales.csv", "--plan", "plan.csv", "--by", "store").refusal
