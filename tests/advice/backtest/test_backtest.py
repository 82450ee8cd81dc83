import numpy as np
import pandas as pd
import pytest

import pbexp as library
from benchmarks.backtest import quietly, shop
from pbexp.advice.backtest.dates import stretches
from pbexp.advice.backtest.tasks import tasks_at
from pbexp.advice.request import Request
from pbexp.reading import Limits, ReadOptions
from pbexp.reading.read import read_with_pasts

pytestmark = pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")


@pytest.fixture(scope="module")
def sales():
    return shop(1, items=4, weeks=120).replace({"item": {"item 0": "=<b>tea</b>"}})


@pytest.fixture(scope="module")
def record(sales):
    return quietly(sales, dates=1)


def test_a_model_that_is_right_is_found_to_be(record):
    assert record.calibration.lower < 1 < record.calibration.upper
    assert record.outcome == "as_predicted" and "not randomised" in record.verdict
    assert 0.8 < record.forecast.coverage < 0.99


def test_it_catches_the_model_out_where_prices_lose_their_effect():
    record = quietly(shop(1, kept=0.25, items=4, weeks=120), dates=2)
    assert record.calibration.upper < 0.7 and record.outcome == "less"


def test_the_changes_are_those_of_the_file(sales, record):
    prices = sales.pivot(index="date", columns="item", values="price")
    steps = prices.pct_change()[66:115].stack()
    expected = {(item, f"{date:%F}"): step for (date, item), step in steps[steps.abs() >= 0.03].items()}
    assert {(each.item, each.period): each.price_change for each in record.changes} == pytest.approx(expected)


def test_the_error_is_that_of_a_users_own_forecast(sales, record):
    past, later = sales[: 60 * 4], sales[60 * 4 :]
    forecast = library.fit(past).predict(later.drop(columns="units"))["units"].to_numpy()
    assert record.forecast.error == pytest.approx(np.abs(forecast - later["units"]).sum() / later["units"].sum())
    assert record.forecast.cells == len(later)


def test_later_sales_change_what_was_realised_and_nothing_that_was_predicted(sales, record):
    other = quietly(sales.assign(units=np.where(sales.index < 60 * 4, sales["units"], 300)), dates=1)
    assert other.tally.forecast == pytest.approx(record.tally.forecast, rel=1e-12)
    assert other.table()["predicted"] == pytest.approx(record.table()["predicted"], rel=1e-12)
    assert other.calibration.upper < 0.5


def first_pasts(frame):
    groups, pasts = read_with_pasts(frame, ReadOptions(), Limits())
    first = stretches(groups[""].calendar)[0]
    return [task.past.to_frame() for task in tasks_at(first, pasts(first.start)[""], groups[""], Request())]


@pytest.mark.parametrize("items", [3, 56])
def test_no_later_row_bears_on_how_the_past_is_read_or_cut_into_blocks(items):
    """Later rows would fill a gap with zeros, bring a control, a store and an item, and pull the stores apart."""
    frame = shop(2, items=items, stores=2, weeks=60).assign(promo=0)
    frame["units"] //= 60
    is_later = frame["date"] >= frame["date"].unique()[30]
    unsold = (frame["item"] == "item 1") & frame["date"].isin(frame["date"].unique()[27:32])
    frame = frame[(frame["units"] > 0) & ~unsold]
    past, later, rng = frame[~is_later[frame.index]], frame[is_later[frame.index]], np.random.default_rng(0)
    other = later.assign(promo=rng.integers(2, size=len(later)), units=9 * later["units"])
    other["price"] = (other["price"] * rng.uniform(0.5, 1.5, len(other))).round(3)
    other = other.replace({"item": {"item 1": "a new one"}, "store": {1: 7}})
    ours, theirs = first_pasts(pd.concat([past, later])), first_pasts(pd.concat([past, other]))
    assert len(ours) == len(theirs) == 1 + (items > 50)
    for first, second in zip(ours, theirs, strict=True):
        pd.testing.assert_frame_equal(first, second)


def test_the_page_and_the_table_keep_a_name_as_text(record, tmp_path):
    record.report(tmp_path / "page.html")
    for page in ((tmp_path / "page.html").read_text(), record._repr_html_()):
        assert "&lt;b&gt;tea" in page and "<b>tea" not in page
    assert len(record.to_frame()) == len(record.changes)


def test_the_command_with_too_few_changes(pbexp, sales, in_tmp):
    sales[: 36 * 4].to_csv("sales.csv", index=False)
    found = pbexp("backtest", "sales.csv", "--dates", 1, "--format", "json", "--report", "page.html").json
    assert (found["calibration"], found["changes"], found["outcome"]) == (None, [], "too_few")
    assert {"error", "baseline_error", "coverage"} <= set(found["forecast"]) and "randomised" in found["verdict"]
    assert "too few" in (in_tmp / "page.html").read_text()
    sales[: 29 * 4].to_csv("sales.csv", index=False)
    assert "too short" in pbexp("backtest", "sales.csv").refusal


def test_a_date_before_any_change_of_price_is_left_out_and_if_all_are_it_is_refused(sales):
    still = sales[: 60 * 4].assign(price=lambda frame: frame["price"].where(frame.index >= 34 * 4, 5.0))
    record = quietly(still, dates=2)
    assert len(record.dates) == 1 and [each.code for each in record.findings if each.is_warning] == ["date_not_judged"]
    with pytest.raises(library.InputError, match="No price ever changes"):
        quietly(still, dates=1)


@pytest.mark.slow
def test_more_stores_do_not_make_more_changes(record):
    chain = quietly(shop(1, items=4, stores=8, weeks=120), dates=1)
    assert len(chain.changes) == len(record.changes) and {each.stores for each in chain.changes} == {8}
    assert np.ptp([*vars(chain.calibration).values()]) > 0.5 * np.ptp([*vars(record.calibration).values()])


@pytest.mark.slow
def test_groups_in_parallel_add_up_and_excluded_weeks_are_not_judged(sales, record):
    both = pd.concat([sales.assign(town="east"), sales.assign(town="west")])
    found = library.backtest(both, 1, by="town", jobs=2)
    assert found.forecast.cells == 2 * record.forecast.cells
    assert found.forecast.error == pytest.approx(record.forecast.error)
    assert set(found.to_frame()["group"]) == {"east", "west"}
    fewer = quietly(library.read_sales(sales), dates=1, exclude=["2022-02-07", "2023-06-05..2023-06-19"])
    assert fewer.forecast.cells == record.forecast.cells - 3 * 4


@pytest.mark.slow
def test_a_catalogue_whose_days_and_stores_are_added_up():
    weekly = shop(3, items=6, stores=3, weeks=80)
    weekly = weekly[(weekly["store"] < 2) | (weekly["date"] < "2023-01-01")]  # a store closes after the date
    rng = np.random.default_rng(0)
    days = [
        weekly.assign(date=weekly["date"] + pd.Timedelta(days=day), units=rng.poisson(weekly["units"] / 7))
        for day in range(7)
    ]
    record = quietly(pd.concat(days).assign(category=lambda frame: frame["item"] < "item 3"), dates=1)
    assert record.tally.calendar.unit == "week" and record.forecast.cells == 40 * 6
    assert abs(record.forecast.bias) < 0.05 and record.forecast.error < 0.12
    ours, by_one_model = record.to_frame(), quietly(weekly, dates=1).to_frame()
    pd.testing.assert_frame_equal(*(each[["item", "period", "price_change"]] for each in (ours, by_one_model)))
    assert (ours["realised"] - by_one_model["realised"]).abs().mean() < 0.04
