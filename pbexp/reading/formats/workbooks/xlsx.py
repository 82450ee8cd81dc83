"""What calamine does not tell about an .xlsx file: how large it will be, and which cells hold errors."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from xml.etree import ElementTree
from zipfile import ZipFile

from pbexp.common.errors import InputError
from pbexp.reading.table import MAX_BYTES, SHRINK

MAX_SHEET_CELLS = 30_000_000

_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^<]*</f>)?<v>([^<]+)')


def check_archive(archive: ZipFile, name: str) -> None:
    """Calamine holds every cell up to a sheet's last, so refuse by the size that the file declares."""
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise InputError(f"{name} unpacks to more than {MAX_BYTES / 1e9:g} GB. {SHRINK}")
    for part in archive.namelist():
        with archive.open(part) as stream:
            corner = re.search(rb'dimension ref="\w+:([A-Z]+)(\d+)"', stream.read(4096))
        if corner and _column_number(corner[1]) * int(corner[2]) > MAX_SHEET_CELLS:
            raise InputError(
                f"A sheet of {name} reaches to cell {(corner[1] + corner[2]).decode()}, and at most "
                f"{MAX_SHEET_CELLS:,} cells can be read. Save the table as CSV."
            )


def error_cells(archive: ZipFile, title: str) -> Iterator[tuple[int, int, str]]:
    """The row and column (from 0) and the text of each cell such as #REF!, which calamine reads as blank."""
    if (part := _sheet_part(archive, title)) and b' t="e"' in (xml := archive.read(part)):
        for letters, number, text in _ERROR_CELL.findall(xml):
            yield int(number) - 1, _column_number(letters) - 1, text.decode()


def _sheet_part(archive: ZipFile, title: str) -> str | None:
    parts = archive.namelist()
    if "xl/workbook.xml" not in parts:
        return None
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    keys = next((sheet.attrib.values() for sheet in sheets if sheet.get("name") == title), ())
    for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels")):
        if link.get("Id") in keys:
            part = str(PurePosixPath("xl", link.attrib["Target"])).lstrip("/")
            return part if part in parts else None
    return None


def _column_number(letters: bytes) -> int:
    return int(sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))))
