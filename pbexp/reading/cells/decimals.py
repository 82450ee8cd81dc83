"""Settle whether '1.234' and '1,234' are about one or about a thousand."""

from collections.abc import Collection, Mapping

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import NeedsOptions
from pbexp.reading.cells.numbers import Readings, read_cells
from pbexp.reading.notes import note
from pbexp.reading.table import Column, Table


def settle_numbers(
    table: Table, readings: Mapping[Column, Readings], keys: Collection[Column], rows: Ints, decimal: str | None
) -> dict[Column, Floats]:
    """The values of each column that was read. Only `rows` need be certain; `keys` are no evidence."""
    marks = {mark for reading in readings.values() for mark in reading.votes()}
    values = {}
    for column, reading in readings.items():
        doubtful = rows[reading.doubtful[rows]]
        mark = "." if not doubtful.size else _column_mark(reading) or decimal or _only(marks)
        if mark is None:
            row, text = doubtful[0], column.text(doubtful[0])
            others = [other for other in table.columns if other not in readings and other not in keys]
            mark = None if marks else _likely_mark(reading, text, others, table.separator)
            if mark is None:
                raise NeedsOptions(
                    f"{text!r} in {table.place(row, column)} is {reading.point[row]:g} with a decimal point "
                    f"and {reading.comma[row]:g} with a decimal comma. "
                    f"Add {option('decimal', '.')} or {option('decimal', ',')} to say which.",
                    {"decimal": "."},
                    {"decimal": ","},
                )
            note("decimal_mark", text=text, column=column.name, value=float(reading.values(mark)[row]))
        values[column] = reading.values(mark)
    return values


def _column_mark(reading: Readings) -> str | None:
    """The mark that the column's own cells show, unless they are so few that they may be slips."""
    votes = reading.votes()
    return _only(votes) if sum(votes.values()) > reading.doubtful.sum() else None


def _likely_mark(reading: Readings, example: str, others: list[Column], separator: str | None) -> str | None:
    """The mark that weaker evidence suggests, where no price or quantity shows one."""
    written, other = (".", ",") if "." in example else (",", ".")
    certain = np.abs(reading.point[reading.point == reading.comma])
    beside_hundreds = ((certain >= 100) & (certain < 1000)).any() and (certain < 1000).all()  # 1.234 beside 980
    if separator == "," and written == ".":
        return None if beside_hundreds else "."
    samples = [column.part(0, 1000) for column in others]
    samples = [Column(sample.name, sample.cells, sample.typed is not False) for sample in samples]
    if mark := _only({mark for sample in samples for mark in read_cells(sample).votes()}):
        return mark
    if beside_hundreds:
        return other
    if separator == ",":
        return "."
    return "," if separator == ";" and written == "," else None


def _only(marks: Collection[str]) -> str | None:
    return next(iter(marks)) if len(marks) == 1 else None
