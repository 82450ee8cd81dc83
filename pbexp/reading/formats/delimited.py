"""Read CSV, TSV and their kin. Every row keeps its number, and all cells but unrounded amounts stay text."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.reading.formats import quotes
from pbexp.reading.formats.header import HEAD_ROWS, Header, RoleOf, find_header
from pbexp.reading.formats.split import LONGEST_ROW, Splitter, too_many_cells
from pbexp.reading.table import Column, Table, check_shape

_SEPARATORS = ",;\t|"
_MOST_FLOATS = 1000  # wider tables are short
_UNROUNDED = re.compile(r"-?\d+\.\d{8,}(e[-+]\d+)?")


@dataclass(frozen=True)
class _Dialect:
    """How the first rows look when split at `separator`. The data starts at byte `offset`."""

    separator: str
    header: Header
    offset: int
    width: int
    regular_rows: int
    first_rows: list[list[str]]


def read_delimited(data: bytes, name: str, separator: str | None, role_of: RoleOf) -> Table:
    """The table in UTF-8 text, split at the separator that gives the best header."""
    declared = re.match(rb'"?sep=([!-~\t])"?\s', data, re.IGNORECASE)
    dialect = _best_dialect(data, separator or (declared[1].decode() if declared else _SEPARATORS), role_of)
    if b'"' in data:
        if len(tight := quotes.without_space_before_quotes(data, dialect.separator)) < len(data):
            data, dialect = tight, _best_dialect(tight, dialect.separator, role_of)
        quotes.refuse_open_quotes(data, dialect.separator)
    if len(dialect.header.names) < 2:
        raise InputError(
            f"{name} has only one column. Give the character between its columns with {option('separator')}."
        )
    lines = data.count(b"\n", dialect.offset)
    if b"\r" in data:
        lines = max(lines, data.count(b"\r", dialect.offset))
    check_shape(lines, dialect.width)
    dialect.header.announce()
    try:
        return _read_body(data, dialect, role_of)
    except pa.ArrowInvalid:
        raise InputError(f"{name} has a row of more than {LONGEST_ROW >> 20} MB. Shorten or delete it.") from None


def _best_dialect(data: bytes, separators: str, role_of: RoleOf) -> _Dialect:
    lines = data[:LONGEST_ROW].splitlines(keepends=True)[: 4 * HEAD_ROWS]
    return max(
        (_try_separator(lines, separator, role_of) for separator in separators),
        key=lambda tried: (tried.header.fit, tried.width > 1, tried.regular_rows, tried.width),
    )


def _try_separator(lines: list[bytes], separator: str, role_of: RoleOf) -> _Dialect:
    reader = csv.reader((line.decode(errors="ignore") for line in lines), delimiter=separator, skipinitialspace=True)
    rows, line_ends = [], [0]
    try:
        for row in islice(reader, HEAD_ROWS):
            rows.append(row)
            line_ends.append(reader.line_num)
    except csv.Error:  # a very long line, split at the wrong separator, exceeds the limit on a field
        pass
    header = find_header(rows, role_of)
    widths = Counter(len(row) for row in rows[header.end :] if any(row))
    width = max(len(header.names), max(widths, key=widths.__getitem__, default=0))
    offset = sum(map(len, lines[: line_ends[min(header.end, len(rows))]]))
    return _Dialect(separator, header, offset, width, widths[len(header.names)], rows[header.end :])


def _unrounded_amounts(dialect: _Dialect, role_of: RoleOf) -> set[int]:
    """The amounts that are written like 0.8996439826913363. As text they would take three times the memory."""
    return {
        index
        for index, (name, *cells) in enumerate(zip(dialect.header.names, *dialect.first_rows, strict=False))
        if sum(bool(_UNROUNDED.fullmatch(cell)) for cell in cells) > len(cells) / 2
        and role_of(name) in ("price", "units", "revenue", "cost")
    }


def _read_body(data: bytes, dialect: _Dialect, role_of: RoleOf) -> Table:
    separator, names, first_row = dialect.separator, dialect.header.names, dialect.header.end + 1
    body = pa.py_buffer(memoryview(data)[dialect.offset :] or b"\n")
    quoted = data.find(b'"', dialect.offset) >= 0
    floats = () if quoted or dialect.width > _MOST_FLOATS else _unrounded_amounts(dialect, role_of)
    cells, counts = Splitter(separator, dialect.width, quoted, first_row, floats).split(body)
    numbers = np.arange(len(counts)) + first_row
    if quoted:
        quotes.refuse_swallowed_rows(cells, separator, numbers)
    for extra in cells[len(names) :]:
        if (row := pc.index(pc.not_equal(pc.utf8_trim_whitespace(extra), ""), True).as_py()) >= 0:
            raise too_many_cells(numbers[row])
    columns = [Column(*named) for named in zip(names, cells, strict=False)]
    return Table(columns, numbers, separator, short=counts < len(names))
