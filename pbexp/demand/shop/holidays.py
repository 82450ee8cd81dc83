"""Public holidays, the days around them, and the weeks before those that move."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache
from itertools import groupby
from typing import TypeAlias

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.sales.calendar import DAYS_IN, Calendar

Holidays: TypeAlias = Mapping[str, tuple[int, ...]]  # by name, the days since 1970 in order

# The days from a period's date within which a holiday counts, for each of its columns. A day may be the holiday, its
# eve, in the days before that, or the day after. A week may hold it or come before it, or be dated by its end.
WINDOWS = {"day": ((0, 0), (1, 1), (2, 4), (-1, -1)), "week": ((0, 6), (7, 13), (-7, -1))}
RUN_UP = (0, 14, 28, 42)  # days before a feast; Lent and Ramadan, the longest such seasons, last up to six weeks
MOVING = (8, 36)  # days between years: "the last Monday in May" moves by less, and a substitute day off by more
ONE_FEAST = 7  # days, within which Easter Monday belongs to Good Friday
DAY_OFF = "Day off"
YEAR = DAYS_IN["year"]


def require_holidays(place: str, calendar: Calendar) -> None:
    if calendar.dates is None or calendar.unit not in WINDOWS:
        raise InputError(
            f"{option('holidays')} needs daily or weekly sales with dates. Leave it out, "
            f"or mark the holidays in a column and name that with {option('control')}."
        )
    if not _holidays(place, *_years(calendar)):
        raise InputError(
            f"No holidays of {place!r} are known for the years of the sales. Leave out {option('holidays')}."
        )


def holiday_columns(place: str, past: Calendar, periods: Calendar) -> Floats:
    """Period × window × holiday, for the holidays of the past's years. Each averages zero over the past."""
    names = sorted(_holidays(place, *_years(past)))
    first, last = np.array(WINDOWS[past.unit]).T

    def marks(calendar: Calendar) -> Floats:
        ahead = (_days_until(name, place, calendar)[..., None] for name in names)
        return np.stack([((first <= days) & (days <= last)).any(axis=1) for days in ahead], axis=-1).astype(float)

    return marks(periods) - marks(past).mean(axis=0)


def run_up_columns(place: str, past: Calendar, periods: Calendar) -> Floats:
    """Period × column: the weeks before each feast that moves, which yearly waves cannot follow.

    A feast has one column for each of `RUN_UP`. It is 1 so many days before the feast, and falls to 0 at its
    neighbours, so that together they draw a broken line which ends with the feast. Each averages zero over the past.
    """
    feasts = _moving_feasts(_holidays(place, *_years(past)))

    def marks(calendar: Calendar) -> Floats:
        columns = [
            np.interp(_days_until(name, place, calendar), RUN_UP, corner, left=0).max(axis=1, initial=0)
            for name in feasts
            for corner in np.eye(len(RUN_UP))[:-1]
        ]
        return np.reshape(columns, (len(columns), len(calendar))).T

    return marks(periods) - marks(past).mean(axis=0)


def _days_until(name: str, place: str, calendar: Calendar) -> Floats:
    """From each period to each date of a holiday, as period × date."""
    assert calendar.days is not None
    return np.array(_holidays(place, *_years(calendar)).get(name, ())) - np.floor(calendar.days)[:, None]


def _moving_feasts(holidays: Holidays) -> list[str]:
    """The yearly holidays that follow the moon. Of several within a few days, the first stands for all."""
    feasts: list[str] = []
    for name, days in sorted(holidays.items(), key=lambda holiday: holiday[1]):
        firsts = np.array(days)[np.diff(days, prepend=-np.inf) > ONE_FEAST]
        moves = np.abs(np.diff(firsts) - YEAR)
        follows_one = any(np.abs(np.subtract.outer(days, holidays[feast])).min() <= ONE_FEAST for feast in feasts)
        if MOVING[0] < moves.max(initial=0) < MOVING[1] and not follows_one:
            feasts.append(name)
    return feasts


def _years(calendar: Calendar) -> tuple[int, int]:
    """With one to spare at each end, for the days around a new year."""
    assert calendar.dates is not None
    first, last = calendar.dates[[0, -1]].astype("datetime64[Y]").astype(int) + 1970
    return int(first) - 1, int(last) + 1


@cache
def _holidays(place: str, first_year: int, last_year: int) -> Holidays:
    """Those of a region, or of a country together with those that most of its regions add."""
    country, regions = _regions(place)
    years = range(first_year, last_year + 1)
    kept = Counter(holiday for region in regions for holiday in _listed(country, region, years))
    found = _listed(country, None, years) if len(regions) != 1 else set()
    found |= {holiday for holiday, count in kept.items() if count > len(regions) / 2}

    # Where Christmas is a holiday, people shop for Easter too, even if nobody gets a day off for it.
    names = {name for name, _ in found}
    if "Christmas Day" in names and not any("Easter" in name or "Good Friday" in name for name in names):
        found |= {(name, day) for name, day in _listed("GB", None, years) if name == "Good Friday"}
    return {name: tuple(day for _, day in days) for name, days in groupby(sorted(found), key=lambda each: each[0])}


def _regions(place: str) -> tuple[str, list[str]]:
    """The country's code, and those of the regions that are meant."""
    import holidays

    country, _, region = str(place).strip().upper().partition("-")
    known = holidays.list_supported_countries()
    if country not in known:
        raise InputError(
            f"{option('holidays', place)} is no country's code. Write one such as GB, US or DE, or a region as GB-SCT."
        )
    regions = {name.upper(): name for name in known[country]}
    if region and region not in regions:
        choices = ", ".join([country, *(f"{country}-{name}" for name in regions)])
        raise InputError(f"{option('holidays', place)} names no region of {country}. Choose from {choices}.")
    return country, [regions[region]] if region else list(regions.values())


def _listed(country: str, region: str | None, years: range) -> set[tuple[str, int]]:
    """Each holiday's name and its day since 1970. The language is fixed, or the names would follow the user's."""
    import holidays

    found = holidays.country_holidays(country, region, years, language="en_US")
    days = {day: int(np.datetime64(day, "D").astype(int)) for day in found}
    return {(_same_every_year(name), number) for day, number in days.items() for name in found.get_list(day)}


def _same_every_year(name: str) -> str:
    """The library marks a date that awaits the sighting of the moon, and names a swapped working day by its date."""
    return DAY_OFF if name.startswith(DAY_OFF) else re.sub(r" \(estimated\)|, estimated|\*", "", name).strip()
