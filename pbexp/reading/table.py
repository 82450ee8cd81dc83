"""Named columns of cells: the one form that every file format takes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pbexp.common.arrays import Bools, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, suggestion
from pbexp.reading.labels import Labels, tidy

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


class Column:
    """A named column of cells. Columns are equal only to themselves."""

    def __init__(self, name: str, cells: pa.Array, typed: Bools | bool = False) -> None:
        self.name, self._cells, self._typed = name, cells, typed

    @property
    def cells(self) -> pa.Array:
        """Text, integers, floats or timestamps."""
        return self._cells

    @property
    def typed(self) -> Bools | bool:
        """Marks the cells that the source holds as numbers rather than as text: their point is a decimal point,
        whatever the user's locale.
        """
        return self._typed

    @classmethod
    def of_values(cls, name: str, values: Sequence[object]) -> "Column":
        """A column of Python values of any mixture of types."""
        typed = np.array([not isinstance(value, str) for value in values], dtype=bool)
        return cls(name, pa.array([cell_text(value) for value in values], pa.large_string()), typed)

    @cached_property
    def distinct(self) -> tuple[Ints, pa.Array]:
        """Each row's index into the distinct texts, and those texts. Parsing these is what keeps it fast."""
        encoded = self.cells.dictionary_encode(null_encoding="encode")
        cells = encoded.dictionary
        if pa.types.is_floating(cells.type):
            cells = pc.if_else(pc.is_nan(cells), None, cells)  # Arrow and polars tell NaN from a blank
            values = cells.drop_null().to_numpy()
            if (np.abs(values) < 2**53).all() and (values == np.rint(values)).all():
                cells = cells.cast(pa.int64())  # or else a barcode is spelled 4.0063e+12
        texts = pc.utf8_trim_whitespace(cells.cast(pa.large_string()).fill_null(""))
        if pa.types.is_timestamp(cells.type):
            texts = pc.replace_substring_regex(texts, r" 00:00:00(\.0+)?$", "")
        return encoded.indices.to_numpy(), texts

    @cached_property
    def labels(self) -> Labels:
        """The cells as names."""
        return Labels.of(*self.distinct)

    def part(self, start: int, stop: int) -> "Column":
        """Only these rows. It is the cheap way to look into a column that may not be needed."""
        typed = self.typed if isinstance(self.typed, bool) else self.typed[start:stop]
        return Column(self.name, self.cells[start:stop], typed)

    def take(self, rows: Ints) -> "Column":
        """These rows, with a blank for -1. Nothing is loaded until it is used."""

        def taken(part: slice) -> Column:
            chosen = rows[part]
            typed = self.typed if isinstance(self.typed, bool) else self.typed[chosen]
            return Column(self.name, self.cells.take(pa.array(chosen, mask=chosen < 0)), typed)

        return LazyColumn(self.name, lambda: taken(slice(None)), taken)

    def text(self, row: int) -> str:
        """One cell, for a message."""
        text: str = (self.part(int(row), int(row) + 1).cells.cast(pa.large_string())[0].as_py() or "").strip()
        return text if len(text) <= 60 else text[:57] + "..."


class LazyColumn(Column):
    """A column that calls `load` when its cells are first used. Until then, `peek` gives a slice of its rows."""

    def __init__(self, name: str, load: Callable[[], Column], peek: Callable[[slice], Column]) -> None:
        self.name, self._load = name, load
        self._peek = lru_cache(maxsize=4)(lambda start, stop: peek(slice(start, stop)))

    @cached_property
    def _loaded(self) -> Column:
        return self._load()

    @property
    def cells(self) -> pa.Array:
        return self._loaded.cells

    @property
    def typed(self) -> Bools | bool:
        return self._loaded.typed

    def part(self, start: int, stop: int) -> Column:
        if "_loaded" in vars(self):
            return super().part(start, stop)
        found = self._peek(start, stop)
        return Column(self.name, found.cells, found.typed)


@dataclass(frozen=True, eq=False)
class Table:
    """The rows below the header. Code counts them from 0; `row_numbers` is how the user counts them.

    `separator` is a text file's, and `short` marks its rows that end before the last column. `headers` is the
    column of the periods that stood as headers. For each column that was joined, `origins` says where it came from.
    """

    columns: Sequence[Column]
    row_numbers: Ints
    separator: str | None = None
    short: Bools | None = None
    headers: Column | None = None
    origins: Mapping[Column, "JoinedFrom"] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        """The names of the columns that have one."""
        return [column.name for column in self.columns if column.name]

    @cached_property
    def _by_folded_name(self) -> dict[str, list[Column]]:
        found: dict[str, list[Column]] = {}
        for column in self.columns:
            if column.name:
                found.setdefault(column.name.casefold(), []).append(column)
        return found

    def has(self, name: str) -> bool:
        """Whether a column has this name, in any letter case."""
        return tidy(name).casefold() in self._by_folded_name

    def column(self, name: str, keyword: str) -> Column:
        """The one column with this name, in this letter case or else in any."""
        name = tidy(name)
        alike = self._by_folded_name.get(name.casefold(), [])
        found = [column for column in alike if column.name == name] or alike
        if not found:
            raise InputError(f"There is no column {name!r} for {option(keyword)}. {suggestion(name, self.names)}")
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {name!r}. Rename or delete all but one.")
        return found[0]

    def without(self, names: Sequence[str]) -> "Table":
        """Without any columns of these names, in any letter case."""
        unwanted = {tidy(name).casefold() for name in names}
        return replace(self, columns=[each for each in self.columns if each.name.casefold() not in unwanted])

    def place(self, row: int, column: Column) -> str:
        """Where the user finds a cell."""
        origin = self.origins.get(column)
        if origin and origin.rows[row] >= 0:
            return f"row {origin.row_numbers[origin.rows[row]]} of {origin.table}, column {column.name!r}"
        return f"row {self.row_numbers[row]}, column {column.name!r}"


@dataclass(frozen=True, eq=False)
class JoinedFrom:
    """The name of a joined `table`, its `row_numbers`, and the one of its `rows` that each row got, or −1."""

    table: str
    row_numbers: Ints
    rows: Ints
