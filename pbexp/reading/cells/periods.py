"""Put periods in order of time, so that neither their spelling nor the order of the rows matters."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from pbexp.common.arrays import Floats, Ints
from pbexp.reading.cells.calendars import DAY, Parts, calendar_of, parts_of_label, parts_of_numbers
from pbexp.reading.cells.date_order import read_dates
from pbexp.reading.cells.dates import without_clock
from pbexp.reading.cells.stamps import ends_of_ranges, local_days
from pbexp.reading.labels import combine
from pbexp.reading.names import hinted_time_unit, time_unit
from pbexp.reading.notes import note
from pbexp.reading.table import Column, Table
from pbexp.sales.calendar import Calendar

_GROUPED = r"\d{1,3}([,. ]\d{3})*"
_LIKE_A_DATE = re.compile(r"(19|20)\d\d\D+\d|\d\D+(19|20)\d\d|\d[-/.]\d\d?[-/.]\d|\d[-/]\d\d?\b|\d ?[^\W\d]{3,}")
_SHORT = 0.9  # of the usual length of a range; February is not
_Times: TypeAlias = tuple[Ints, Parts]  # for each label, its rank and what it says of the time


@dataclass(frozen=True, eq=False)
class Periods:
    """For each row, the index of its period in the calendar."""

    codes: Ints
    calendar: Calendar


def order_periods(
    table: Table, columns: Sequence[Column], rows: Ints, date_order: str | None, by_day: bool = False
) -> Periods:
    """The period of each of `rows`, from the columns that give its time. `by_day` ignores the time of day."""
    first, *finer = columns
    timed = [first, *(column for column in finer if not (by_day and time_unit(column.name) == "hour"))]
    readings = [_read_times(table, column, rows, date_order, by_day) for column in timed]
    codes = combine([ranks[labels] for labels, (ranks, _) in readings])
    examples = np.empty(codes.max() + 1, dtype=np.int64)
    examples[codes] = np.arange(len(rows))
    parts = [{unit: values[labels[examples]] for unit, values in said.items()} for labels, (_, said) in readings]
    calendar = calendar_of(parts, len(examples))
    calendar = replace(calendar, covered=_covered(parts[0], calendar))
    example = first.text(rows[0])
    if calendar.dates is None and calendar.unit == "period" and _LIKE_A_DATE.search(example) and len(calendar) > 1:
        note("dateless_labels", column=first.name, example=example)
    return Periods(codes, calendar)


def _covered(parts: Parts, calendar: Calendar) -> Floats | None:
    """Ranges show their lengths. So do weeks that are named for their last day, when an export ends within one."""
    lengths = parts.get("length")
    if lengths is None and calendar.unit == "week" and "date" in parts:
        gaps = np.diff(parts["date"])
        if not (gaps[:-1] % 7).any() and gaps[-1] < 6:  # a holiday may bring a report forward by a day
            lengths = np.append(np.full(len(gaps), 7), gaps[-1])
    if lengths is None or (lengths >= _SHORT * np.median(lengths)).all():
        return None
    return np.asarray(lengths / np.median(lengths)).clip(max=1)


def _read_times(table: Table, column: Column, rows: Ints, date_order: str | None, by_day: bool) -> tuple[Ints, _Times]:
    labels, unit = column.labels.take(rows), hinted_time_unit(column.name)
    if days := local_days(labels.names):
        note("local_midnights", column=column.name)
        labels = labels.renamed(days.__getitem__)
    if by_day:
        labels = labels.renamed(without_clock)

    def cell(name: str) -> str:
        return f"{name!r} in {table.place(rows[labels.first_row(name)], column)}"

    names = labels.names
    times = (
        _counts(names, unit)
        or _iso_dates(names)
        or _ranges(names, date_order, cell)
        or read_dates(names, date_order, cell)
        or _numbered(names, unit)
        or _fractions(names, unit)
    )
    if times is None:
        note("unordered_periods", column=column.name)
        times = np.arange(len(names)), {"day": np.arange(1, len(names) + 1, dtype=np.float64)} if unit == "day" else {}
    return labels.codes, times


def _ranks(keys: ArrayLike) -> Ints:
    return np.unique(np.asarray(keys), return_inverse=True)[1]


def _all_match(names: list[str], pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(pa.array(names), f"^({pattern})$")).as_py())


def _counts(names: list[str], unit: str | None) -> _Times | None:
    """Whole numbers, unless they are dates such as 31012024."""
    if _all_match(names, r"[0-3]?\d[0-3]\d(19|20)\d\d"):
        return None
    if _all_match(names, r"-?\d+") or (_all_match(names, r"-?\d+(\.0+)?") and not _all_match(names, _GROUPED)):
        numbers = pa.array(names).cast(pa.float64()).to_numpy()
    elif _all_match(names, _GROUPED):
        numbers = np.array([float(re.sub("[,. ]", "", name)) for name in names])
    else:
        return None
    within, years = np.divmod(numbers, 10_000)
    if ((within >= 1) & (within <= 53) & (years >= 1900) & (years < 2100)).all() and len(set(within)) > len(set(years)):
        numbers = 100 * years + within  # 382024 is 202438
    return _ranks(numbers), parts_of_numbers(numbers, unit)


def _fractions(names: list[str], unit: str | None) -> _Times | None:
    if not _all_match(names, r"-?\d+([.,]\d+)?([eE][-+]?\d+)?"):
        return None
    numbers = np.array([float(name.replace(",", ".")) for name in names])
    return _ranks(numbers), parts_of_numbers(numbers, unit)


def _iso_dates(names: list[str]) -> _Times | None:
    """A fast path for the spelling that databases export."""
    if not _all_match(names, r"\d{4}-\d\d-\d\d([T ][\d:.]+Z?)?"):
        return None
    moments = pd.to_datetime(names, format="ISO8601", utc=True, errors="coerce").tz_localize(None).to_numpy()
    if np.isnat(moments).any():
        return None
    days, seconds = np.divmod(moments.astype("datetime64[s]").astype(np.float64), DAY)
    return _ranks(moments), {"date": days, "hour": seconds / 3600}


def _ranges(names: list[str], date_order: str | None, cell: Callable[[str], str]) -> _Times | None:
    """A range stands at the first whole date that it names."""
    if not (ends := ends_of_ranges(names)):
        return None
    within = {date: name for name in names for date in ends[name]}
    if not (times := read_dates(list(within), date_order, lambda date: cell(within[date]))):
        return None
    ranks, parts = times
    index = {date: number for number, date in enumerate(within)}
    first, last = (np.array([index[ends[name][end]] for name in names]) for end in (0, -1))
    if "date" not in parts:
        return _ranks(ranks[first]), {}
    days = parts["date"]
    both = all(len(dates) == 2 for dates in ends.values())
    return _ranks(ranks[first]), {"date": days[first]} | ({"length": days[last] - days[first] + 1} if both else {})


def _numbered(names: list[str], unit: str | None) -> _Times | None:
    """Labels that differ only in a number or in a year and a number: 'Week 5', '2024-W05', 'Q1 FY24'."""
    if len({re.sub(r"[\W\d_]", "", name).casefold() for name in names}) > 1:
        return None
    if any(re.fullmatch(r"\d{4}\.([6-9]\d|\d{3,})", name) for name in names):  # 2024.75 is a fraction
        return None
    keys = []
    for name in names:
        numbers = list(re.finditer(r"(?i)(fy ?|')?([0-9]+)", name))
        years = [number for number in numbers if number[1] or re.fullmatch(r"(19|20)\d\d", number[2])]
        if not numbers or (len(numbers) > 1 and not years) or any(len(number[2]) > 15 for number in numbers):
            return None
        keys.append([int(number[2]) for number in sorted(numbers, key=lambda found: found not in years[:1])])
    if len(set(map(len, keys))) > 1:
        return None
    columns = np.array(keys, dtype=np.float64).T
    return combine(list(map(_ranks, columns))), parts_of_label(names[0], columns, unit)
