import numpy as np
import pandas as pd
import pytest

from pbexp.reading import read_sales

MONDAYS = pd.date_range("2021-10-04", periods=30, freq="7D")
SUNDAYS = MONDAYS + pd.Timedelta(days=6)


def read(labels):
    frame = pd.DataFrame({"week": labels, "price": np.arange(len(labels)) + 2.5, "units": 90})
    return read_sales(frame.sample(frac=1, random_state=1))


@pytest.mark.parametrize(
    ("form", "dates"),
    [
        ("{0:%d/%m/%Y} - {1:%d/%m/%Y}", MONDAYS),
        ("{0:%m/%d/%y}-{1:%m/%d/%y}", MONDAYS),
        ("{0:%Y-%m-%d}/{1:%Y-%m-%d}", MONDAYS),
        ("{0:%d %b %Y} to {1:%d %b %Y}", MONDAYS),
        ("KW {0:%V} ({0:%d.%m.%Y})", MONDAYS),
        ("{0:%d.%m.} - {1:%d.%m.%Y}", SUNDAYS),
        ("{0:%b %d} – {1:%b %d, %Y}", SUNDAYS),
        ("{0:%d}-{1:%d %b %Y}", SUNDAYS),
        ("w/e {1:%m/%d/%y}", SUNDAYS),
        ("W/E {1:%d/%m/%y}", SUNDAYS),
        ("WE {1:%d.%m.%y}", SUNDAYS),
    ],
)
def test_weeks_as_ranges(form, dates):
    sales = read([form.format(*ends) for ends in zip(MONDAYS, SUNDAYS, strict=True)])
    assert (sales.calendar.labels, sales.warnings) == (list(dates.strftime("%Y-%m-%d")), ())
    assert (np.diff(sales.price) == 1).all()


def test_weekly_periods_of_pandas():
    assert read(MONDAYS.to_period("W")).calendar.labels == list(MONDAYS.strftime("%Y-%m-%d"))


@pytest.mark.parametrize("form", ["{0:%Y-%m-%d} - {1:%Y-%m-%d}", "{1:%Y-%m-%d}"])
def test_a_last_week_of_three_days_is_left_out(form):
    ends = [*SUNDAYS[:-1], MONDAYS[-1] + pd.Timedelta(days=2)]
    sales = read([form.format(*each) for each in zip(MONDAYS, ends, strict=True)])
    assert (len(sales), sales.findings[-1].figures["covered"]) == (29, pytest.approx(3 / 7))


def test_a_month_that_lacks_a_day_says_so():
    frame = pd.DataFrame({"date": pd.date_range("2023-03-01", "2023-04-29"), "price": 2.5, "units": 9})
    assert read_sales(frame, every="month").calendar.covered.tolist() == [1, 29 / 30]


@pytest.mark.parametrize("form", ["{0:%d/%m} - {1:%d/%m}", "{0:%d %Y %m %u}"])
def test_labels_that_only_look_like_dates_are_a_finding(form):
    sales = read([form.format(*ends) for ends in zip(MONDAYS, SUNDAYS, strict=True)])
    assert [each.code for each in sales.findings if each.is_warning] == ["dateless_labels"]


@pytest.mark.parametrize("zone", ["Europe/London", "Europe/Athens", "Australia/Sydney", "America/Chicago"])
def test_local_midnights_in_utc(zone):
    days = pd.date_range("2022-02-01", periods=300, tz=zone)
    calendar = read(days.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%SZ")).calendar
    assert (calendar.labels, calendar.unit) == (list(days.strftime("%Y-%m-%d")), "day")
