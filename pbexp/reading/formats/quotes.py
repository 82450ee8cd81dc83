"""Quotation marks in a text file. One that is left open swallows the rows below it, which Arrow lets pass."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError

_QUOTED = '"[^"]*(?:""[^"]*)*"'
_NUMBER = r"[^\pL\d{ends}]*\d[^\pL{ends}]*"  # or a date
_MOST_COLUMNS = 20


def without_space_before_quotes(data: bytes, separator: str) -> bytes:
    """In 'a, "b"', Arrow would take the quotation marks for part of the cell. What is inside them stays."""
    if separator == " " or not any(f'{start} "'.encode() in data for start in (separator, " ", "\n")):
        return data
    return re.sub(f"(?<![^{_ends(separator)}]) *({_QUOTED})".encode(), lambda cell: cell[1], data)


def refuse_open_quotes(data: bytes, separator: str) -> None:
    """A cell that starts with a quotation mark must close it on that line, or else end with it."""
    ends = _ends(separator)
    closed_early = rf'"(?:[^"\r\n]|"")*"[^"{ends}][^{ends}]*'
    cell = f'(?:{_QUOTED} *|{closed_early}|[^"{ends}][^{ends}]*|)'
    if pc.match_substring_regex(_as_one_cell(data), f"^(?:{cell}[{ends}])*{cell}$")[0].as_py():
        return
    next_cell = re.compile(rf"{cell}(?:(\r\n?|\n)|[{ends}])".encode())  # slower, but it says where
    row, position = 1, 0
    while found := next_cell.match(data, position):
        row, position = row + bool(found[1]), found.end()
    raise _runs_on(row)


def refuse_swallowed_rows(cells: Sequence[pa.Array], separator: str, numbers: Ints) -> None:
    """Two stray marks make one well-formed cell of the rows between them.

    Unlike a real cell of several lines, it leaves more than one line with numbers where the table has them.
    """
    broken = np.logical_or.reduce([np.asarray(pc.match_substring_regex(column, r"[\r\n]")) for column in cells])
    ends = _ends(separator)
    number = _NUMBER.format(ends=ends)
    shapes = [number if _mostly(column, f"^{number}$") else f"[^{ends}]*" for column in cells[:_MOST_COLUMNS]]
    if shapes.count(number) < 2 or not broken.any():
        return
    while shapes[-1] != number:
        shapes.pop()
    line = _escaped(separator).join(shapes)
    rows = pc.binary_join_element_wise(
        *(column.filter(broken) for column in cells), pa.scalar(separator, cells[0].type)
    )
    twice = rf"(?s)(^|[\r\n]){line}([{ends}].*)?[\r\n]{line}([{ends}]|$)"
    if (row := pc.index(pc.match_substring_regex(rows, twice), True).as_py()) >= 0:
        raise _runs_on(numbers[broken][row])


def _mostly(column: pa.Array, pattern: str) -> bool:
    return bool(np.mean(pc.match_substring_regex(column[:100], pattern)) >= 0.5)


def _as_one_cell(data: bytes) -> pa.Array:
    """Without a copy."""
    offsets = pa.py_buffer(np.array([0, len(data)], dtype=np.int64))
    return pa.Array.from_buffers(pa.large_binary(), 1, [None, offsets, pa.py_buffer(data)])


def _escaped(separator: str) -> str:
    return rf"\x{ord(separator):02x}"


def _ends(separator: str) -> str:
    """The characters that end a cell, for a character class."""
    return rf"{_escaped(separator)}\r\n"


def _runs_on(row: int) -> InputError:
    return InputError(
        f'A cell in row {row} runs on into the rows below, or is cut short. Close or remove the quotation mark (").'
    )
