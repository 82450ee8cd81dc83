"""The working form of sales: one entry for each item in each row of the table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from pbexp.common.arrays import Bools, Floats, Ints

_Cell = TypeVar("_Cell", bound=np.generic)
Key: TypeAlias = tuple[str, str]  # a role, such as "control" or "cost", and the column's name


@dataclass(frozen=True, eq=False)
class Entries:
    """`place` numbers the pairs of period and store in order. A cell that is not a number is NaN, and `blank` marks
    the entries that have neither price nor units. `more` holds any further values.
    """

    row: Ints
    item: Ints
    place: Ints
    price: Floats
    units: Floats
    blank: Bools
    more: Mapping[Key, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.row)

    def take(self, entries: Ints | Bools) -> "Entries":
        """Only these entries."""
        if entries.dtype == bool and entries.all():
            return self
        row, item, place, price, units, blank = (getattr(self, each.name)[entries] for each in fields(self)[:-1])
        return Entries(row, item, place, price, units, blank, {key: each[entries] for key, each in self.more.items()})

    def are_in_order(self) -> bool:
        """Whether each pair of place and item comes once, and after the one before it."""
        place, item = self.place, self.item
        return bool(((place[1:] > place[:-1]) | ((place[1:] == place[:-1]) & (item[1:] > item[:-1]))).all())

    def slots(self, width: int) -> Ints:
        """A number for each pair of place and item, in the order of both. `width` is above every item's index."""
        slots = self.place * width
        slots += self.item
        return slots


def interleaved(columns: Sequence[NDArray[_Cell]], rows: Ints) -> NDArray[_Cell]:
    """The columns' values in these rows, row by row."""
    values = np.empty((len(rows), len(columns)), dtype=columns[0].dtype)
    for index, column in enumerate(columns):
        values[:, index] = column if len(rows) == len(column) else column[rows]  # rows ascend, so these are all
    return values.ravel()


def renumbered(codes: Ints) -> tuple[Ints, Ints]:
    """The distinct codes in ascending order, and the index of each code among them."""
    if codes.max() > 8 * len(codes):
        return np.unique(codes, return_inverse=True)
    used = np.bincount(codes) > 0
    return np.flatnonzero(used), codes if used.all() else (used.cumsum() - 1)[codes]


def are_few(odd: int, total: int) -> bool:
    """Whether odd rows are few enough to leave out: one in twenty, or a single one among ten or more."""
    return odd <= max(total / 20, total >= 10)
