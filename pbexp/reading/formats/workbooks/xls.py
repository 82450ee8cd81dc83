"""Survey the sheets of an .xls workbook, which is one run of records inside a compound file."""

from collections.abc import Iterator
from io import BytesIO
from struct import unpack_from

from olefile import OleFileIO

from pbexp.reading.formats.workbooks.survey import ERROR_CODES, Survey

_END, _PASSWORD, _SHEET = 0x0A, 0x2F, 0x85
_FORMULA, _BOOL_OR_ERROR, _RUN_OF_NUMBERS = 0x06, 0x205, 0xBD
_FILLED_CELLS = {_FORMULA, _BOOL_OR_ERROR, _RUN_OF_NUMBERS, 0x203, 0x27E, 0x204, 0xD6, 0xFD}  # numbers, then texts
_NOT_A_NUMBER = b"\xff\xff"
_ERROR_RESULT, _EMPTY_RESULT = 2, 3
_EMPTY_TEXT = b"\x17\0\0"  # "" in a formula


def xls_surveys(data: bytes) -> list[Survey]:
    with OleFileIO(BytesIO(data)) as file:
        book = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    if any(kind == _PASSWORD for kind, _ in _records(book, 0)):
        raise ValueError("The records are encrypted.")
    return [_survey(book, unpack_from("<I", record)[0]) for kind, record in _records(book, 0) if kind == _SHEET]


def _survey(book: bytes, start: int) -> Survey:
    found, empty, was_calculated = Survey(), [], False
    for kind, record in _records(book, start):
        if kind not in _FILLED_CELLS:
            continue
        row, column = unpack_from("<HH", record)
        count = (len(record) - 6) // 6 if kind == _RUN_OF_NUMBERS else 1
        found.add(row, column + count - 1, count)
        if kind == _BOOL_OR_ERROR and record[7]:
            found.faults[row, column] = ERROR_CODES.get(record[6], "#ERROR")
        elif kind == _FORMULA:
            result = record[6] if record[12:14] == _NOT_A_NUMBER else None
            if result == _ERROR_RESULT:
                found.faults[row, column] = ERROR_CODES.get(record[8], "#ERROR")
            if result == _EMPTY_RESULT and _EMPTY_TEXT not in record[22:]:
                empty.append((row, column))
            else:
                was_calculated = True
    if not was_calculated:  # libraries that cannot calculate store an empty text for every formula
        found.faults |= dict.fromkeys(empty, "=formula")
    return found


def _records(book: bytes, position: int) -> Iterator[tuple[int, bytes]]:
    """Each record's kind and content, up to the end of the sheet or other section that starts here."""
    while position + 4 <= len(book):
        kind, size = unpack_from("<HH", book, position)
        if kind == _END:
            return
        yield kind, book[position + 4 : position + 4 + size]
        position += 4 + size
