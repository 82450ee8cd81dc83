import numpy as np
import pandas as pd
import pytest

from tests.found import finding, warned_of


@pytest.fixture
def till():
    """Order lines from Wednesday 3 January to Saturday 30 March. The shop is closed on Sundays."""
    random = np.random.RandomState(1)
    days = pd.date_range("2024-01-03", "2024-03-30")
    days = days[days.day_of_week < 6].repeat(12)
    return pd.DataFrame(
        {
            "at": days + pd.to_timedelta(random.randint(540, 1080, len(days)), "min"),
            "item": ["Rope", "Twine"] * (len(days) // 2),
            "price": random.choice([2.0, 2.5], len(days)),
            "units": random.randint(1, 6, len(days)),
        }
    )


@pytest.mark.parametrize(("every", "frequency", "kept"), [("week", "W", slice(1, None)), ("month", "M", slice(None))])
def test_whole_weeks_and_months_match_pandas(sales, till, every, frequency, kept):
    found = sales(till, every=every)
    sums = till.assign(money=till.price * till.units).groupby([till["at"].dt.to_period(frequency), "item"])
    sums = sums[["money", "units"]].sum().unstack()[kept]
    assert found.calendar.labels == list(sums.index.start_time.strftime("%Y-%m-%d"))
    assert found.units.tolist() == sums.units.stack().tolist()
    np.testing.assert_allclose(found.price, (sums.money / sums.units).stack())
    assert ("part_period_left_out" in warned_of(found)) == (every == "week")


def test_a_web_shops_export_needs_no_options(sales, till):
    names = ["Created at", "Lineitem name", "Lineitem price", "Lineitem quantity"]
    orders = till.set_axis(names, axis=1).assign(Name=[f"#{n}" for n in till.index], **{"Paid at": till["at"][::-1]})
    assert sales(orders).to_frame().equals(sales(till, daily=True).to_frame())


def test_orders_without_a_time_of_day_are_receipts_too(sales, till):
    orders = till.assign(at=till["at"].dt.date, order_id=till.index)
    assert sales(orders).to_frame().equals(sales(till, daily=True).to_frame())


def test_a_regular_hourly_report_stays_hourly(sales, long):
    hours = pd.date_range("2024-01-01", periods=20, freq="h").repeat(3)
    assert sales(long.assign(date=hours)).calendar.unit == "hour"


def test_one_items_receipts_stay_periods_for_the_paper(sales, till):
    single = till.drop(columns="item").drop_duplicates("at").rename(columns={"at": "date"})
    found = sales(single)
    assert (found.calendar.unit, found.history().n) == ("day", len(single))
    assert finding(found.history(), "times_of_day").remedy == {"daily": True}


def test_spread_and_bulk(sales):
    rows = ["1,10,1", "1,10,2", "1,8,9", "2,10,1", "2,10,9", "3,9,2", "3,11,2"]
    found = sales("\n".join(["week,price,units", *rows]), duplicates="sum")
    np.testing.assert_allclose(found.spread, [2 / 8.5, 0, 0.2])
    np.testing.assert_allclose(found.bulk, [0.2, 0, np.nan])


def test_further_columns_are_merged_by_their_kind(sales):
    text = "week,price,units,promo,stock,weather\n1,2,1,1,5,sun\n1,2,1,0,0,fog\n1,2,1,,3,fog\n2,2,1,0,4,sun\n"
    frame = sales(text, duplicates="sum").to_frame()
    assert frame[["promo", "stock", "weather"]].to_numpy().tolist() == [[0.5, 0, "fog"], [0, 4, "sun"]]


def test_periods_that_cannot_be_added_up(refusal, long):
    assert "weeks, which do not add up to whole months" in refusal(long, every="month")
    assert "--every month needs dates" in refusal(long.assign(date=long.index // 3), every="month")
    assert "--daily means every day" in refusal(long, daily=True, every="week")


def test_times_that_a_spreadsheet_turned_into_numbers(sales, till):
    serials = (till["at"] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    assert sales(till.assign(at=serials)).to_frame().equals(sales(till).to_frame())


def test_one_repeat_that_an_order_number_explains_makes_receipts(sales, long):
    frame = pd.concat([long, long[:1]]).assign(order_id=range(61))
    assert sales(frame).units.sum() == frame.units.sum()
