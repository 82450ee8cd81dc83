"""From what the labels of periods say to a calendar: real dates if they allow, else their numbers, else their order."""

import re
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.reading.cells.dates import NO_YEAR, WrittenDate
from pbexp.reading.names import time_unit
from pbexp.sales.calendar import DAYS_IN, Calendar, Dates, Unit

Parts: TypeAlias = dict[str, Floats]  # by unit of time; a "date" counts days from 1970

DAY = 86400
_ORDINAL_OF_1970 = 719163
_SPREADSHEET_1970 = 25569
_IN_A_YEAR = {"quarter": 4, "month": 12, "week": 53}
_LETTERS = {"q": "quarter", "m": "month", "w": "week", "cw": "week", "d": "day", "p": "period"}


def parts_of_dates(dates: Sequence[WrittenDate], moments: Floats) -> Parts:
    """`moments` are the dates in seconds since the year 1. A day is that of the date's own time zone."""
    seconds = np.array([written.seconds for written in dates])
    days = np.rint((moments - seconds) / DAY) - _ORDINAL_OF_1970
    months = days.astype("datetime64[D]").astype("datetime64[M]")
    if (months.astype("datetime64[Y]").astype(int) + 1970 != NO_YEAR).all():
        return {"date": days, "hour": seconds / 3600}
    parts = {
        "month": months.astype(int) % 12 + 1.0,
        "day": days - months.astype("datetime64[D]").astype(int) + 1,
        "hour": seconds / 3600,
    }
    return {unit: values for unit, values in parts.items() if np.ptp(values)}


def parts_of_numbers(numbers: Floats, unit: str | None) -> Parts:
    """Numbers in a column that is named for `unit`: 20240131, 202405, 45322, a Unix time, a year or a count."""

    def between(low: float, high: float) -> bool:
        return bool(low <= numbers.min() and numbers.max() <= high)

    if between(30_000, 60_000):
        return {"date": numbers // 1 - _SPREADSHEET_1970, "hour": (numbers % 1 * DAY).round() / 3600}
    for per_second in (1, 1000):
        if between(5e8 * per_second, 3e9 * per_second):
            return {"date": numbers / per_second // DAY, "hour": numbers / per_second % DAY / 3600}
    if (numbers != np.rint(numbers)).any():
        return {}
    if between(1900_01_01, 2099_12_31):
        return {"year": numbers // 10_000, "month": numbers // 100 % 100, "day": numbers % 100}
    if between(1900_00, 2099_53) and (numbers % 100 <= 53).all():
        return parts_of_label("", np.array(np.divmod(numbers, 100)), unit)
    if unit in (None, "date") and between(1900, 2099):
        return {"year": numbers}
    return {unit if unit and unit != "date" else "period": numbers}


def parts_of_label(example: str, numbers: Floats, unit: str | None) -> Parts:
    """Labels such as 'Week 5', '2024-W05' or 'Q1 FY24'. `numbers` has a row for each of theirs, the year first."""
    written = re.findall(r"[^\W\d_]+", example.casefold())
    said = [found for word in written if (found := _LETTERS.get(word) or time_unit(word))]
    if len(numbers) == 1:
        return parts_of_numbers(numbers[0], said[0] if said else unit)
    if len(numbers) > 2:
        return {}
    likely = unit if unit in _IN_A_YEAR else "month" if numbers[1].max() <= 12 else "week"
    return {"year": numbers[0], next((each for each in said if each != "year"), likely): numbers[1]}


def calendar_of(columns: Sequence[Parts], count: int) -> Calendar:
    """The calendar of periods in order of time, from what each of their columns says."""
    parts = {unit: values for column in columns for unit, values in column.items()}
    for dates, real in _datings(parts):
        if (dates[1:] > dates[:-1]).all():
            calendar = Calendar.of_dates(dates)
            return calendar if real else Calendar(calendar.steps, calendar.unit)
    for steps, unit in _countings(parts):
        if (np.diff(steps) > 0).all() and (steps == np.rint(steps)).all() and np.abs(steps).max() < 1e15:
            return Calendar(steps.astype(np.int64), unit)
    return Calendar(np.arange(count) + 1)


def _datings(parts: Parts) -> Iterator[tuple[Dates, bool]]:
    """The dates that the parts may stand for, the likeliest first, and whether their years are known."""
    real = "date" in parts or "year" in parts
    for days in _days(parts):
        yield (days * DAY).astype("datetime64[s]"), real
        if "hour" in parts:
            yield np.rint(days * DAY + parts["hour"] * 3600).astype("datetime64[s]"), real


def _days(parts: Parts) -> Iterator[Floats]:
    if "date" in parts:
        yield parts["date"]
        return
    if "year" not in parts and not {"month", "day"} <= set(parts):
        return
    if any(parts[unit].min() < 0 or parts[unit].max() > most for unit, most in _IN_A_YEAR.items() if unit in parts):
        return
    year = parts.get("year", np.array([2000.0]))
    year = year + 2000 * ((year >= 10) & (year < 69))
    if year.min() < 1800 or year.max() > 2200:
        return

    def first_of(month: Floats | int) -> Floats:
        return ((year - 1970) * 12 + month - 1).astype("datetime64[M]").astype("datetime64[D]").astype(np.float64)

    day = parts.get("day", 1) - 1
    if "week" in parts:
        january = first_of(1)
        monday = january + 3 - (january + 6) % 7  # of the week that has 4 January, as in ISO 8601
        yield from (start + 7 * (parts["week"] - 1) + day for start in (monday, january))
    else:
        yield first_of(parts.get("month", 3 * parts.get("quarter", 1) - 2)) + day


def _countings(parts: Parts) -> Iterator[tuple[Floats, Unit]]:
    """The counts of one unit that the parts may stand for."""
    units: list[Unit] = [*DAYS_IN, "period"]
    yield from ((parts[unit], unit) for unit in units if unit in parts)
    nested: list[tuple[str, int, Unit]] = [("week", 7, "day"), ("day", 24, "hour"), ("year", 4, "quarter")]
    nested += [("year", 12, "month"), ("year", 52, "week")]
    for outer, length, inner in nested:
        if outer in parts and inner in parts:
            yield (parts[outer] - 1) * length + parts[inner], inner
