"""Read CSV, TSV and their kin. Every cell stays text, and every row keeps its number."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError
from pbexp.reading.formats.header import HEAD_ROWS, Header, RoleOf, find_header
from pbexp.reading.table import Column, Table, check_shape

_SEPARATORS = ",;\t|"
_HEAD_BYTES = 1 << 22
_QUOTE_REMEDY = 'Close or remove the quotation mark (").'


@dataclass(frozen=True)
class _Dialect:
    """How the first rows look when split at `separator`. The data starts at byte `offset`."""

    separator: str
    header: Header
    offset: int
    width: int
    regular_rows: int


def read_delimited(data: bytes, name: str, separator: str | None, role_of: RoleOf) -> Table:
    """The table in UTF-8 text, split at the separator that gives the best header."""
    lines = data[:_HEAD_BYTES].splitlines(keepends=True)[: 4 * HEAD_ROWS]
    declared = re.match(rb'"?sep=([!-~\t])"?\s', data, re.IGNORECASE)
    separators = separator or (declared[1].decode() if declared else _SEPARATORS)
    try:
        dialect = max(
            (_try_separator(lines, candidate, role_of) for candidate in separators),
            key=lambda tried: (tried.header.fit, tried.width > 1, tried.regular_rows, tried.width),
        )
        if len(dialect.header.names) < 2:
            raise InputError(f"{name} has only one column. Give the character between its columns with --separator.")
        line_count = max(data.count(end, dialect.offset) for end in (b"\n", b"\r"))
        check_shape(line_count, dialect.width)
        dialect.header.announce()
        return _read_body(data, dialect)
    except (csv.Error, pa.ArrowException):
        raise InputError(f"{name} has a cell that never ends. {_QUOTE_REMEDY}") from None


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
    return _Dialect(separator, header, offset, width, widths[len(header.names)])


def _read_body(data: bytes, dialect: _Dialect) -> Table:
    separator, names = dialect.separator, dialect.header.names
    body = _without_space_before_quotes(data[dialect.offset :], separator)
    cells, ragged = _split(body or b"\n", separator, dialect.width)
    numbers = np.arange(len(cells[0]) + len(ragged)) + dialect.header.end + 1
    short = np.zeros(len(numbers), dtype=bool)
    if ragged:
        cells = _with_ragged_rows(cells, ragged, numbers)
        short[[index for index, row in ragged.items() if len(row) < len(names)]] = True
    _refuse_open_quotes(cells, separator, numbers)
    for extra in cells[len(names) :]:
        if (row := pc.index(pc.not_equal(pc.utf8_trim_whitespace(extra), ""), True).as_py()) >= 0:
            raise _too_many_cells(numbers[row])
    return Table([Column(*named) for named in zip(names, cells, strict=False)], numbers, separator, short)


def _without_space_before_quotes(body: bytes, separator: str) -> bytes:
    """In 'a, "b"', Arrow would take the quotation marks for part of the cell."""
    if separator == " " or f'{separator} "'.encode() not in body:
        return body
    mark = re.escape(separator).encode()
    return re.sub(rb'(%b) +(?="[^"]|""(?:%b|\s|$))' % (mark, mark), rb"\1", body)


def _split(body: bytes, separator: str, width: int) -> tuple[list[pa.Array], dict[int, list[str]]]:
    """The columns of the rows that have `width` cells, and the other rows by position."""
    set_aside: dict[int, str] = {}

    def keep_for_later(row: arrow_csv.InvalidRow) -> str:
        set_aside[row.number - 1] = row.text
        return "skip"

    names = [str(index) for index in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(body),
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=_HEAD_BYTES),
        arrow_csv.ParseOptions(
            delimiter=separator, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=keep_for_later
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
    )
    ragged = {index: next(csv.reader([text], delimiter=separator)) for index, text in set_aside.items()}
    return [column.combine_chunks() for column in table.columns], ragged


def _with_ragged_rows(cells: list[pa.Array], ragged: dict[int, list[str]], numbers: Ints) -> list[pa.Array]:
    """Put short rows back, padded with blanks. A long row's cells may have shifted, so it is refused."""
    for index, row in ragged.items():
        if len(row) > len(cells) and any(cell.strip() for cell in row):
            raise _too_many_cells(numbers[index])
    is_ragged = np.zeros(len(numbers), dtype=bool)
    is_ragged[list(ragged)] = True
    order = np.argsort(np.argsort(is_ragged, kind="stable"))
    padded = zip(*(row + [""] * (len(cells) - len(row)) for row in ragged.values()), strict=False)
    return [
        pa.concat_arrays([column, pa.array(more, pa.string())]).take(order)
        for column, more in zip(cells, padded, strict=False)
    ]


def _refuse_open_quotes(cells: list[pa.Array], separator: str, numbers: Ints) -> None:
    """A quote that is not closed swallows the rows below it, which Arrow lets pass."""
    swallowed = rf"[\r\n]([^\r\n]*\x{ord(separator):02x}){{{min(len(cells) - 1, 20)}}}"
    for column in cells:
        if (row := pc.index(pc.match_substring_regex(column, swallowed), True).as_py()) >= 0:
            raise InputError(f"A cell in row {numbers[row]} runs on into the rows below. {_QUOTE_REMEDY}")


def _too_many_cells(number: int) -> InputError:
    return InputError(
        f"Row {number} has more cells than the header. Put names and numbers that contain the separator in "
        "quotation marks, or delete the extra cells."
    )
