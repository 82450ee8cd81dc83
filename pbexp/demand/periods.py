"""The periods that a user names: a single one, or a range `first..last`, by their numbers or their dates."""

import re

import numpy as np

from pbexp.common.arrays import Bools
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.demand.calendar import DAYS_IN, Calendar

_ISO_DATE = re.compile(r"\d{4}(-\d\d(-\d\d([ T]\d\d(:\d\d){0,2})?)?)?")


def named_periods(calendar: Calendar, text: str, keyword: str) -> Bools:
    """A range has the periods that are labelled within it. A single date has the period that it falls in."""
    ends = [end.strip() for end in text.split("..")]
    given, whole = option(keyword, text), "..".join(calendar.take(np.array([0, -1])).labels)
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
    if not _ISO_DATE.fullmatch(text):
        raise ValueError
    date = np.datetime64(text)
    start, stop = np.array([date, date + 1]).astype("datetime64[s]").astype(np.int64)
    return start, stop
