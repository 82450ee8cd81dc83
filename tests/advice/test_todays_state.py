"""What is taken for today's prices, what is left out on request, and the calendar's sharp days."""

import numpy as np
import pandas as pd
import pytest

import pbexp
from tests.shops import BEST, ITEMS, VOLUMES, advised, noisy, scattered, table

pytestmark = pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def sold(rng, prices):
    return noisy(rng, VOLUMES * (prices / BEST) ** -2.2)


def stepping(rng, periods=60):
    return np.vstack([scattered(rng, periods // 4 - 3, 0.05).repeat(4, axis=0), np.tile(BEST, (12, 1))])


def found(advice):
    return {each.code: each for each in advice.answer.findings}


@pytest.mark.parametrize(
    ("weeks", "factor", "flagged", "current", "code"),
    [
        (3, 0.8, True, 1, "current_not_last"),
        (3, 1.12, False, 1.12, "current_not_last"),
        (1, 1.5, False, 1, "current_doubtful"),
    ],
)
@pytest.mark.slow
def test_a_last_price_that_is_new_is_explained(rng, weeks, factor, flagged, current, code):
    prices, promo = stepping(rng), np.zeros((60, 3), dtype=int)
    prices[-weeks:, 1] *= factor
    promo[-weeks:, 1] = flagged
    advice = advised(table(prices, sold(rng, prices), promo=promo))
    np.testing.assert_allclose(advice.current_prices, BEST * [1, current, 1])
    assert found(advice)[code].items == ("kiwi",) and "current" in found(advice)[code].message


def test_a_cost_that_is_given_overrules_a_jump_and_its_finding(rng):
    prices, costs = stepping(rng), np.tile(BEST / 2, (60, 1))
    costs[-1, 0] = 2.5
    advice = pbexp.recommend(table(prices, sold(rng, prices), costs=costs), cost="cost", limits={"fig": {"cost": 2.5}})
    assert advice.answer.costs[0] == 2.5 and "cost_jump" not in found(advice)


@pytest.mark.parametrize("weeks", [slice(20, 36), slice(44, 60)])
@pytest.mark.slow
def test_the_sales_of_excluded_periods_change_nothing(rng, weeks):
    prices = stepping(rng)
    frame = table(prices, sold(rng, prices))
    dates = frame["date"].unique()[weeks]
    spoilt = frame.assign(units=frame["units"].mask(frame["date"].isin(dates), 7))
    first, second = (advised(each, exclude=f"{dates[0].date()}..{dates[-1].date()}") for each in (frame, spoilt))
    assert first.uplift.lower == second.uplift.lower and np.isfinite(first.uplift.lower)
    assert len(found(first)["excluded"].periods) == 16


@pytest.mark.slow
def test_a_stray_label_does_not_move_the_other_items(rng):
    prices = stepping(rng)
    frame = table(prices, sold(rng, prices))
    mislabelled = frame.assign(item=frame["item"].mask(frame.index == 90, "zfig"))
    clean, stray = (advised(each).answer.elasticities[:3] for each in (frame, mislabelled))
    np.testing.assert_allclose(stray, clean, atol=0.06)


def forecast(frame, dates, **options):
    plan = pd.DataFrame(
        {"date": pd.to_datetime(dates).repeat(3), "item": ITEMS * len(dates), "price": [*BEST] * len(dates)}
    )
    return pbexp.recommend(frame, **options).predict(plan).query("item == 'fig'")["units"].to_numpy() / VOLUMES[0]


@pytest.mark.slow
def test_a_sharp_yearly_peak_is_forecast(rng):
    prices = stepping(rng, 120)
    units = sold(rng, prices)
    units[[34, 86]] *= 3
    assert forecast(table(prices, units), ["2023-10-16", "2023-10-23", "2023-10-30"]) == pytest.approx(
        [1, 3, 1], rel=0.15
    )


@pytest.mark.slow
def test_a_holiday_that_moves_is_forecast_with_its_eve(rng):
    prices = stepping(rng, 480)
    frame = table(prices, sold(rng, prices), every="D")
    frame.loc[frame["date"].isin(pd.to_datetime(["2021-04-02", "2022-04-15"])), "units"] *= 0.5  # Good Friday
    frame.loc[frame["date"].isin(pd.to_datetime(["2021-04-01", "2022-04-14"])), "units"] *= 2
    before, eve, day = forecast(frame, ["2023-03-30", "2023-04-06", "2023-04-07"], holidays="GB")
    assert [eve / before, day / before] == pytest.approx([2, 0.5], rel=0.15)


@pytest.mark.parametrize(
    ("every", "place", "message"),
    [("7D", "XX", "no country's code"), ("7D", "GB-X", "GB-SCT"), ("MS", "GB", "daily or weekly")],
)
def test_holidays_that_cannot_be_had_are_refused(pbexp, tmp_path, rng, every, place, message):
    table(stepping(rng), 10, every=every).to_csv(tmp_path / "sales.csv", index=False)
    assert message in pbexp("recommend", tmp_path / "sales.csv", "--holidays", place).refusal


def test_the_cost_of_a_running_offer_does_not_go_with_the_regular_price(rng):
    promo = rng.random((60, 3)) < 0.15
    promo[-6:] = False
    promo[-3:, 1] = True
    prices = stepping(rng) * np.where(promo, 0.8, 1)
    frame = table(prices, sold(rng, prices), costs=BEST / 2 * np.where(promo, 0.75, 1), promo=promo * 1)
    advice = advised(frame)
    assert advice.answer.costs == pytest.approx(BEST / 2)
    assert found(advice)["cost_jump"].items == ("kiwi",)


def test_a_given_price_with_a_slipped_decimal_is_refused(rng):
    prices = stepping(rng)
    with pytest.raises(pbexp.InputError, match="given for 'fig' is 30, but the sales show"):
        pbexp.recommend(table(prices, sold(rng, prices)), current={"fig": 30})


@pytest.mark.slow
def test_a_price_that_only_the_range_seen_holds_back_is_pointed_out(rng):
    prices = np.minimum(stepping(rng), BEST)
    frame = table(prices, sold(rng, prices), costs=0.8 * BEST)
    assert found(advised(frame))["at_end_of_range"].remedy == {"max_change": "15%"}
    assert (advised(frame, {"max_change": "15%"}).answer.prices > BEST).all()
