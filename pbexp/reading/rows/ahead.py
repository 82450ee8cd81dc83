"""Put the periods of a plan on the calendar of the sales."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError
from pbexp.reading.cells import Periods, order_periods, parse_dates
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.receipts import starts_of
from pbexp.reading.table import Column, Table
from pbexp.sales.calendar import DAYS_IN, Calendar, Dates

_DAY = np.timedelta64(1, "D")


def planned_periods(
    table: Table, columns: Sequence[Column], rows: Ints, past: Calendar, options: ReadOptions
) -> Periods:
    """Each row's period, in a calendar whose steps count on from those of `past`."""
    periods = _read(table, columns, rows, past, options.date_order)
    own, example = periods.calendar, f"as in {past.following(1).labels[0]}"
    if past.dates is None:
        numbered = own.dates is None and not parse_dates([columns[-1].text(rows[0])])
        numbered = numbered and any(map(str.isdigit, columns[-1].text(rows[0])))
        return Periods(periods.codes, Calendar(own.steps, past.unit) if numbered else past.following(len(own)))
    if own.dates is None:
        raise InputError(
            f"The sales have dates, but {table.place(rows[0], columns[0])} has {columns[0].text(rows[0])!r}. "
            f"Write its periods {example}."
        )
    dates = own.dates
    if options.every in ("week", "month"):
        dates = starts_of(dates.astype("datetime64[D]"), options.every).astype("datetime64[s]")
    steps = _steps(dates, past.dates, past)
    for index in np.flatnonzero(np.diff(steps) < 1)[:1]:
        first, second = own.labels[index : index + 2]
        raise InputError(
            f"{first} and {second} lie in one {past.unit} of the sales. Give one date for each, {example}."
        )
    return Periods(periods.codes, Calendar(steps, past.unit, dates))


def _read(table: Table, columns: Sequence[Column], rows: Ints, past: Calendar, date_order: str | None) -> Periods:
    """Where a few dates leave their order of day and month open, it is the one that keeps them nearest to the sales."""
    readings = []
    for order in [date_order] if date_order else ["dmy", "mdy", "ymd"]:
        with suppress(InputError):
            readings.append(order_periods(table, columns, rows, order))
    if not readings:
        return order_periods(table, columns, rows, date_order)

    def distance(periods: Periods) -> float:
        if past.dates is None or periods.calendar.dates is None:
            return 0
        ahead = (periods.calendar.dates - past.dates[-1]) / _DAY
        return float(np.abs(ahead).max() + 366 * (ahead.min() <= 0))

    return min(readings, key=distance)


def _steps(dates: Dates, known: Dates, past: Calendar) -> Ints:
    """Counted from the last period of the sales that is not after each date."""
    anchor = (np.searchsorted(known, dates, side="right") - 1).clip(0)
    length = DAYS_IN.get(past.unit) or float((known[-1] - known[0]) / _DAY) / max(int(np.ptp(past.steps)), 1)
    return np.asarray(past.steps[anchor] + np.rint((dates - known[anchor]) / _DAY / length), dtype=np.int64)
