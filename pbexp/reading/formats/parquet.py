"""Read a Parquet file, or a folder of them. A column is loaded when it is first used."""

from ast import literal_eval
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from pbexp.common.errors import InputError, listing
from pbexp.reading.formats.arrow import holds_numbers, joined
from pbexp.reading.formats.frames import column_name
from pbexp.reading.formats.parts import FilePart, parts_of
from pbexp.reading.table import SHRINK, Column, LazyColumn, Table, check_shape


def read_parquet(content: bytes | Path, name: str) -> Table:
    """The rows of all the files, counted from 1, with the index that pandas may have stored in them."""
    pa.array(pd.PeriodIndex([], freq="D"))  # makes pandas teach Arrow its types
    parts = parts_of(content, name)
    with _refusing_damage(name):
        for part in parts:
            if differing := sorted(set(part.names) ^ set(parts[0].names)):
                raise InputError(f"Only some files in {name} have the column {listing(differing)}. Name one file.")
        store = _Store(parts, name)
        check_shape(store.rows, 1)
        columns: list[Column] = [
            LazyColumn(title, partial(store.load, field), partial(store.peek, field))
            for field, title in _titles(parts[0])
        ]
        return Table([*_counting_index(parts, store.rows), *columns], np.arange(store.rows) + 1)


class _Store:
    """The row groups of all the parts, end to end."""

    def __init__(self, parts: list[FilePart], name: str) -> None:
        self.name, self.schema, self.loaded = name, parts[0].schema, 0
        self.groups = [(part, group) for part in parts for group, rows in enumerate(part.group_rows) if rows]
        self.starts = np.cumsum([0, *(part.group_rows[group] for part, group in self.groups)])
        self.rows = int(self.starts[-1])

    def load(self, field: str) -> Column:
        self.loaded += 1
        check_shape(self.rows, self.loaded)
        with _refusing_damage(self.name):
            return self._read(field, slice(0, self.rows))

    def peek(self, field: str, rows: slice) -> Column:
        """Some rows of a column that may never be used, so that its damage does not matter yet."""
        try:
            with _refusing_damage(self.name):
                return self._read(field, rows)
        except InputError:
            return Column("", pa.nulls(len(range(self.rows)[rows]), pa.large_string()))

    def _read(self, field: str, rows: slice) -> Column:
        pieces = [
            part.cells(field, group)[max(rows.start - start, 0) : min(rows.stop, end) - start]
            for (part, group), start, end in zip(self.groups, self.starts, self.starts[1:], strict=False)
            if start < rows.stop and rows.start < end
        ]
        typed = field in self.schema.names and holds_numbers(self.schema.types[self.schema.names.index(field)])
        return Column("", joined(pieces or [pa.nulls(0, pa.large_string())]), typed)


def _titles(part: FilePart) -> list[tuple[str, str]]:
    """Each field, and the name of its column. The index comes first, if it has a name or holds dates."""
    notes = part.schema.pandas_metadata or {}
    stored = {column["field_name"]: column for column in notes.get("columns", ())}
    index = [field for field in notes.get("index_columns", ()) if field in part.names]
    has_levels = len(notes.get("column_indexes", ())) > 1
    others = [
        (field, column_name(literal_eval(field) if has_levels and field.startswith("(") else field))
        for field in part.names
        if field not in index
    ]
    levels = []
    for field in index:
        is_dated = stored[field]["numpy_type"].startswith(("datetime", "period"))
        title = column_name(stored[field]["name"] or ("date" if is_dated else ""))
        if title and title not in dict(others).values():
            levels.append((field, title))
    return levels + others


def _counting_index(parts: list[FilePart], rows: int) -> list[Column]:
    """pandas stores a named index that counts in even steps as a note, not as a column."""
    for index in (parts[0].schema.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(index, dict) and index["name"] not in (None, *parts[0].names) and len(parts) == 1:
            steps = range(index["start"], index["stop"], index["step"])
            if len(steps) == rows:
                return [Column(column_name(index["name"]), pa.array(steps, pa.int64()), typed=True)]
    return []


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"{name} does not fit in the memory that is free. {SHRINK}") from None
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError, SyntaxError):
        raise InputError(f"{name} is a damaged or incomplete Parquet file. Export it again.") from None
