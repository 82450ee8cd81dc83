"""Split the rows below a text file's header into columns."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError

LONGEST_ROW = 1 << 22


@dataclass(frozen=True)
class Splitter:
    """`quoted` says whether the rows may hold quotation marks, and `first_row` is the number of the first.

    `floats` are the columns whose text need not be kept, if it is all plain numbers.
    """

    separator: str
    width: int
    quoted: bool
    first_row: int
    floats: Collection[int]

    def split(self, body: pa.Buffer) -> tuple[list[pa.Array], Ints]:
        """The columns, and the number of cells that each row has. Short rows are padded with blanks."""
        is_large = body.size > 4 * LONGEST_ROW
        columns, counts = (is_large and self._regular(body)) or self._ragged(body)
        for index in range(self.width):  # one at a time, so that the table is never held twice
            # The system's pool gives memory back once the table is dropped. Arrow's own keeps it.
            columns[index] = pa.concat_arrays(columns[index].chunks, pa.system_memory_pool())
            if body.size > LONGEST_ROW * self.width // 4:
                pa.default_memory_pool().release_unused()
        return columns, counts

    def _regular(self, body: pa.Buffer) -> tuple[list[pa.ChunkedArray], Ints] | None:
        """The quick way, in threads. They do not know a row's number, so they give up at any surprise."""
        with suppress(pa.ArrowInvalid):
            columns = self._parse(body, self.floats, None)
            return columns, np.full(len(columns[0]), self.width)
        return None

    def _ragged(self, body: pa.Buffer) -> tuple[list[pa.ChunkedArray], Ints]:
        places, sizes, lines = [], [], []

        def set_aside(row: arrow_csv.InvalidRow) -> str:
            places.append(row.number - 1)
            sizes.append(row.actual_columns)
            lines.append(row.text + self.separator * (self.width - row.actual_columns))
            return "skip"

        columns = self._parse(body, (), set_aside)
        counts = np.full(len(columns[0]) + len(places), self.width)
        if not places:
            return columns, counts
        counts[places] = sizes
        for index in np.flatnonzero(np.array(sizes) > self.width):
            if lines[index].replace(self.separator, "").strip('" \t'):  # its cells may have shifted
                raise too_many_cells(self.first_row + places[index])
            lines[index] = self.separator * (self.width - 1)
        padded = self._parse(pa.py_buffer("\n".join(lines).encode()), (), None)
        order = np.argsort(np.argsort(counts != self.width, kind="stable"))
        pairs = zip(columns, padded, strict=True)
        return [pa.chunked_array(column.chunks + more.chunks).take(order) for column, more in pairs], counts

    def _parse(
        self, body: pa.Buffer, floats: Collection[int], on_ragged: Callable[[arrow_csv.InvalidRow], str] | None
    ) -> list[pa.ChunkedArray]:
        types = {str(index): pa.float64() if index in floats else pa.string() for index in range(self.width)}
        in_threads = on_ragged is None and body.size > LONGEST_ROW
        table = arrow_csv.read_csv(
            pa.BufferReader(body),
            arrow_csv.ReadOptions(column_names=list(types), use_threads=in_threads, block_size=LONGEST_ROW),
            arrow_csv.ParseOptions(
                delimiter=self.separator,
                newlines_in_values=self.quoted,
                ignore_empty_lines=False,
                invalid_row_handler=on_ragged,
            ),
            arrow_csv.ConvertOptions(column_types=types, null_values=[""], check_utf8=False),
        )
        return table.columns


def too_many_cells(number: int) -> InputError:
    return InputError(
        f"Row {number} has more cells than the header. Put names and numbers that contain the separator in "
        "quotation marks, or delete the extra cells."
    )
