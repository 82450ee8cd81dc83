"""Survey an ordinary .xlsx sheet by patterns, which is several times faster than walking through its XML."""

import re
from collections.abc import Iterator
from typing import IO

from pbexp.reading.formats.workbooks.survey import Survey, column_index

_BLOCK = 1 << 20
# A formula, a cell that does not start with its place, a declaration or a prefix; an error, other quotes or UTF-16.
_UNUSUAL = re.compile(rb"""<(?:f[ >/]|c(?:[>/\t\r\n]| (?!r="[A-Z]+\d))|!|\w+:c\b)""")
_UNUSUAL_VALUES = (b'"e"', b"='", b"\0")
_COLUMN = re.compile(rb'<c r="([A-Z]+)')
_ROW = re.compile(rb'<c r="[A-Z]+(\d+)')
_SHARED_STRING = re.compile(rb't="s"[^>]*>\s*<v>(\d+)')
_LONG_TEXT = re.compile(rb">([^<]{32,})")


def skim(stream: IO[bytes], string_lengths: list[int]) -> Survey | None:
    """None unless the sheet is a well-filled rectangle of plain values. Cells with only a format count towards it."""
    survey = Survey()
    for rows in _whole_rows(stream):
        if rows is None or _UNUSUAL.search(rows) or any(value in rows for value in _UNUSUAL_VALUES):
            return None
        if letters := set(_COLUMN.findall(rows)):
            last_row = max(map(int, set(_ROW.findall(rows)))) - 1
            last_column = max(column_index(each.decode()) for each in letters)
            survey.add(last_row, last_column, rows.count(b"<v>") + rows.count(b"<is>"))
        survey.text_size += sum(string_lengths[index] for index in map(int, _SHARED_STRING.findall(rows)))
        survey.text_size += sum(map(len, _LONG_TEXT.findall(rows)))
    return survey if survey.height * survey.width <= 4 * survey.filled else None


def _whole_rows(stream: IO[bytes]) -> Iterator[bytes | None]:
    """Blocks that end where a row does, and None for a row too long for that."""
    rest = b""
    while block := stream.read(_BLOCK):
        rows, _, rest = (rest + block).rpartition(b"</row>")
        yield rows if len(rest) < 4 * _BLOCK else None
    yield rest
