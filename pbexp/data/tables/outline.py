"""Labels that stand only in the first of their rows, as in merged cells and pivot tables."""

from collections.abc import Sequence

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.common.progress import log
from pbexp.data.tables.labels import count_distinct
from pbexp.data.tables.table import Column


def filled_down(keys: Sequence[Column], rows: Ints) -> dict[Column, Column]:
    """Those of the key columns that show each label once, with their blanks filled in.

    Empty unless that gives every row a place of its own: otherwise the blanks are faults.
    """
    filled = {column: _filled(column, rows) for column in keys if _is_shown_once(column, rows)}
    if not filled or count_distinct(*(filled.get(column, column).labels.codes[rows] for column in keys)) < len(rows):
        return {}
    for column in filled:
        log.info(f"Blank cells in column {column.name!r} were taken to repeat the one above.")
    return filled


def _is_shown_once(column: Column, rows: Ints) -> bool:
    if "" not in column.labels.names:
        return False
    shown = column.labels.where(bool)[rows]
    return bool(shown[0] and shown.mean() < 0.7 and np.diff(column.labels.codes[rows[shown]]).all())


def _filled(column: Column, rows: Ints) -> Column:
    sources = np.arange(len(column.cells))
    sources[rows] = np.maximum.accumulate(np.where(column.labels.where(bool)[rows], rows, 0))
    return Column(column.name, column.cells.take(sources))
