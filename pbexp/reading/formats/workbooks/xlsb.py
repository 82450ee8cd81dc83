"""Survey the sheets of an .xlsb workbook, whose parts are runs of records. Its formulas always store a value."""

from collections.abc import Iterator
from struct import unpack_from
from zipfile import ZipFile

from pbexp.reading.formats.workbooks.survey import ERROR_CODES, Survey, Surveyor
from pbexp.reading.formats.workbooks.xlsx import linked_parts, part_named

_ROW, _SHARED_STRING_CELL, _SHARED_STRING, _SHEET = 0, 7, 19, 156
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)
_NO_LINK = 0xFFFFFFFF


def xlsb_surveyor(archive: ZipFile) -> Surveyor:
    targets = linked_parts(archive, "xl/_rels/workbook.bin.rels")
    links = [
        record[12 : 12 + 2 * length].decode("utf-16-le")
        for kind, record in _records(archive, "xl/workbook.bin")
        if kind == _SHEET and (length := unpack_from("<I", record, 8)[0]) != _NO_LINK
    ]
    lengths = [len(record) // 2 for kind, record in _records(archive, "xl/sharedStrings.bin") if kind == _SHARED_STRING]

    def survey(position: int) -> Survey:
        found, row = Survey(), 0
        for kind, record in _records(archive, targets[links[position]]):
            if kind == _ROW:
                (row,) = unpack_from("<I", record)
            elif kind in _FILLED_CELLS:
                (column,) = unpack_from("<I", record)
                found.add(row, column)
                if kind in _ERROR_CELLS:
                    found.faults[row, column] = ERROR_CODES.get(record[8], "#ERROR")
                elif kind == _SHARED_STRING_CELL:
                    found.text_size += lengths[unpack_from("<I", record, 8)[0]]
        return found

    return survey


def _records(archive: ZipFile, name: str) -> Iterator[tuple[int, bytes]]:
    """Each record's kind and content. A part that is absent has none."""
    data, position = archive.read(part) if (part := part_named(archive, name)) else b"", 0
    while position < len(data):
        kind, position = _integer(data, position)
        size, position = _integer(data, position)
        yield kind, data[position : position + size]
        position += size


def _integer(data: bytes, position: int) -> tuple[int, int]:
    """A number in up to four bytes of seven bits each, and the position after it."""
    value = 0
    for shift in (0, 7, 14, 21):
        byte, position = data[position], position + 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return value, position
