"""The calendar behind times that are given in Python."""

import re
from datetime import date, datetime
from typing import Any

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.sales.calendar import Calendar


def calendar_behind(times: Any, ranks: Ints, known: Calendar | None) -> Calendar | None:
    """The calendar that `times` index, or else the one that they make if they are dates."""
    values = np.asarray(times)
    if values.dtype.kind in "iuf":
        return known if known and len(known) == ranks.max() + 1 and np.array_equal(values, ranks) else None
    try:
        dates = np.array([_date(time) for time in values[np.unique(ranks, return_index=True)[1]]], "datetime64[s]")
    except ValueError:
        return None
    return Calendar.of_dates(dates) if not np.isnat(dates).any() and (dates[1:] > dates[:-1]).all() else None


def _date(time: Any) -> Any:
    """A date in its local time, from any of Python's, NumPy's and pandas' kinds, or from text such as 2024-01-31."""
    time = getattr(time, "start_time", time)
    if isinstance(time, datetime):
        return time.replace(tzinfo=None)
    is_date = isinstance(time, date | np.datetime64) or re.fullmatch(r"\d{4}-\d\d(-\d\d[ T\d:]*)?", str(time))
    return time if is_date else "NaT"
