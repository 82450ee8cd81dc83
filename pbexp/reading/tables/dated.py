"""Match rows in time where the dates of two tables are not the same, as with a log of changes of price."""

import re
from collections.abc import Mapping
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
from pbexp.sales.calendar import DAYS_IN

_ENDING = re.compile(r"\b(w ?e|end|ending)\b")
_END_OF_DAY = 1 - 1e-6


def date_key(keys: Mapping[Column, Column]) -> Column | None:
    """The sales' column that is named for a time, if just one of those to match on is."""
    timed = [column for column in keys if hinted_time_unit(column.name)]
    return timed[0] if len(timed) == 1 else None


@dataclass(frozen=True, eq=False)
class Times:
    """When each row `starts`, or NaN: in days if `dated`, and else in the periods' own numbers.

    A row covers a `length` of one of those, or its whole week or month in a table that has a row for each.
    """

    starts: Floats
    dated: bool = False
    length: float = 1.0

    @classmethod
    def of(cls, table: Table, column: Column, labelled: Bools, date_order: str | None) -> Self:
        """Raises InputError for dates that can be read in several ways, or in none."""
        starts = np.full(len(labelled), np.nan)
        rows = np.flatnonzero(labelled & column.labels.where(re.compile(r"\d").search))  # no totals or headings
        if not rows.size:
            return cls(starts)
        with taking_notes(aloud=False) as notes:
            periods = order_periods(table, [column], rows, date_order)
        if any(each.code == "date_order" for each in notes):
            place = table.place(rows[0], column)
            raise InputError(f"The dates from {place} on can be read in several ways. Add {option('date_order')}.")
        calendar, labels = periods.calendar, column.labels.take(rows)
        if calendar.dates is None or (days := calendar.days) is None:
            if all(map(str.isdecimal, labels.names)):
                starts[rows] = np.array(list(map(float, labels.names)))[labels.codes]
            return cls(starts)
        are_periods = calendar.unit == "week" or (calendar.dates == calendar.dates.astype("datetime64[M]")).all()
        is_regular = are_periods and len(calendar) > 2 and np.median(np.diff(calendar.steps)) == 1
        length = np.ceil(DAYS_IN.get(calendar.unit, 1)) if is_regular else 1.0
        is_named_by_end = length > 1 and _ENDING.search(words(f"{column.name} {labels.names[0]}"))
        starts[rows] = days[periods.codes] - (length - 1 if is_named_by_end else 0)
        return cls(starts, True, length)

    def latest_in(self, theirs: Self, series: Ints, their_series: Ints) -> tuple[Ints, Bools]:
        """For each row, the latest of theirs in its series that has begun, or −1; and whether that still covers it."""
        moments = np.where(self.starts % 1 == 0, self.starts + _END_OF_DAY, self.starts)
        own, others = (
            pd.DataFrame({"series": codes, "start": starts}).dropna().sort_values("start", kind="stable")
            for codes, starts in ((series, moments), (their_series, theirs.starts))
        )
        latest = np.full(len(series), -1)
        if self.dated == theirs.dated:
            found = pd.merge_asof(own, others.assign(row=others.index), on="start", by="series")
            latest[own.index] = found["row"].fillna(-1)
        return latest, (latest >= 0) & (moments < np.floor(theirs.starts[latest]) + theirs.length)


@dataclass(frozen=True, eq=False)
class Dated:
    """A `table` to join, and its column of dates. If it is a log of changes, each row holds until the next."""

    table: Table
    date: Column
    name: str
    is_log: bool

    def rows_for(
        self, sales: Table, date: Column, series: Ints, labelled: Bools, lacking: Bools, date_order: str | None
    ) -> Ints:
        """The row for each of the sales' that is `lacking` one, or −1. `series` are the other keys of both tables."""
        try:
            own = Times.of(sales, date, labelled, date_order)
            theirs = Times.of(self.table, self.date, np.ones(len(self.table.row_numbers), dtype=bool), date_order)
        except InputError:
            if self.is_log:  # or an old cost would pass for the latest
                raise
            return np.full(len(lacking), -1)
        latest, is_covered = own.latest_in(theirs, *np.split(series, [len(lacking)]))
        if not self.is_log:
            return np.where(lacking & is_covered, latest, -1)
        if carried := int((lacking & (latest >= 0) & ~is_covered).sum()):
            note("carried_forward", count=carried, total=int(labelled.sum()), table=self.name)
            if later := int((theirs.starts >= np.floor(np.nanmax(own.starts)) + 1).sum()):
                note("later_rows", count=later, table=self.name)
        return np.where(lacking, latest, -1)
