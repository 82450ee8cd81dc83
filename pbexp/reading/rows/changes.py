"""A plan's prices that are changes from the current ones, such as +10%."""

from collections.abc import Sequence

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.errors import InputError
from pbexp.reading.notes import note
from pbexp.reading.table import Column, Table


def with_changes(
    table: Table, columns: Sequence[Column], sides: Ints, rows: Ints, numbers: Floats, lowest: Floats
) -> tuple[Floats, Bools]:
    """Each entry's price or factor, and which are factors.

    An entry is the cell in one of the `columns` and `rows`, which holds one of the `numbers`: 10 for '+10%'. A
    spreadsheet stores that as 0.1, which is told from a price by being far below the item's `lowest`.
    """
    percent = np.array([column.labels.where(lambda text: text.endswith("%")) for column in columns])[sides, rows]
    plus = np.array([column.labels.where(lambda text: text.startswith("+")) for column in columns])[sides, rows]
    unclear = np.where(percent, ~plus & (numbers > 0), plus)  # '90%' may be meant as -10%, and '+0.20' as a rise
    for entry in np.flatnonzero(unclear)[:1]:
        column, row = columns[sides[entry]], rows[entry]
        raise InputError(
            f"{column.text(row)!r} in {table.place(row, column)} could be meant in two ways. Write a price, or a "
            "change with its sign, such as +10% or -5%."
        )

    in_sheet = np.array([_sheet_numbers(column, len(table.row_numbers)) for column in columns])[sides, rows]
    stored = in_sheet & (numbers > -1) & (numbers < np.minimum(1, lowest / 2))
    for entry in np.flatnonzero(stored)[:1]:
        column, row = columns[sides[entry]], rows[entry]
        note("stored_changes", text=column.text(row), place=table.place(row, column), change=numbers[entry])
    return np.select([percent, stored], [1 + numbers / 100, 1 + numbers], numbers), percent | stored


def _sheet_numbers(column: Column, count: int) -> Bools:
    """Only in a sheet has each cell its own type."""
    return np.zeros(count, dtype=bool) if isinstance(column.typed, bool) else column.typed
