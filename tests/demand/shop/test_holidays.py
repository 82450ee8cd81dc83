"""Public holidays: their names, their regions, and the seasons before those that move."""

import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp.demand.shop import holidays
from pbexp.sales.calendar import Calendar
from tests.shops import BEST, ITEMS, VOLUMES, noisy, scattered, table


def days(first, last):
    return Calendar.of_dates(pd.date_range(first, last).to_numpy())


def on_the_day(place, past, date):
    """Which of the past's holidays falls on a date."""
    return holidays.holiday_columns(place, past, days(date, date))[0, 0] > 0.5


@pytest.mark.parametrize(("place", "counts"), [("GB", True), ("GB-WLS", True), ("GB-SCT", False)])
def test_a_country_has_the_holidays_that_most_of_its_regions_keep(place, counts):
    easter_monday = "2023-04-10"
    assert on_the_day(place, days("2020-01-01", "2022-12-31"), easter_monday).any() == counts


def test_a_holiday_whose_date_is_only_estimated_is_the_same_holiday():
    past = days("2021-01-01", "2023-12-31")
    eid, later_eid = on_the_day("AE", past, "2022-05-02"), on_the_day("AE", past, "2040-10-07")
    assert eid.any() and np.array_equal(eid, later_eid)


def test_the_users_language_changes_nothing(monkeypatch):
    past, found = days("2021-01-01", "2022-12-31"), []
    for language in ("de_DE", "uk"):
        monkeypatch.setenv("LANGUAGE", language)
        holidays._holidays.cache_clear()
        found.append(holidays.holiday_columns("AT", past, past))
    assert np.array_equal(*found)


@pytest.mark.parametrize(("place", "feasts"), [("GB", 1), ("US", 1), ("JP", 0)])
def test_only_a_feast_that_moves_by_weeks_has_a_run_up(place, feasts):
    past = days("2022-01-01", "2024-12-31")
    assert holidays.run_up_columns(place, past, past).shape == (len(past), 3 * feasts)


@pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")
@pytest.mark.slow
def test_an_items_season_before_easter_moves_with_it():
    rng = np.random.default_rng(0)
    easters = pd.to_datetime(["2021-04-04", "2022-04-17", "2023-04-09", "2024-03-31", "2025-04-20"]).to_numpy()

    def season(dates):
        ahead = (easters - dates.to_numpy()[:, None]) / np.timedelta64(1, "D")
        return 1 + 2 * np.where(ahead > 0, 1 - ahead / 42, 0).clip(0).max(axis=1)

    prices = scattered(rng, 40, 0.05).repeat(5, axis=0)
    units = noisy(rng, VOLUMES * (prices / BEST) ** -2)
    units[:, 0] *= season(pd.date_range("2021-03-01", periods=200, freq="7D"))
    dates = pd.to_datetime(["2025-03-03", "2025-03-31", "2025-04-14", "2025-04-21"])
    plan = pd.DataFrame({"date": dates.repeat(3), "item": ITEMS * 4, "price": [*BEST] * 4})
    forecast = pbexp.recommend(table(prices, units.round()), holidays="GB", lasting=1).predict(plan)["units"]
    lifts = forecast.to_numpy().reshape(4, 3) / VOLUMES
    assert lifts[:, 0] == pytest.approx(season(dates), rel=0.15)
    assert lifts[:, 1:] == pytest.approx(1, rel=0.1)
