"""Labels that stand for a date without being one: a range of days, or a local midnight written in UTC."""

import re

import numpy as np
import pandas as pd

from pbexp.reading.cells.dates import parse_dates

_NUMERIC_DATE = re.compile(r"(?<![\d:])(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d{4}|\d\d))(?![\d:])")
_BETWEEN = re.compile(r"\s*[–—]\s*|\s+(?:-|to|bis|au|al)\s+|(?<=\d)\.?-(?=\d\d?[ .,]|[^\W\d])", re.IGNORECASE)
_STAMP = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:[03]0(:00(\.0+)?)?)? ?(?P<utc>Z|UTC|\+00(:?00)?)?")
_CHANGES_A_YEAR = 2  # of the clocks


def ends_of_ranges(names: list[str]) -> dict[str, list[str]] | None:
    """The whole dates in each label, if all have one but are more than that: both of '2024-01-01/2024-01-07', the
    last of '1-7 Jan 2024', and the one in 'Week 1 (01.01.2024)'.
    """
    if parse_dates(names[:1]) and len(_NUMERIC_DATE.findall(names[0])) < 2:
        return None
    found = {}
    for name in names:
        found[name] = [date[0] for date in _NUMERIC_DATE.finditer(name)] or _spelled_ends(name)
        if not found[name]:
            return None
    return found


def _spelled_ends(name: str) -> list[str]:
    *first, last = _BETWEEN.split(name)
    if first and (month := re.match(r"[^\W\d]{3,}", first[-1])) and not re.search(r"[^\W\d]{3}", last):
        last = f"{month[0]} {last}"  # Jan 1-7, 2024
    whole = [end for end in (*first, last) if len(re.findall(r"\d+|[^\W\d]{3,}", end)) >= 3 and parse_dates([end])]
    return whole if first else []


def local_days(names: list[str]) -> dict[str, str] | None:
    """Each stamp's day, if they are midnights of a zone with summer time that lies east of Greenwich.

    Such stamps have two times of day, an hour apart, which take turns twice a year. Further west the date is right.
    """
    if len(names) < 3 or not all(map(_STAMP.fullmatch, names)):
        return None
    moments = pd.to_datetime(
        [name.removesuffix("UTC").strip() for name in names], format="ISO8601", utc=True, errors="coerce"
    )
    if moments.hasnans:
        return None
    ordered = moments.sort_values()
    ahead = np.asarray((ordered.ceil("D") - ordered) / pd.Timedelta(hours=1))  # of UTC, if these are midnights
    most_changes = _CHANGES_A_YEAR * ((ordered[-1] - ordered[0]).days // 365 + 1)
    if len(set(ahead)) != 2 or np.ptp(ahead) != 1 or np.count_nonzero(np.diff(ahead)) > most_changes:
        return None
    in_utc = any(stamp and stamp["utc"] for stamp in map(_STAMP.fullmatch, names))
    europe, oceania = ahead.max() <= 3, 9.5 <= ahead.min() <= 12
    if not (ahead.min() == 0 or (in_utc and (europe or oceania))):
        return None
    return dict(zip(names, moments.ceil("D").strftime("%Y-%m-%d"), strict=True))
