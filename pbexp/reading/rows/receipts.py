"""Recognise a till's or a web shop's rows, and put them in days, weeks or months."""

from collections.abc import Sequence

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.findings import Finding
from pbexp.reading.cells import Periods, clock_of, order_periods, parse_dates, readings_of, without_clock
from pbexp.reading.columns import Layout
from pbexp.reading.labels import combine, count_distinct
from pbexp.reading.names import is_usual, time_unit
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.list_prices import pay_by_size
from pbexp.reading.table import Column, Table
from pbexp.sales.calendar import DAYS_IN, Calendar, Dates, Unit

RECEIPTS = Finding("times_of_day", remedy={"daily": True})
_SAMPLE = 1000
_FULL = 0.75  # of the items, which a regular report has in a period and a customer's basket has not
_MERGED = 0.8  # rows that add up to fewer entries than this share of them are single sales
_COVERED = 0.9  # of its days, for a first or last week or month to count


def are_receipts(table: Table, layout: Layout, rows: Ints, series: Sequence[Ints], options: ReadOptions) -> bool:
    """Whether each row is one sale: its time of day is irregular, or the number of an order tells it from others.

    `series` are codes that tell apart the rows of one period, such as their items.
    """
    if not layout.periods or options.duplicates == "drop" or not _starts_with_date(layout.periods, rows[0]):
        return False
    if options.count:
        return True
    clocks = _clocks(layout.periods)
    orders = [column for column in table.columns if is_usual("order", column.name) and column not in layout.keys]
    if len(clocks) < 3 and not orders:
        return False
    series = [*series, *_shops(table, rows)]
    times = combine([column.labels.codes[rows] for column in layout.periods])
    places = count_distinct(times, *series)
    if len(clocks) < 3:
        return places < count_distinct(times, *series, orders[0].labels.codes[rows])
    sparse = bool(series) and places < _FULL * count_distinct(times) * count_distinct(*series)
    by_minute = len({clock[-2:] for clock in clocks}) > 12
    days = set(map(without_clock, layout.periods[0].labels.names[:_SAMPLE]))
    several_a_day = len(layout.periods) > 1 or len(days) < min(len(layout.periods[0].labels.names), _SAMPLE)
    return several_a_day and (sparse or by_minute or places < 0.95 * len(rows) or _are_orders(layout, rows, series))


def _are_orders(layout: Layout, rows: Ints, series: Sequence[Ints]) -> bool:
    """Rows at regular hours are still single orders if they pay by their size."""
    if layout.items or layout.revenues:
        return False
    days = layout.periods[0].labels.renamed(without_clock).codes[rows]
    price, units = (readings_of(columns[0]).values(".")[rows] for columns in (layout.prices, layout.units))
    return pay_by_size(combine([days, *series]), price, units)


def are_single_sales(table: Table, layout: Layout, rows: Ints, series: Sequence[Ints], by_day: bool) -> bool:
    """Whether rows to add up are sales, not totals: they often share a period, or have times of day to ignore."""
    if not layout.periods:
        return False
    times = [column.labels.codes[rows] for column in layout.periods]
    timed = by_day and _clocks(layout.periods) - {"0:00"}
    return bool(timed) or count_distinct(*times, *series, *_shops(table, rows)) < _MERGED * len(rows)


def could_be_periods(layout: Layout, rows: Ints, items: Ints | None, series: Sequence[Ints]) -> bool:
    """Whether the receipts' own times would make a history: none has an item twice, and enough have every item."""
    times = combine([column.labels.codes[rows] for column in layout.periods])
    width = 1 if items is None else count_distinct(items)
    return count_distinct(times, *series) == len(rows) and int((np.bincount(times) >= width).sum()) >= width + 2


def added_up(table: Table, columns: Sequence[Column], rows: Ints, options: ReadOptions) -> tuple[Periods, Ints]:
    """Each row's day, week or month, and its day."""
    flag, every = options.every_as_given, options.every
    if not columns:
        raise InputError(f"{flag} needs a column of dates. Name it with {option('period')}.")
    days = order_periods(table, columns, rows, options.date_order, by_day=True)
    if every == "day" and (_starts_with_date(columns, rows[0]) or time_unit(columns[-1].name) == "day"):
        return days, days.codes
    if every != "day" and days.calendar.unit == every and days.calendar.dates is None:
        return days, days.codes
    if every == "day" or days.calendar.dates is None:
        raise InputError(
            f"{flag} needs dates, but {table.place(rows[0], columns[0])} has {columns[0].text(rows[0])!r}. "
            f"Write them as in 2024-01-31 14:05, or name another column with {option('period')}."
        )
    dates, unit = days.calendar.dates.astype("datetime64[D]"), days.calendar.unit
    if unit not in ("day", every) and DAYS_IN.get(unit, 0) > 1:
        raise InputError(f"The periods are {unit}s, which do not add up to whole {every}s. Leave out {flag}.")
    starts = starts_of(dates, every)
    whole = np.unique(starts)
    covered = np.ones(len(whole))
    if unit != every:
        covered[[0, -1]] = [_covered(start, dates, every) for start in whole[[0, -1]]]
    length: Unit = "week" if every == "week" else "month"
    steps = np.rint((whole - whole[0]).astype(np.int64) / DAYS_IN[length]).astype(np.int64) + 1
    calendar = Calendar(steps, length, whole.astype("datetime64[s]"), covered if covered.min() < 1 else None)
    return Periods(np.searchsorted(whole, starts)[days.codes], calendar), days.codes


def without_part_periods(periods: Periods) -> tuple[Periods, list[Finding]]:
    """The rows of a first or last period that the file covers only in part get -1."""
    calendar = periods.calendar
    if calendar.covered is None:
        return periods, []
    partial = [end for end in sorted({0, len(calendar) - 1}) if calendar.covered[end] < _COVERED]
    kept = np.setdiff1d(np.arange(len(calendar)), partial)
    if not kept.size:
        raise InputError(
            f"The dates cover no whole {calendar.unit}. Use {option('every', 'day')}, or export a longer history."
        )
    findings = [
        Finding(
            "part_period_left_out",
            periods=(calendar.labels[end],),
            figures={"unit": calendar.unit, "covered": float(calendar.covered[end])},
        )
        for end in partial
    ]
    codes = np.where(np.isin(periods.codes, partial), -1, periods.codes - kept[0])
    return Periods(codes, calendar.take(kept)), findings


def _clocks(columns: Sequence[Column]) -> set[str]:
    stamps = [name for column in columns for name in column.labels.names[:_SAMPLE]]
    return set(filter(None, map(clock_of, stamps)))


def _shops(table: Table, rows: Ints) -> list[Ints]:
    return [column.labels.codes[rows] for column in table.columns if is_usual("shop", column.name)]


def _starts_with_date(columns: Sequence[Column], row: int) -> bool:
    others = [column for column in columns[1:] if time_unit(column.name) != "hour"]
    return bool(others or parse_dates([without_clock(columns[0].text(row))]))


def starts_of(dates: Dates, every: str | None) -> Dates:
    """The Monday of each date's week, or the first of its month."""
    if every == "week":
        return dates - _weekdays(dates).astype("timedelta64[D]")
    return dates.astype("datetime64[M]").astype("datetime64[D]")


def _weekdays(dates: Dates) -> Ints:
    return (dates.astype(np.int64) + 3) % 7


def _covered(start: np.datetime64, dates: Dates, every: str | None) -> float:
    """Days of the week on which the shop is never open are not missed."""
    days = start + np.arange(31).astype("timedelta64[D]")
    days = days[(starts_of(days, every) == start) & np.isin(_weekdays(days), _weekdays(dates))]
    return float(np.mean((days >= dates[0]) & (days <= dates[-1])))
