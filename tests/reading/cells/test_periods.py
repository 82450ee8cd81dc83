import pandas as pd
import pytest


def history_of(labels):
    """Prices 1, 2, ... in the order of `labels`, in a file that has the rows the other way round."""
    return pd.DataFrame({"period": labels, "price": range(1, len(labels) + 1), "units": 1})[::-1]


@pytest.mark.parametrize(
    "spelling",
    [
        "%d/%m/%Y",
        "%m/%d/%y",
        "%d.%m.%y",
        "%y-%m-%d",
        "%Y/%m/%d",
        "%d-%b-%y",
        "%A, %B %d, %Y",
        "%Y%m%d",
        "%d%m%Y",
        "%G-W%V",
        "W%V %G",
        "w/c %d %b",
        "%Y-%m-%dT08:00:00+02:00",
        "%m/%d/%Y 12:00:00 AM",
        "%Y年%m月%d日",
    ],
)
def test_shuffled_rows_in_any_spelling(read, long, is_clean, spelling):
    dates = [day.strftime(spelling) for day in pd.to_datetime(long.date)]
    assert is_clean(read(long.assign(date=dates).sample(frac=1, random_state=0)))


@pytest.mark.parametrize(
    "labels",
    [
        ["-1", "9", "10.0"],
        ["999", "1,000", "1,001"],
        ["2023.75", "2024.0", "2024.25", "2024.5"],
        ["2024.1", "2024.2", "2024.10"],
        ["Week 9", "week 10"],
        ["Q4 2023", "Q1 2024"],
        ["Q4 FY23", "Q1 FY24"],
        ["12/2023", "01/2024"],
        ["January", "Feb", "März", "avril"],
        ["Nov-23", "Dec-23", "Jan-24"],
        ["Nov 23", "Dec 23", "Jan 24"],
        ["Jan-22", "Jan-29", "Feb-05"],
        ["1st May 2024", "2nd May 2024"],
        ["11:00 AM", "12:30 PM", "1:00 PM"],
        ["2024-01-01 10:00+02:00", "2024-01-01 09:00Z"],
        ["01/11/2023", "01/12/2023", "01/01/2024"],
    ],
    ids=" ".join,
)
def test_labels_are_put_in_order(read, labels):
    assert read(history_of(labels)).prices.ravel().tolist() == list(range(1, len(labels) + 1))


def test_labels_without_an_order_keep_that_of_the_file(read, notes):
    history = read(history_of(["rain", "fair", "snow"]))
    assert (history.prices.ravel().tolist(), history.times.tolist()) == ([3, 2, 1], [0, 1, 2])
    assert "no evident order" in notes.text


def test_spellings_of_one_date_are_one_period(read):
    history = read("date,item,price,units\n2024-01-31,a,1,1\n1/31/24,b,2,1\n45322,c,3,1\n31 Jan 2024,d,4,1\n")
    assert history.prices.tolist() == [[1, 2, 3, 4]]


def test_an_order_that_matters_and_is_unclear(read, refusal):
    frame = history_of(["02/01/2024", "01/02/2024"])
    message = refusal(frame)
    assert "'01/02/2024' in row 2" in message
    assert "--date-order dmy or --date-order mdy" in message
    assert read(frame, date_order="dmy").prices.ravel().tolist() == [1, 2]
    assert read(frame, date_order="mdy").prices.ravel().tolist() == [2, 1]


@pytest.mark.parametrize("stray", ["soon", "2024-02-31", "31/31/2024"])
def test_a_stray_among_dates(refusal, stray):
    assert f"{stray!r} in row 2" in refusal(history_of(["2024-01-01", "2024-01-02", stray]))


@pytest.mark.parametrize("period", ["store,week", "week, store"])
def test_pooled_stores_share_a_time(read, period):
    history = read("store,week,price,units\nS10,2,4,1\nS9,2,3,1\nS10,1,2,1\nS9,1,1,1\n", period=period)
    assert (history.prices.ravel().tolist(), history.times.tolist()) == ([1, 2, 3, 4], [0, 0, 1, 1])


@pytest.mark.parametrize(
    ("year", "week"), [("FY", "week"), ("Financial Year", "wk"), ("Geschäftsjahr", "KW"), ("Tax year", "WeekOfYear")]
)
def test_a_year_by_another_name_is_no_store(read, year, week):
    history = read(f"{year},{week},price,units,cost\n24,1,2,1,9\n23,2,1,1,5\n", period=f"{week},{year}", cost="cost")
    assert (history.prices.ravel().tolist(), history.costs.tolist(), history.stores) == ([1, 2], [9], None)


@pytest.mark.parametrize("stamp", ["{} {}", "{}T{}:07+02:00", None], ids=["plain", "zoned", "two columns"])
def test_receipts_are_added_up_by_day(read, is_clean, long, stamp):
    till = pd.concat([long.assign(units=1), long.assign(units=long.units - 1)])
    times = [f"{line % 24:02}:{line // 2:02}" for line in range(len(till))]
    till = till.assign(date=list(map(stamp.format, till.date, times))) if stamp else till.assign(time=times)
    for history in (read(till, daily=True), read(till)):
        assert is_clean(history)


@pytest.mark.parametrize("stamp", ["20240131{}1137", "20240131 {}11", "31.01.2024 {}.11", "45322.{}"])
def test_other_spellings_of_the_time_of_day(read, stamp):
    text = f"date,price,units\n{stamp.format('06')},2,3\n{stamp.format(17)},2,4\n"
    assert read(text, daily=True).units.tolist() == [[7]]


def test_daily_refuses_what_is_no_date(refusal):
    assert "--daily needs dates" in refusal("date,price,units\n1704089497,2,3\n", daily=True)


@pytest.mark.parametrize("spelling", ["{week}{year}", "{week:02}{year}"])
def test_weeks_that_stand_before_their_year(sales, spelling):
    labels = [spelling.format(week=week, year=year) for year in (2023, 2024) for week in range(1, 53)]
    found = sales(history_of(labels).rename(columns={"period": "week"}))
    assert found.price.tolist() == list(range(1, 105))
    assert found.calendar.labels[0] == "2023-01-02"
