"""The periods that a user leaves out: single ones, or ranges `first..last`, by their numbers or their dates."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime

import numpy as np

from pbexp.common.arrays import Bools, picked, runs
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.sales.calendar import DAYS_IN, Calendar, Dates
from pbexp.sales.sales import Sales

_ISO_DATE = re.compile(r"\d{4}(-\d\d(-\d\d([ T]\d\d(:\d\d){0,2})?)?)?")
_ISO_WEEK = re.compile(r"(\d{4})-?W(\d\d?)", re.IGNORECASE)
_WRITTEN = (
    *("%d %m %Y", "%m %d %Y", "%Y %m %d", "%d %m %y", "%m %d %y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"),
    *("%m %Y", "%b %Y", "%B %Y"),
)


def exclusions(given: object) -> tuple[str, ...]:
    """As text, from one value or several. Numbers and dates serve too."""
    if given is None:
        return ()
    return tuple(map(str, given if isinstance(given, Iterable) and not isinstance(given, str) else [given]))


def exclusion(calendar: Calendar, first: int, last: int) -> str:
    """The value of `exclude` that leaves out the periods at these places, and those between."""
    return "..".join(dict.fromkeys(calendar.take(np.array([first, last])).labels))


def exclusions_of(calendar: Calendar, periods: Bools) -> list[str]:
    """The values of `exclude` that leave out these periods."""
    return [exclusion(calendar, start, stop - 1) for start, stop in zip(*runs(periods), strict=True)]


def exclusions_within(sales: Sales, exclude: Sequence[str], start: int, stop: int) -> tuple[str, ...]:
    """What is left of them for the sales during these periods."""
    if not exclude:
        return ()
    return tuple(
        exclusions_of(sales.calendar.take(np.arange(start, stop)), excluded_periods(sales, exclude)[start:stop])
    )


def excluded_periods(sales: Sales, exclude: Sequence[str]) -> Bools:
    """Raises InputError for a value that names no period, and if an item would be left without any."""
    excluded = np.logical_or.reduce([named_periods(sales.calendar, text, "exclude") for text in exclude])
    left = np.bincount(sales.item[~excluded[sales.period]], minlength=len(sales.items))
    if not left.any():
        raise InputError(f"{option('exclude', exclude)} leaves no period. Exclude fewer.")
    if not left.all():
        raise InputError(
            f"{option('exclude', exclude)} leaves no sales of {listing(picked(sales.items, left == 0))}. "
            f"Exclude fewer periods, or pick the other items with {option('items')}."
        )
    return np.asarray(excluded)


def named_periods(calendar: Calendar, text: str, keyword: str) -> Bools:
    """A range has the periods that are labelled within it. A single date has the period that it falls in.

    `keyword` is the option that an error names.
    """
    ends = [end.strip() for end in text.split("..")]
    given, whole = option(keyword, text), exclusion(calendar, 0, len(calendar) - 1)
    try:
        if len(ends) > 2 or not any(ends):
            raise ValueError
        start = _span(calendar, ends[0])[0] if ends[0] else -np.inf
        stop = _span(calendar, ends[-1])[1] if ends[-1] else np.inf
    except (ValueError, OverflowError):
        kind = "numbers" if calendar.dates is None else "dates, year first"
        raise InputError(f"{given} is not a period or a range of them. Write {kind}, as in {whole}.") from None
    if start >= stop:
        raise InputError(f"{given} ends before it starts. Write the earlier period first.")
    times = calendar.steps if calendar.dates is None else calendar.dates.astype("datetime64[s]").astype(np.int64)
    named = (start <= times) & (times < stop)
    if not named.any() and calendar.dates is not None and len(earlier := np.flatnonzero(times < start)):
        named[earlier[-1]] = start - times[earlier[-1]] < 86400 * np.ceil(DAYS_IN.get(calendar.unit, 0))
    if not named.any():
        raise InputError(f"{given} names no period of the sales. Choose within {whole}.")
    return named


def _span(calendar: Calendar, text: str) -> tuple[float, float]:
    """From the start of a number, a year, a month or a day to that of the next one. Dates are in seconds."""
    if calendar.dates is None:
        return int(text), int(text) + 1
    first: np.datetime64
    if week := _ISO_WEEK.fullmatch(text):
        first, length = np.datetime64(date.fromisocalendar(int(week[1]), int(week[2]), 1)), 7
    else:
        first, length = np.datetime64(text) if _ISO_DATE.fullmatch(text) else _as_written(text, calendar.dates), 1
    start, stop = np.array([first, first + length]).astype("datetime64[s]").astype(np.int64)
    return start, stop


def _as_written(text: str, dates: Dates) -> np.datetime64:
    """A date such as 03/04/2020 is taken if it can be read in only one way, or only one is a period's."""
    readings = set()
    for pattern in _WRITTEN:
        with suppress(ValueError):
            read = datetime.strptime(" ".join(re.findall(r"\w+", text)), pattern)
            readings.add(np.datetime64(read, "D" if "%d" in pattern else "M"))
    if len(readings) > 1:
        readings = {each for each in readings if each in dates.astype("datetime64[D]")}
    (only,) = readings  # or a ValueError
    return only
