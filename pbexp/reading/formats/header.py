"""Find the header among a file's first rows: below a title, or spread over two rows."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TypeAlias

from pbexp.reading.labels import tidy
from pbexp.reading.notes import note

RoleOf: TypeAlias = Callable[[str], str | None]  # a column's name -> "price", "item", ...

HEAD_ROWS = 60
_SAMPLE = 250


@dataclass(frozen=True)
class Header:
    """The header is the rows from `start` up to `end`. Its `fit` is the number of roles that it names, and
    then of the columns that have one.
    """

    names: list[str]
    start: int
    end: int
    fit: tuple[int, int]

    def announce(self) -> None:
        """Say where the header is, unless that goes without saying."""
        if self.start:
            note("header_row", row=self.start + 1)


def find_header(rows: Sequence[Sequence[str]], role_of: RoleOf) -> Header:
    """The first row that names the most roles or, where none names two, the first of the fullest rows."""
    rows = rows or [[]]
    samples = [[tidy(cell) for cell in _sample(row)] for row in rows]
    fits = [_fit(sample, role_of) for sample in samples]

    def names(index: int) -> list[str]:
        return [tidy(cell) for cell in rows[index]]

    if max(fits)[0] < 2:
        filled = [sum(map(bool, sample)) for sample in samples]
        index = next(index for index, count in enumerate(filled) if count >= 0.75 * max(filled))
        return Header(names(index), index, index + 1, (0, 0))
    index = fits.index(max(fits))
    for top in (index - 1, index):
        if 0 <= top < len(rows) - 1 and (stacked := _stacked(names(top), names(top + 1), top == index, role_of)):
            return Header(stacked, top, top + 2, fits[index])
    return Header(names(index), index, index + 1, fits[index])


def _sample(row: Sequence[str]) -> Sequence[str]:
    """Of a very wide row, both ends and some pairs of neighbours between them."""
    if len(row) <= 4 * _SAMPLE:
        return row
    middle, step = row[_SAMPLE:-_SAMPLE], len(row) // _SAMPLE
    return [*row[:_SAMPLE], *middle[::step], *middle[1::step], *row[-_SAMPLE:]]


def _fit(row: Sequence[str], role_of: RoleOf) -> tuple[int, int]:
    roles = [role for cell in row if cell and (role := role_of(cell))]
    return len(set(roles)), len(roles)


def _stacked(upper: Sequence[str], lower: Sequence[str], roles_above: bool, role_of: RoleOf) -> list[str]:
    """The names of a pivot table, which has 'price' and 'units' in one row and the items in the other.

    Empty where these two rows are not such a header.
    """
    pairs, span = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        span = above or span  # a merged cell holds its text in its first column only
        top = span if below else above
        pairs.append((top, below) if roles_above else (below, top))
    repeated = {role for role, count in Counter(role for role, _ in pairs).items() if count > 1}
    measures = {role for role in repeated if role_of(role) in ("price", "units", "revenue", "cost")}
    items = [{item for role, item in pairs if role == measure and item} for measure in measures]
    if len(items) < 2 or len(set.intersection(*items)) < 2:
        return []
    return [f"{role} {item}" if role in measures else role or item for role, item in pairs]
