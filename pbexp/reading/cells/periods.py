"""Put periods in order of time, so that neither their spelling nor the order of the rows matters."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError
from pbexp.common.progress import log
from pbexp.reading.cells.dates import WrittenDate, parse_dates, without_clock
from pbexp.reading.labels import combine
from pbexp.reading.names import TIME_UNITS, hinted_time_unit, time_unit
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table


@dataclass(frozen=True, eq=False)
class Periods:
    """For each row, the rank of its period and of that period's time. Pooled stores share a time."""

    ranks: Ints
    times: Ints


def time_columns(columns: Sequence[Column]) -> list[Column]:
    """Those of the period's columns that give the time, the weightiest first: of 'store,week', the week."""
    units = {column: TIME_UNITS.index(unit) for column in columns if (unit := hinted_time_unit(column.name))}
    if units:
        return sorted(units, key=units.__getitem__)
    dated = [column for column in columns if not column.text(0).isdigit() and parse_dates([column.text(0)])]
    return dated or list(columns[-1:])


def store_columns(columns: Sequence[Column]) -> list[Column]:
    """The rest of the period's columns, whose values are pooled."""
    timed = time_columns(columns)
    return [column for column in columns if column not in timed]


def order_periods(table: Table, columns: Sequence[Column], rows: Ints, options: ReadOptions) -> Periods:
    """The period of each of `rows`. Without columns, each row is a period of its own."""
    if not columns:
        if options.daily:
            raise InputError("--daily needs a column of dates. Name it with --period.")
        return Periods(np.arange(len(rows)), np.arange(len(rows)))
    first, *finer = time_columns(columns)
    timed = [first, *(column for column in finer if not (options.daily and time_unit(column.name) == "hour"))]
    if options.daily and len(timed) == 1 and time_unit(first.name) != "day":
        _require_date(table, first, rows[0])
    times = combine([_time_ranks(table, column, rows, options) for column in timed])
    pooled = [column.labels.take(rows).sorted().codes for column in store_columns(columns)]
    return Periods(combine([times, *pooled]) if pooled else times, times)


def _require_date(table: Table, column: Column, row: int) -> None:
    if not parse_dates([without_clock(column.text(row))]):
        raise InputError(
            f"--daily needs dates, but {table.place(row, column)} has {column.text(row)!r}. "
            "Write them as in 2024-01-31 14:05, or name another column with --period."
        )


def _time_ranks(table: Table, column: Column, rows: Ints, options: ReadOptions) -> Ints:
    labels, date_order = column.labels.take(rows), options.date_order
    if options.daily:
        labels = labels.renamed(without_clock)

    def cell(name: str) -> str:
        return f"{name!r} in {table.place(rows[labels.first_row(name)], column)}"

    for read in (_counts, _iso_dates, lambda names: _dates(names, date_order, cell), _numbered, _fractions):
        if (ranks := read(labels.names)) is not None:
            return ranks[labels.codes]
    log.info(f"The periods in column {column.name!r} have no evident order, so they keep that of the file.")
    return labels.codes


def _ranks(keys: ArrayLike) -> Ints:
    return np.unique(np.asarray(keys), return_inverse=True)[1]


def _all_match(names: list[str], pattern: str) -> bool:
    return bool(pc.all(pc.match_substring_regex(pa.array(names), f"^({pattern})$")).as_py())


def _counts(names: list[str]) -> Ints | None:
    """Whole numbers, unless they are dates such as 31012024."""
    if _all_match(names, r"[0-3]?\d[0-3]\d(19|20)\d\d"):
        return None
    if _all_match(names, r"\d{1,3}([,. ]\d{3})*"):
        return _ranks([float(re.sub("[,. ]", "", name)) for name in names])
    return _ranks(pa.array(names).cast(pa.float64())) if _all_match(names, r"-?\d+(\.0+)?") else None


def _fractions(names: list[str]) -> Ints | None:
    if not _all_match(names, r"-?\d+([.,]\d+)?([eE][-+]?\d+)?"):
        return None
    return _ranks([float(name.replace(",", ".")) for name in names])


def _iso_dates(names: list[str]) -> Ints | None:
    """A fast path for the spelling that databases export."""
    if not _all_match(names, r"\d{4}-\d\d-\d\d([T ][\d:.]+Z?)?"):
        return None
    moments = pd.to_datetime(names, format="ISO8601", utc=True, errors="coerce")
    return None if moments.hasnans else _ranks(moments.tz_localize(None))


def _dates(names: list[str], date_order: str | None, cell: Callable[[str], str]) -> Ints | None:
    """Dates in any spelling, by whichever order of day and month suits them all."""
    dates = parse_dates(names)
    if len(dates) <= len(names) / 2 or all(re.fullmatch(r"\d{5}([.,]\d+)?", name) for name in dates):
        return None
    if len(dates) < len(names):
        stray = next(name for name in names if name not in dates)
        raise InputError(f"{cell(stray)} is not a date, as the other periods are. Correct it or delete the row.")
    orders = [date_order] if date_order else ["dmy", "mdy", "ymd"]
    moments = {order: [written.moment(order) for written in dates.values()] for order in orders}
    fits = [order for order in orders if None not in moments[order]]
    if not fits:
        nearest = min(orders, key=lambda order: moments[order].count(None))
        stray = names[moments[nearest].index(None)]
        raise InputError(
            f"{cell(stray)} is not a date in the order {dates[stray].order or nearest}. "
            "Correct it, or give the right order with --date-order."
        )
    fits = _fewest_years(fits, list(dates.values()))
    first, *others = (_ranks(np.array(moments[order])) for order in fits)
    if any((ranks != first).any() for ranks in others):
        unclear = next(name for name, written in dates.items() if len(set(map(written.moment, fits))) > 1)
        flags = " or ".join(f"--date-order {order}" for order in fits)
        raise InputError(f"{cell(unclear)} can be read as more than one date. Add {flags} to say which.")
    return first


def _fewest_years(orders: list[str], dates: list[WrittenDate]) -> list[str]:
    """Of the two ends of '05/01/24', the year is the one that changes less."""
    years = {order: len({written.part("y", order) for written in dates}) for order in orders}
    return [order for order in orders if years[order] == min(years.values())]


def _numbered(names: list[str]) -> Ints | None:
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
    return combine([_ranks(column) for column in np.array(keys).T])
