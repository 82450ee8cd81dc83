"""Tables as the sheets of an Excel workbook, in which numbers are numbers and names stay text."""

import io
import math
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias, TypeGuard

import xlsxwriter

from pbexp.common.errors import InputError
from pbexp.render.text import printable

Row: TypeAlias = dict[str, Any]

MOST_ROWS, WIDEST, NARROWEST = 1_048_575, 60, 8
LINE, TALLEST = 15, 409  # points
CHANGE, SHARE, AMOUNT = "+0.0%;-0.0%;0.0%", "0.0%", "#,##0.00"
LARGE = 100  # a column of amounts that reach this has no decimals
KEYS = ("group", "item")  # these columns stay in view


def price_format(decimals: int) -> str:
    return f"#,##0.{'0' * decimals}".rstrip(".")


def spelled(record: Mapping[str, Any]) -> Row:
    return {name.replace("_", " "): value for name, value in record.items()}


def workbook_of(
    sheets: Mapping[str, Sequence[Row]],
    formats: Mapping[str, str],
    bold: Sequence[str] = (),
    finish: Callable[[Any], None] | None = None,
) -> bytes:
    """Each sheet is a plain table that can be filtered or imported. `formats` and `bold` are by a column's name.

    `finish` may add to XlsxWriter's book.
    """
    if (most := max(map(len, sheets.values()))) > MOST_ROWS:
        raise InputError(f"A sheet holds {MOST_ROWS:,} rows, and the table has {most:,}. Write it to a .csv file.")
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for title, rows in sheets.items():
            if rows:
                _add_sheet(book, title, rows, formats, bold)
        if finish:
            finish(book)
    return file.getvalue()


def columns_of(rows: Sequence[Row]) -> list[str]:
    """Without those that are None throughout."""
    names = dict.fromkeys(name for row in rows for name in row)
    return [name for name in names if any(row.get(name) is not None for row in rows)]


def _add_sheet(book: Any, title: str, rows: Sequence[Row], formats: Mapping[str, str], bold: Sequence[str]) -> None:
    sheet, names = book.add_worksheet(title), columns_of(rows)
    lines = [2] + [1] * len(rows)  # set here, since not every program fits a row to its wrapped text
    for column, name in enumerate(names):
        values = [row.get(name) for row in rows]
        texts = [value for value in values if isinstance(value, str)]
        largest = max(map(abs, filter(_is_number, values)), default=0)
        general = "@" if texts else "0" if all(isinstance(value, int) for value in values) else AMOUNT
        general = "#,##0" if general == AMOUNT and largest >= LARGE else general
        look = {"align": "left" if texts else "right", "valign": "top", "indent": int(bool(texts and column))}
        look |= {"text_wrap": True, "bold": name in bold}
        style = book.add_format(look | {"num_format": formats.get(name, general)})
        widest = max(map(len, [*name.split(), *texts, f"{largest:+,.2f}"]))
        width = min(max(widest, NARROWEST), WIDEST)
        sheet.set_column(column, column, width + 3)
        lines[0] = max(lines[0], len(textwrap.wrap(name, width)) + 1)  # the last is left for the filter's button
        _write_text(sheet, 0, column, printable(name), book.add_format(look | {"bold": True, "bottom": 1}))
        for place, value in enumerate(values, start=1):
            if isinstance(value, str):
                _write_text(sheet, place, column, printable(value), style)
                lines[place] = max(lines[place], 1 if len(value) <= width else len(textwrap.wrap(value, width)))
            elif _is_number(value):
                sheet.write_number(place, column, value, style)
    for place, count in enumerate(lines):
        if count > 1:
            sheet.set_row(place, min(LINE * count, TALLEST))
    sheet.freeze_panes(1, sum(name in KEYS for name in names[: len(KEYS)]))
    sheet.autofilter(0, 0, len(rows), len(names) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _is_number(value: Any) -> TypeGuard[float]:
    return value is not None and not isinstance(value, str) and math.isfinite(value)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>"):  # whole, XlsxWriter would take it for its own markup
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
