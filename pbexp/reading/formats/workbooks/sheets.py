"""Read the sheet of an Excel or OpenDocument workbook that holds the table."""

from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from zipfile import ZipFile

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pbexp.common.errors import InputError, listing, suggestion
from pbexp.common.progress import Progress, log
from pbexp.reading.formats.header import HEAD_ROWS, Header, RoleOf, find_header
from pbexp.reading.formats.workbooks.xlsx import check_archive, error_cells
from pbexp.reading.table import Column, Table, cell_text


def read_workbook(data: bytes, name: str, sheet: str | None, role_of: RoleOf) -> Table:
    """The named sheet, or else the visible one with the best header."""
    with _refusing_damage(name):
        archive = ZipFile(BytesIO(data)) if data.startswith(b"PK") else None
        if archive:
            check_archive(archive, name)
        book = CalamineWorkbook.from_filelike(BytesIO(data))
        titles = _visible_sheets(book) if sheet is None else [_named_sheet(book, sheet)]
        tried = [_with_header(book.get_sheet_by_name(title), role_of) for title in titles]
        found, header = _best_sheet(tried, name)
        rows = found.to_python(skip_empty_area=False)
        for row, index, text in error_cells(archive, found.name) if archive else ():
            rows[row][index] = text
    del rows[: header.end]
    if len(book.sheet_names) > 1:
        log.info(f"Read sheet {found.name!r}.")
    header.announce()
    columns = []
    with Progress("Reading the sheet", len(header.names), "column") as bar:
        for index, title in enumerate(header.names):
            columns.append(Column.of_values(title, [row[index] for row in rows]))
            bar.update()
    return Table(columns, np.arange(len(rows)) + header.end + 1)


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # calamine reports some damage as a Rust panic, which is not an Exception
        raise InputError(
            f"{name} cannot be read as a workbook: it is damaged, has a password, or is another kind of "
            "file. Save it again as .xlsx or CSV."
        ) from None


def _visible_sheets(book: CalamineWorkbook) -> list[str]:
    return [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]


def _named_sheet(book: CalamineWorkbook, wanted: str) -> str:
    for title in book.sheet_names:
        if title.strip().casefold() == wanted.strip().casefold():
            return title
    raise InputError(f"There is no sheet {wanted!r}. {suggestion(wanted, book.sheet_names)}")


def _with_header(sheet: CalamineSheet, role_of: RoleOf) -> tuple[CalamineSheet, Header]:
    head = sheet.to_python(skip_empty_area=False, nrows=HEAD_ROWS) if sheet.height else []
    return sheet, find_header([[cell_text(cell) for cell in row] for row in head], role_of)


def _best_sheet(tried: list[tuple[CalamineSheet, Header]], name: str) -> tuple[CalamineSheet, Header]:
    filled = [(sheet, header) for sheet, header in tried if any(header.names)]
    if not filled:
        raise InputError(f"{name} has no table to read. Export it again, or name another sheet with --sheet.")
    most_roles = max(header.fit[0] for _, header in filled)
    best = [(sheet, header) for sheet, header in filled if header.fit[0] == most_roles]
    if len(best) > 1:
        titles = listing(sheet.name for sheet, _ in best)
        raise InputError(
            f"The table could be on any of the sheets {titles} of {name}. "
            "Pick one with --sheet or, if the sales are spread over several, copy them onto one."
        )
    return best[0]
