"""Tell the rows of data from those around them: blank rows, a row of units, totals, footnotes."""

from collections.abc import Mapping, Sequence

import numpy as np

from pbexp.common.arrays import Bools, Ints
from pbexp.common.errors import InputError
from pbexp.reading.cells import Readings, is_measure
from pbexp.reading.names import is_total
from pbexp.reading.notes import note
from pbexp.reading.table import Column, Table

_FOOTER_ROWS = 30


def data_rows(
    table: Table,
    readings: Mapping[Column, Readings],
    keys: Sequence[Column],
    times: Sequence[Column],
    summed: Sequence[Column],
) -> Ints:
    """The rows that hold data. Says which others it skipped.

    `keys` are the columns of labels, `times` those of them that give the period, and `summed` the columns
    that a totals row adds up.
    """
    empty = np.logical_and.reduce([reading.blank for reading in readings.values()])
    numeric = np.logical_or.reduce([reading.numeric for reading in readings.values()])
    keep = np.ones(len(empty), dtype=bool)

    def skip(rows: Bools | Ints | list[int], what: str) -> None:
        if (numbers := table.row_numbers[rows][keep[rows]]).size:
            note("skipped_rows", row=int(numbers[0]), others=numbers.size - 1, what=what)
            keep[rows] = False

    unlabelled = [column.labels.where(lambda name: not name) for column in keys]
    keep &= ~(empty & np.logical_and.reduce(unlabelled))
    skip(_repeated_headers(next(iter(readings)), np.flatnonzero(~numeric & ~empty)), "the header again")
    for row in np.flatnonzero(keep)[:1]:
        if not numeric[row] and _describes_columns(row, keys, list(readings)):
            skip([row], "a note under the header")
    if times:
        skip(_labelled_totals(table, keys, times), "totals")
    if times and empty[keep].any():
        skip(empty & np.logical_or.reduce(unlabelled), "a note")
        skip(_headings(times[0], empty | ~keep), "a heading")
    sums = [readings[column] for column in summed]
    for row in np.flatnonzero(keep)[::-1][:_FOOTER_ROWS]:
        cells = [text for column in table.columns if (text := column.text(row))]
        undated = not any(column.text(row) for column in times)
        if not numeric[row] and (len(cells) < 2 or (empty[row] and times)):
            skip([row], "a note below the data")
        elif summed and undated and (_says_total(table, row) or _adds_up(row, keep, sums)):
            skip([row], "totals")
        else:
            break
    if not keep.any():
        raise InputError("The table has a header but no rows of data. Export it again.")
    return np.flatnonzero(keep)


def refuse_blank_labels(table: Table, column: Column, rows: Ints) -> None:
    """A row that does not say what it is about cannot be placed."""
    if (blank := rows[column.labels.where(lambda name: not name)[rows]]).size:
        raise InputError(
            f"The cell in {table.place(blank[0], column)} is blank"
            + (f", as are {blank.size - 1:,} more in that column" if blank.size > 1 else "")
            + ". Fill it in, or delete the row."
        )


def _repeated_headers(column: Column, rows: Ints) -> Ints:
    """Exports that were joined end to end repeat their header."""
    if not rows.size:
        return rows
    return rows[column.labels.where(lambda name: name == column.name)[rows]]


def _describes_columns(row: int, keys: Sequence[Column], amounts: Sequence[Column]) -> bool:
    """Whether a row without numbers is such as ',,$,pcs', rather than a faulty row of data."""
    labels, cells = [column.text(row) for column in keys], [column.text(row) for column in amounts]
    if _has_digit("".join(labels + cells)):
        return False
    return not any(labels) or (any(cells) and all(map(is_measure, cells)))


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _headings(column: Column, empty: Bools) -> Bools:
    """Rows such as 'January' among dates or week numbers."""
    wordy = ~column.labels.where(_has_digit)
    return wordy & empty & (not wordy[~empty].any())


def _labelled_totals(table: Table, keys: Sequence[Column], times: Sequence[Column]) -> Bools:
    """Rows whose period is 'Total', or that have that word elsewhere and lack a label."""
    totals = np.logical_or.reduce([column.labels.where(is_total) for column in times])
    lacking = np.logical_or.reduce([column.labels.where(lambda name: not name) for column in keys])
    if (lacking & ~totals).any():
        undated = np.logical_and.reduce([column.labels.where(lambda name: not name) for column in times])
        for column in {*keys, table.columns[0]}:
            totals |= (undated if column in keys else lacking) & column.labels.where(is_total)
            totals |= lacking & column.labels.where(lambda name: name.casefold().endswith(" total"))
    return np.asarray(totals)


def _says_total(table: Table, row: int) -> bool:
    """Whether the row says 'Total' in a column where the first row does not."""
    return any(is_total(column.text(row)) and not is_total(column.text(0)) for column in table.columns)


def _adds_up(row: int, keep: Bools, readings: Sequence[Readings]) -> bool:
    """Whether the row is the sum of those above it."""
    above = np.flatnonzero(keep[:row])
    if len(above) < 3:
        return False
    return any(
        all(
            values[row] and np.isclose(np.nansum(values[above]), values[row], rtol=1e-6, atol=0)
            for values in (reading.values(mark) for reading in readings)
        )
        for mark in ".,"
    )
