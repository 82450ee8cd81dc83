import numpy as np
import pandas as pd
import pytest

import pbexp
from tests.shops import BEST, ITEMS, VOLUMES, noisy, table

WEEKS, COSTS, BORROWED = 150, BEST / 2, 0.4
START = pd.Timestamp("2021-03-01") + pd.Timedelta(weeks=WEEKS)


def demand(prices, display, rain):
    """Two fifths of what an offer adds are missing from the next week."""
    wanted = VOLUMES * (prices / BEST) ** -3.0
    borrowed = BORROWED * np.vstack([np.zeros(3), (wanted - VOLUMES)[:-1]])
    return (wanted - borrowed) * 1.3**display * 0.7**rain


@pytest.fixture(scope="module")
def sales():
    rng = np.random.default_rng(1)
    offers = (rng.random((WEEKS, 3)) < 0.3) & (np.arange(WEEKS) % 2 == 0)[:, None]
    offers[-9:] = False
    prices = (BEST * np.where(offers, rng.uniform(0.72, 0.9, offers.shape), 1)).round(2)
    display, rain = offers & (rng.random(offers.shape) < 0.6), rng.random((WEEKS, 1)) < 0.3
    units = noisy(rng, demand(prices, display, rain), 0.02)
    return table(prices, units, display=display.astype(int), rain=rain.astype(int))


@pytest.fixture(scope="module")
def advice(sales):
    return pbexp.recommend(sales, cost="cost", control=["display", "rain"], lasting=1)


def offer(price, display=0, rain=0):
    prices = {"price": [price, *BEST[1:]], "display": [display, 0, 0], "rain": rain}
    return pd.DataFrame({"date": START, "item": ITEMS, **prices})


@pytest.mark.parametrize(("display", "rain"), [(0, 0), (1, 1)])
@pytest.mark.slow
def test_an_offer_is_judged_with_its_dip_and_its_display_but_not_its_weather(advice, display, rain):
    prices, wet = np.array([[2.4, *BEST[1:]], BEST]), np.array([[rain], [0]])
    planned = (demand(prices, np.array([[display, 0, 0], [0, 0, 0]]), wet) * (prices - COSTS)).sum(axis=1)
    ordinary = (VOLUMES * 0.7**wet * (BEST - COSTS)).sum(axis=1)

    rows, total = advice.predict(offer(2.4, display, rain)), advice.predict_total(offer(2.4, display, rain)).iloc[-1]
    assert rows["profit"].tolist() == pytest.approx(rows["units"] * (prices[0] - COSTS))
    assert (total["measure"], rows["profit"].sum()) == ("profit", pytest.approx(total["planned"] - total["afterwards"]))
    assert total["current"] == pytest.approx(ordinary[0], rel=0.05)
    assert total["afterwards"] == pytest.approx(planned[1] - ordinary[1], rel=0.25)
    assert total["change"] == pytest.approx((planned - ordinary).sum() / ordinary[0], abs=0.04)
    assert total["lower"] < total["change"] < total["upper"]


def test_a_plan_of_the_current_prices_changes_nothing(advice):
    total = advice.predict_total(offer(BEST[0], rain=1))
    assert total[["change", "lower", "upper", "afterwards"]].to_numpy() == pytest.approx(0, abs=1e-9)


@pytest.mark.slow
def test_the_command_says_whether_it_pays(pbexp, in_tmp, sales):
    sales.to_csv("sales.csv", index=False)
    offer(2.2).iloc[:1].to_csv("plan.csv", index=False)
    command = ["predict", "sales.csv", "--plan", "plan.csv", "--cost", "cost", "--control", "rain", "--model", "power"]
    assert pbexp(*command).out.startswith("The plan does not pay. Expect -")
    record = pbexp(*command, "--format", "json").json
    assert record["span"] == {"unit": "week", "periods": 1, "later": 8}
    assert record["total"]["units"]["afterwards"] < 0 < record["total"]["units"]["change"]
