"""Named columns of cells: the one form that every file format takes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pbexp.common.arrays import Bools, Ints
from pbexp.common.errors import InputError, suggestion
from pbexp.reading.labels import Labels, matching, tidy

MAX_ROWS = 10_000_000
MAX_TABLE_CELLS = 200_000_000
MAX_BYTES = 2_000_000_000
SHRINK = "Export fewer rows or columns, or one file a store."


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table too large to hold. Call it before loading one."""
    if rows > MAX_ROWS:
        raise InputError(f"The table has {rows:,} rows, and at most {MAX_ROWS:,} can be read. {SHRINK}")
    if rows * columns > MAX_TABLE_CELLS:
        raise InputError(
            f"The table has {rows:,} rows of {columns:,} columns, and at most {MAX_TABLE_CELLS:,} cells can "
            f"be read. {SHRINK}"
        )


def cell_text(cell: object) -> str:
    """A Python value as a CSV file would hold it, with 12.0 as '12'."""
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(float(cell))
    if isinstance(cell, bytes):
        return cell.decode(errors="backslashreplace")
    return "" if cell is None else str(cell).encode(errors="backslashreplace").decode()


@dataclass(frozen=True, eq=False)
class Column:
    """`cells` is an Arrow array. `typed` marks the cells that the source holds as numbers rather than as
    text: their point is a decimal point, whatever the user's locale.
    """

    name: str
    cells: pa.Array
    typed: Bools | bool = False

    @classmethod
    def of_values(cls, name: str, values: Sequence[object]) -> "Column":
        """A column of Python values of any mixture of types."""
        typed = np.array([not isinstance(value, str) for value in values], dtype=bool)
        return cls(name, pa.array([cell_text(value) for value in values], pa.large_string()), typed)

    @cached_property
    def distinct(self) -> tuple[Ints, pa.Array]:
        """Each row's index into the distinct texts, and those texts. Parsing these is what keeps it fast."""
        cells = self.cells
        if pa.types.is_floating(cells.type):
            values = cells.drop_null().to_numpy()
            if (np.abs(values) < 2**53).all() and (values == np.rint(values)).all():
                cells = cells.cast(pa.int64())  # or else a barcode is spelled 4.0063e+12
        encoded = cells.cast(pa.large_string()).fill_null("").dictionary_encode()
        texts = pc.utf8_trim_whitespace(encoded.dictionary)
        if pa.types.is_timestamp(cells.type):
            texts = pc.replace_substring_regex(texts, r" 00:00:00(\.0+)?$", "")
        return encoded.indices.to_numpy(), texts

    @cached_property
    def labels(self) -> Labels:
        """The cells as names."""
        return Labels.of(*self.distinct)

    def text(self, row: int) -> str:
        """One cell, for a message."""
        text: str = (self.cells[int(row) : int(row) + 1].cast(pa.large_string())[0].as_py() or "").strip()
        return text if len(text) <= 60 else text[:57] + "..."


@dataclass(frozen=True, eq=False)
class Table:
    """The rows below the header. Code counts them from 0; `row_numbers` is how the user counts them.

    `separator` is a text file's, and `short` marks its rows that end before the last column.
    """

    columns: Sequence[Column]
    row_numbers: Ints
    separator: str | None = None
    short: Bools | None = None

    @property
    def names(self) -> list[str]:
        """The names of the columns that have one."""
        return [column.name for column in self.columns if column.name]

    def has(self, name: str) -> bool:
        """Whether a column has this name, in any letter case."""
        return bool(matching(tidy(name), self.names))

    def column(self, name: str, flag: str) -> Column:
        """The one column with this name, in this letter case or else in any."""
        name = tidy(name)
        names = matching(name, self.names)
        found = [column for column in self.columns if column.name in names]
        if not found:
            raise InputError(f"There is no column {name!r} for {flag}. {suggestion(name, self.names)}")
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {name!r}. Rename or delete all but one.")
        return found[0]

    def place(self, row: int, column: Column) -> str:
        """Where the user finds a cell."""
        return f"row {self.row_numbers[row]}, column {column.name!r}"
