"""Match rows in time where the dates of two tables are not the same, as with a log of changes of price."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.reading.cells import order_periods
from pbexp.reading.names import hinted_time_unit, words
from pbexp.reading.notes import note, taking_notes
from pbexp.reading.table import Column, Table
from pbexp.sales.calendar import DAYS_IN, Calendar

_ENDING = re.compile(r"\b(w ?e|end|ending)\b")
_END_OF_DAY = 1 - 1e-6


@dataclass(frozen=True, eq=False)
class Matches:
    """The other table's row for each of the sales' `rows`, or −1, and which of its own are `used`.

    `is_exact` says that every row of the sales got the row with its very key.
    """

    rows: Ints
    used: Bools
    is_exact: bool


@dataclass(frozen=True, eq=False)
class Times:
    """When each row `starts`, or NaN: in days if `dated`, and else in the periods' own numbers.

    A row covers a `length` of one of those, or its whole week or month in a table that has a row for each.
    """

    starts: Floats
    dated: bool = False
    length: float = 1.0
    is_named_by_end: bool = False

    @classmethod
    def of(cls, table: Table, column: Column, labelled: Bools, date_order: str | None) -> Self:
        """Raises InputError for dates that can be read in several ways, or in none."""
        labels, starts = column.labels, np.full(len(column.labels.names), np.nan)
        timed = np.flatnonzero(labelled & labels.where(re.compile(r"\d").search))  # no totals or headings
        rows = timed[~pd.Series(labels.codes[timed]).duplicated()]
        if not rows.size:
            return cls(starts[labels.codes])
        with taking_notes(aloud=False) as notes:
            periods = order_periods(table, [column], rows, date_order)
        if any(each.code == "date_order" for each in notes):
            place = table.place(rows[0], column)
            raise InputError(f"The dates from {place} on can be read in several ways. Add {option('date_order')}.")
        if periods.calendar.dates is None or (days := periods.calendar.days) is None:
            if all(map(str.isdecimal, names := [labels[row] for row in rows])):
                starts[labels.codes[rows]] = list(map(float, names))
            return cls(np.where(labelled, starts[labels.codes], np.nan))
        length = _length(periods.calendar, days, column.name)
        by_end = length > 1 and bool(_ENDING.search(words(f"{column.name} {labels[rows[0]]}")))
        starts[labels.codes[rows]] = days[periods.codes] - (length - 1 if by_end else 0)
        return cls(np.where(labelled, starts[labels.codes], np.nan), True, length, by_end)

    @property
    def moments(self) -> Floats:
        """When each row is looked up. What holds in the middle of a week holds for most of it."""
        if self.length > 1:
            return self.starts + self.length / 2
        return np.where(self.starts % 1 == 0, self.starts + _END_OF_DAY, self.starts)

    def latest_at(self, moments: Floats, series: Ints, own_series: Ints) -> Ints:
        """For each moment in one of the `series`, the latest of these rows in that series that has begun, or −1."""
        asked, own = (
            pd.DataFrame({"series": codes, "start": starts}).dropna().sort_values("start", kind="stable")
            for codes, starts in ((series, moments), (own_series, self.starts))
        )
        latest = np.full(len(series), -1)
        found = pd.merge_asof(asked, own.assign(row=own.index), on="start", by="series")
        latest[asked.index] = found["row"].fillna(-1)
        return latest


def _length(calendar: Calendar, days: Floats, name: str) -> float:
    if hinted_time_unit(name) == "week" and not ((days - days[0]) % 7).any():
        return 7.0
    dates = np.asarray(calendar.dates)
    are_periods = calendar.unit == "week" or (dates == dates.astype("datetime64[M]")).all()
    is_regular = are_periods and len(calendar) > 2 and np.median(np.diff(calendar.steps)) == 1
    return float(np.ceil(DAYS_IN.get(calendar.unit, 1))) if is_regular else 1.0


@dataclass(frozen=True, eq=False)
class DatedTable:
    """A `table` to join, and its column of dates. If it is a log of changes, each row holds until the next."""

    table: Table
    date: Column
    name: str
    is_log: bool

    def matched_in_time(
        self, sales: Table, date: Column, series: Ints, labelled: Bools, exact: Matches, date_order: str | None
    ) -> Matches:
        """With the row that holds for most of each period. `series` are the other keys of both tables, end to end."""
        try:
            own = Times.of(sales, date, labelled, date_order)
            theirs = Times.of(self.table, self.date, np.ones(len(self.table.row_numbers), dtype=bool), date_order)
        except InputError:
            if self.is_log and not exact.is_exact:  # or an old cost would pass for the latest
                raise
            return exact
        may_overrule = own.length > 1 and not own.is_named_by_end  # a week's first day does not speak for all of it
        if own.dated != theirs.dated or np.isnan(own.starts).all() or (exact.is_exact and not may_overrule):
            return exact
        own_series, their_series = np.split(series, [len(labelled)])
        latest = theirs.latest_at(own.moments, own_series, their_series)
        covered = (latest >= 0) & (own.moments < np.floor(theirs.starts[latest]) + theirs.length)
        found = latest if self.is_log else np.where(covered, latest, -1)
        if own.length > 1 and (theirs.length == 1 or self.is_log):  # such as a holiday, or a launch, within the week
            last = theirs.latest_at(own.starts + own.length - 1 + _END_OF_DAY, own_series, their_series)
            found = np.where((found < 0) & (theirs.starts[last] >= own.starts), last, found)
        is_open = (exact.rows < 0) | (may_overrule & (found >= 0) & (theirs.starts[found] > theirs.starts[exact.rows]))
        rows = np.where(is_open, found, exact.rows)

        total = int(labelled.sum())
        if carried := int((is_open & (latest >= 0) & ~covered).sum()) * self.is_log:
            note("carried_forward", count=carried, total=total, table=self.name)
        if own.length > 1 and theirs.length > 1 and (is_open & covered).any():
            note("joined_by_overlap", table=self.name)
        # A row of a log that a later one took the place of has done its job.
        superseded = self.is_log & np.isin(their_series, own_series) & (theirs.starts <= np.nanmax(own.moments))
        return Matches(rows, exact.used | superseded, exact.is_exact and bool((rows == exact.rows).all()))
