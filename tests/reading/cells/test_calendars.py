import pandas as pd
import pytest

from tests.found import finding


@pytest.fixture
def calendar(sales):
    return lambda columns, **options: sales(pd.DataFrame(columns).assign(price=2, units=9)[::-1], **options).calendar


@pytest.mark.parametrize(
    ("columns", "unit", "first", "steps"),
    [
        ({"year": [2020, 2020, 2021], "week": [52, 53, 2]}, "week", "2020-12-21", [1, 2, 4]),
        ({"week": ["2024-W52", "2025-W01", "2025-W03"]}, "week", "2024-12-23", [1, 2, 4]),
        ({"week": [202452, 202501, 202503]}, "week", "2024-12-23", [1, 2, 4]),
        ({"year": [2023, 2023, 2024], "month": ["Nov", "Dec", "Feb"]}, "month", "2023-11-01", [1, 2, 4]),
        ({"year": [2023, 2023, 2024], "month": [11, 12, 2]}, "month", "2023-11-01", [1, 2, 4]),
        ({"period": ["Nov-23", "Dec-23", "Feb-24"]}, "month", "2023-11-01", [1, 2, 4]),
        ({"period": ["2023-11", "2023-12", "2024-02"]}, "month", "2023-11-01", [1, 2, 4]),
        ({"period": ["Q3 2023", "Q4 2023", "Q2 2024"]}, "quarter", "2023-07-01", [1, 2, 4]),
        ({"year": [2001, 2002, 2004]}, "year", "2001-01-01", [1, 2, 4]),
        ({"year": 2024, "month": [2, 2, 3], "day": [28, 29, 2]}, "day", "2024-02-28", [1, 2, 4]),
        ({"date": [20240228, 20240229, 20240302]}, "day", "2024-02-28", [1, 2, 4]),
        ({"date": [45350, 45351, 45353]}, "day", "2024-02-28", [1, 2, 4]),
        ({"date": [1709078400, 1709164800, 1709337600]}, "day", "2024-02-28", [1, 2, 4]),
        ({"date": [f"2024-03-0{day}T00:00+09:00" for day in (1, 2, 4)]}, "day", "2024-03-01", [1, 2, 4]),
        ({"date": "2024-03-01", "hour": [9, 10, 12]}, "hour", "2024-03-01 09:00:00", [1, 2, 4]),
        ({"week": [40, 41, 43]}, "week", "40", [40, 41, 43]),
        ({"period": ["Week 9", "Week 10", "Week 12"]}, "week", "9", [9, 10, 12]),
        ({"period": ["March", "April", "June"]}, "month", "3", [3, 4, 6]),
        ({"week": [1, 1, 2], "weekday": [6, 7, 2]}, "day", "6", [6, 7, 9]),
        ({"t": [0, 1, 3]}, "period", "0", [0, 1, 3]),
    ],
)
def test_what_the_labels_say_of_time(calendar, columns, unit, first, steps):
    found = calendar(columns)
    assert (found.unit, found.labels[0], found.steps.tolist()) == (unit, first, steps)


def test_a_week_53_that_the_iso_calendar_lacks(calendar):
    found = calendar({"year": [2023] * 6 + [2024], "week": [*range(48, 54), 1]})
    assert (found.unit, found.labels[-2:]) == ("week", ["2023-12-31", "2024-01-01"])


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_firsts_of_months_sort_alike_either_way_but_are_months(calendar, spelling):
    months = pd.date_range("2022-01-01", periods=24, freq="MS")
    assert calendar({"date": months.strftime(spelling)}).labels == list(months.strftime("%Y-%m-%d"))


def test_dates_that_stay_unclear_give_only_their_order(calendar, sales):
    columns = {"date": ["01/02/2024", "01/03/2024", "01/04/2024"]}
    assert calendar(columns).dates is None
    assert finding(sales(pd.DataFrame(columns).assign(price=2, units=9)), "date_order")
    assert (calendar(columns, date_order="dmy").unit, calendar(columns, date_order="mdy").unit) == ("month", "day")
