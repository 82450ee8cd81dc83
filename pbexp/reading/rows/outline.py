"""Labels that stand only in the first of their rows, as in merged cells and pivot tables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.reading.columns import Layout
from pbexp.reading.notes import note
from pbexp.reading.table import Column, Table


def with_labels_filled_down(table: Table, layout: Layout, rows: Ints) -> tuple[Table, Layout]:
    """The table and its layout, with a label in every one of `rows` if the table shows each only once."""
    filled = _filled_down(table.columns, layout.keys, rows)
    columns, periods, stores = (
        tuple(filled.get(column, column) for column in each) for each in (table.columns, layout.periods, layout.stores)
    )
    item, by, zone = (column and filled.get(column, column) for column in (layout.item, layout.by, layout.zone))
    return replace(table, columns=columns), replace(layout, item=item, periods=periods, stores=stores, by=by, zone=zone)


def _filled_down(columns: Sequence[Column], keys: Sequence[Column], rows: Ints) -> dict[Column, Column]:
    """The columns that show each label once, with their blanks filled in: keys, and any that enclose a key.

    Empty unless some key has a label in every row. Otherwise the blanks are faults, or mark subtotals.
    """
    gapped = [key for key in keys if "" in key.labels.names and not key.labels.where(bool)[rows].all()]
    if not gapped or len(gapped) == len(keys) or not all(_is_shown_once(key, rows) for key in gapped):
        return {}
    enclosing = [column for column in columns[: min(map(columns.index, gapped))] if _is_shown_once(column, rows)]
    filled = {column: _filled(column, rows) for column in (*enclosing, *gapped)}
    for column in filled:
        note("filled_down", column=column.name)
    return filled


def _is_shown_once(column: Column, rows: Ints) -> bool:
    shown = column.labels.where(bool)[rows]
    often_blank = (~shown).sum() >= max(3, 0.3 * len(shown))
    return bool(shown[0] and often_blank and np.diff(column.labels.codes[rows[shown]]).all())


def _filled(column: Column, rows: Ints) -> Column:
    sources = np.arange(len(column.cells))
    sources[rows] = np.maximum.accumulate(np.where(column.labels.where(bool)[rows], rows, 0))
    return Column(column.name, column.cells.take(sources))
