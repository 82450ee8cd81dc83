import datetime

import numpy as np
import pytest

from pbexp import InputError, read_sales
from pbexp.sales.calendar import Calendar
from pbexp.sales.excluded import excluded_periods, exclusion, exclusions, named_periods
from tests.shops import BEST, table

MONDAYS = Calendar.of_dates(np.datetime64("2021-03-01") + 7 * np.arange(12))
NUMBERED = Calendar(np.array([40, 41, 42, 45, 46]), "week")


@pytest.mark.parametrize(
    ("calendar", "text", "places"),
    [
        (MONDAYS, "2021-03-08..2021-03-22", [1, 2, 3]),
        (MONDAYS, "2021-03-11", [1]),
        (MONDAYS, "2021-04", [5, 6, 7, 8]),
        (MONDAYS, "Apr 2021", [5, 6, 7, 8]),
        (MONDAYS, "..2021-03-10", [0, 1]),
        (MONDAYS, "2021-05-10..", [10, 11]),
        (MONDAYS, "2021-W10", [1]),
        (MONDAYS, "08/03/2021 .. 15.3.21", [1, 2]),
        (MONDAYS, "3/8/2021", [1]),
        (NUMBERED, "42..45", [2, 3]),
        (NUMBERED, "46", [4]),
    ],
)
def test_periods_are_named_by_their_dates_or_numbers(calendar, text, places):
    assert np.flatnonzero(named_periods(calendar, text, "exclude")).tolist() == places
    again = exclusion(calendar, places[0], places[-1])
    assert np.flatnonzero(named_periods(calendar, again, "exclude")).tolist() == places


@pytest.mark.parametrize(
    ("calendar", "text", "message"),
    [
        (MONDAYS, "2021-04-05..2021-03-08", "ends before it starts"),
        (MONDAYS, "2020-01-06", "names no period"),
        (MONDAYS, "2021-02-30", "Write dates, year first"),
        (MONDAYS, "04/03/2021", "Write dates, year first"),
        (MONDAYS, "..", "not a period"),
        (NUMBERED, "2021-03-08", "Write numbers, as in 40..46"),
        (NUMBERED, "43..44", "names no period"),
    ],
)
def test_what_names_no_period_is_refused(calendar, text, message):
    with pytest.raises(InputError, match=message):
        named_periods(calendar, text, "exclude")


def test_python_may_give_numbers_and_dates():
    assert exclusions([7, "9..12", datetime.date(2021, 3, 8)]) == ("7", "9..12", "2021-03-08")
    assert exclusions("7..9") == ("7..9",)


def test_every_item_must_keep_a_period():
    prices = np.tile(BEST, (12, 1))
    prices[:9, 1] = np.nan
    sales = read_sales(table(prices, 10))
    for text, message in (("2021-05..", "no sales of 'kiwi'"), ("2021", "leaves no period")):
        with pytest.raises(InputError, match=message):
            excluded_periods(sales, [text])
