"""What a sheet holds, found without loading it: how far its cells reach, and those that calamine reads as blank."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import TypeAlias

from pbexp.common.errors import InputError
from pbexp.reading.formats.packed import check_growth

MAX_SHEET_CELLS = 30_000_000
ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}

_ALWAYS_ALLOWED = 2_000_000
_MOST_BLANKS_A_CELL = 100
_MOST_TEXT_GROWTH = 25


@dataclass
class Survey:
    """Rows and columns count from 0.

    `faults` holds the text for each error, such as '#REF!', and each formula without a value, such as '=B2*2'.
    `text_size` is the length of all the texts, counting each use of one that the file stores once.
    """

    height: int = 0
    width: int = 0
    filled: int = 0
    text_size: int = 0
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    farthest: tuple[int, int] = (0, 0)

    def add(self, row: int, column: int, count: int = 1) -> None:
        """Note `count` cells that are not empty, of which this is the last."""
        self.filled += count
        if row >= self.height or column >= self.width:
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            if (row + 1) * (column + 1) > (self.farthest[0] + 1) * (self.farthest[1] + 1):
                self.farthest = row, column


Surveyor: TypeAlias = Callable[[int], Survey]  # from a sheet's position in the workbook


def check_size(surveys: Sequence[Survey], packed_size: int, name: str) -> None:
    """Calamine holds every cell of a sheet, blank or not, up to the last row and column that are in use."""
    spanned = sum(survey.height * survey.width for survey in surveys)
    filled = sum(survey.filled for survey in surveys)
    if spanned > min(MAX_SHEET_CELLS, max(_ALWAYS_ALLOWED, _MOST_BLANKS_A_CELL * filled)):
        largest = max(surveys, key=lambda survey: survey.height * survey.width)
        raise InputError(
            f"{name} has {largest.height:,} rows of {largest.width:,} columns on a sheet, out to cell "
            f"{cell_name(*largest.farthest)}, and {spanned:,} cells in all are too many to read. Delete any stray "
            "cells far from the table, or save the table as CSV."
        )
    check_growth(sum(survey.text_size for survey in surveys), packed_size, name, _MOST_TEXT_GROWTH)


def cell_name(row: int, column: int) -> str:
    """'A1' for (0, 0)."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


@cache
def column_index(letters: str) -> int:
    """0 for 'A'."""
    return int(sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(letters.upper()[::-1]))) - 1
