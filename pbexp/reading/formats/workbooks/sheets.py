"""Read the sheet of an Excel or OpenDocument workbook that holds the table."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing, suggestion
from pbexp.common.progress import Progress
from pbexp.reading.formats.header import HEAD_ROWS, Header, RoleOf, find_header
from pbexp.reading.formats.workbooks.book import Book, Worksheet
from pbexp.reading.notes import note
from pbexp.reading.table import Column, Table, cell_text


def read_workbook(data: bytes, name: str, sheet: str | None, role_of: RoleOf) -> Table:
    """The named sheet, or else the visible one with the best header."""
    with _refusing_damage(name):
        book = Book(data, name)
        titles = book.visible_titles if sheet is None else [_named_sheet(book, sheet)]
        found, header = _best_sheet([_with_header(each, role_of) for each in book.sheets(titles)], name)
        rows = found.rows()
    del rows[: header.end]
    if len(book.titles) > 1:
        note("sheet", sheet=found.name)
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
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # calamine reports some damage as a Rust panic, which is not an Exception
        raise InputError(
            f"{name} cannot be read as a workbook: it is damaged, has a password, or is another kind of "
            "file. Save it again as .xlsx or CSV."
        ) from None


def _named_sheet(book: Book, wanted: str) -> str:
    for title in book.titles:
        if title.strip().casefold() == wanted.strip().casefold():
            return title
    raise InputError(f"There is no sheet {wanted!r}. {suggestion(wanted, book.titles)}")


def _with_header(sheet: Worksheet, role_of: RoleOf) -> tuple[Worksheet, Header]:
    return sheet, find_header([[cell_text(cell) for cell in row] for row in sheet.rows(HEAD_ROWS)], role_of)


def _best_sheet(tried: list[tuple[Worksheet, Header]], name: str) -> tuple[Worksheet, Header]:
    filled = [(sheet, header) for sheet, header in tried if any(header.names)]
    if not filled:
        raise InputError(f"{name} has no table to read. Export it again, or name another sheet with {option('sheet')}.")
    most_roles = max(header.fit[0] for _, header in filled)
    best = [(sheet, header) for sheet, header in filled if header.fit[0] == most_roles]
    # The workbook that pbexp writes begins with its price list, and may repeat some of the columns on later sheets.
    if len(best) > 1 and not (best[0][0].name == "Prices" and "new price" in best[0][1].names):
        titles = listing(sheet.name for sheet, _ in best)
        raise InputError(
            f"The table could be on any of the sheets {titles} of {name}. "
            f"Pick one with {option('sheet')}, or as FILE#SHEET in {option('join')}. If the sales are spread over "
            "several alike, copy them onto one."
        )
    return best[0]
