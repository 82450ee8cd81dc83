"""Open a workbook of any format, and load a sheet only once it is known to fit."""

from dataclasses import dataclass
from io import BytesIO
from itertools import chain
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pbexp.reading.formats.packed import ZIP, blocks, limited
from pbexp.reading.formats.workbooks.ods import ods_surveys
from pbexp.reading.formats.workbooks.survey import Survey, Surveyor, check_size
from pbexp.reading.formats.workbooks.xls import xls_surveys
from pbexp.reading.formats.workbooks.xlsb import xlsb_surveyor
from pbexp.reading.formats.workbooks.xlsx import part_named, xlsx_surveyor


@dataclass(frozen=True)
class Worksheet:
    name: str
    cells: CalamineSheet
    survey: Survey

    def rows(self, most: int | None = None) -> list[list[Any]]:
        """The first rows, or all, from cell A1 on. Errors and formulas without a value are there as text."""
        rows: list[list[Any]] = self.cells.to_python(skip_empty_area=False, nrows=most) if self.cells.height else []
        if faults := {place: text for place, text in self.survey.faults.items() if most is None or place[0] < most}:
            height, width = (max(indices) + 1 for indices in zip(*faults, strict=True))
            rows += [[] for _ in range(height - len(rows))]
            width = max(width, len(rows[0]))
            for row in rows:
                row += [""] * (width - len(row))
            for (index, column), text in faults.items():
                rows[index][column] = text
        return rows


class Book:
    """Raises InputError for a workbook that is too large, and anything at all for a damaged one."""

    def __init__(self, data: bytes, name: str) -> None:
        self._size, self._name = len(data), name
        self._survey = _surveyor(data, name)
        self._book = CalamineWorkbook.from_filelike(BytesIO(data))
        self.titles = self._book.sheet_names
        self.visible_titles = [
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]

    def sheets(self, titles: list[str]) -> list[Worksheet]:
        surveys = [self._survey(self.titles.index(title)) for title in titles]
        check_size(surveys, self._size, self._name)
        return [
            Worksheet(title, self._book.get_sheet_by_name(title), survey)
            for title, survey in zip(titles, surveys, strict=True)
        ]


def _surveyor(data: bytes, name: str) -> Surveyor:
    if data.startswith(ZIP):
        archive = ZipFile(BytesIO(data))
        parts = chain.from_iterable(blocks(archive.open(part)) for part in archive.infolist())
        for _ in limited(parts, len(data), name):  # a part that is larger than it says fails its checksum
            pass
        if part_named(archive, "xl/workbook.xml"):
            return xlsx_surveyor(archive, lambda size: check_size([Survey(text_size=size)], len(data), name))
        if part_named(archive, "xl/workbook.bin"):
            return xlsb_surveyor(archive)
        surveys = ods_surveys(archive)
    else:
        surveys = xls_surveys(data)
    check_size(surveys, len(data), name)  # calamine loads all the sheets of these formats as it opens them
    return surveys.__getitem__
