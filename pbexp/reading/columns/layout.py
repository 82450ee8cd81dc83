"""The role of each column of a sales file."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.reading.table import Column


@dataclass(frozen=True)
class Layout:
    """A long file has one column each of `prices`, `units` and `costs`, and an `item` column unless it is
    about a single item. A wide file has one of each for every one of `items`. `costs` may be empty.
    `revenues` repeats `prices` or `units` if those columns hold money, to be divided by the other.

    `item_parts` are the columns that the user named for the item, of which `item` is made.
    `periods` give the time, and `stores` are those that the user named. `arm` describes a store and `category`
    an item, and either may have blanks.
    """

    prices: list[Column]
    units: list[Column]
    costs: list[Column]
    description: str
    revenues: Sequence[Column] = ()
    items: list[str] | None = None
    item: Column | None = None
    item_parts: tuple[Column, ...] = ()
    periods: tuple[Column, ...] = ()
    stores: tuple[Column, ...] = ()
    by: Column | None = None
    zone: Column | None = None
    arm: Column | None = None
    category: Column | None = None
    counted: bool = False  # each row is one unit
    omitted: tuple[str, ...] = ()

    @property
    def amounts(self) -> list[Column]:
        """The columns of numbers."""
        return [*self.prices, *self.units, *self.costs]

    @property
    def keys(self) -> list[Column]:
        """The columns of labels."""
        return [column for column in (self.item, *self.stores, *self.periods, self.by, self.zone) if column is not None]

    def item_codes(self, rows: Ints) -> Ints:
        """A number for the item of each of these rows, as it is spelled there. Without a column of items, 0."""
        return self.item.labels.take(rows).codes if self.item else np.zeros(len(rows), dtype=np.int64)


def describe(price: str, units: str, cost: str | None) -> str:
    """The columns of numbers, for a note."""
    return f"price {price!r}, units {units!r}" + (f", cost {cost!r}" if cost else "")
