"""Match rows in time where the dates of two tables are not the same, as with a log of changes of price."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.errors import InputError
from pbexp.reading.cells import order_periods, without_clock
from pbexp.reading.names import hinted_time_unit
from pbexp.reading.notes import taking_notes
from pbexp.reading.table import Column, Table


def date_key(keys: Mapping[Column, Column]) -> Column | None:
    """The sales' column that is named for a time, if just one of those to match on is."""
    timed = [column for column in keys if hinted_time_unit(column.name)]
    return timed[0] if len(timed) == 1 else None


def days_of(table: Table, column: Column, date_order: str | None) -> Floats:
    """Each row's day, or NaN. All are NaN unless the column holds dates beyond doubt."""
    days, rows = np.full(len(table.row_numbers), np.nan), np.flatnonzero(column.labels.where(without_clock))
    try:
        with taking_notes(aloud=False):
            periods = order_periods(table, [column], rows, date_order, by_day=True) if rows.size else None
    except InputError:
        return days
    if periods and periods.calendar.dates is not None:
        days[rows] = periods.calendar.dates.astype("datetime64[D]").astype(np.float64)[periods.codes]
    return days


def latest_rows(series: Ints, days: Floats, their_series: Ints, their_days: Floats) -> tuple[Ints, Bools]:
    """For each row, the latest of theirs in its series up to its day, or −1; and whether it is of that day."""
    own, theirs = (
        pd.DataFrame({"series": codes, "day": when}).dropna().sort_values("day", kind="stable")
        for codes, when in ((series, days), (their_series, their_days))
    )
    found = pd.merge_asof(own, theirs.assign(row=theirs.index), on="day", by="series")["row"]
    latest = np.full(len(series), -1)
    latest[own.index] = found.fillna(-1)
    return latest, (latest >= 0) & (their_days[latest] == days)
