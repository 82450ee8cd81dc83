"""Split the rows below a text file's header into columns."""

from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError

LONGEST_ROW = 1 << 22


def split(body: pa.Buffer, separator: str, width: int, quoted: bool, first_row: int) -> tuple[list[pa.Array], Ints]:
    """`width` columns of text, and the number of cells that each row has. Short rows are padded with blanks.

    `quoted` says whether the body may hold quotation marks, and `first_row` is the number of its first row.
    """
    ragged: list[tuple[int, int, str]] = []
    columns = _regular_rows(body, separator, width, quoted, ragged)
    counts = np.full(len(columns[0]) + len(ragged), width)
    if ragged:
        lines = []
        for number, count, text in ragged:
            if count > width and text.replace(separator, "").strip('" \t'):  # its cells may have shifted
                raise too_many_cells(first_row + number - 1)
            counts[number - 1] = count
            lines.append(text + separator * (width - count) if count < width else separator * (width - 1))
        padded = _regular_rows(pa.py_buffer("\n".join(lines).encode()), separator, width, quoted, [])
        order = np.argsort(np.argsort(counts != width, kind="stable"))
        columns = [
            pa.chunked_array(column.chunks + more.chunks).take(order)
            for column, more in zip(columns, padded, strict=True)
        ]
    for index in range(width):  # one at a time, so that the table is never held twice
        columns[index] = columns[index].combine_chunks()
        if body.size > LONGEST_ROW * width:
            pa.default_memory_pool().release_unused()
    return columns, counts


def too_many_cells(number: int) -> InputError:
    return InputError(
        f"Row {number} has more cells than the header. Put names and numbers that contain the separator in "
        "quotation marks, or delete the extra cells."
    )


def _regular_rows(
    body: pa.Buffer, separator: str, width: int, quoted: bool, ragged: list[tuple[int, int, str]]
) -> list[pa.ChunkedArray]:
    """The columns of the rows that have `width` cells. The others' numbers, cell counts and texts go to `ragged`."""

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        ragged.append((row.number, row.actual_columns, row.text))
        return "skip"

    def read(in_threads: bool) -> list[pa.ChunkedArray]:
        names = [str(index) for index in range(width)]
        table = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=names, use_threads=in_threads, block_size=LONGEST_ROW),
            arrow_csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=quoted,
                ignore_empty_lines=False,
                invalid_row_handler=None if in_threads else set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
        return table.columns

    if body.size > 4 * LONGEST_ROW:
        with suppress(pa.ArrowInvalid):  # threads do not know a row's number, so they give up at a ragged one
            return read(in_threads=True)
    return read(in_threads=False)
