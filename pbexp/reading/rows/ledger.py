"""The cells of a table, wide or long, as one list of sales."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.findings import Finding
from pbexp.reading.cells import readings_of
from pbexp.reading.columns import Extra, Layout
from pbexp.reading.labels import count_distinct
from pbexp.reading.rows.entries import Entries, interleaved
from pbexp.reading.rows.extras import Values
from pbexp.reading.rows.places import Places
from pbexp.reading.table import Column, Table


@dataclass(frozen=True, eq=False)
class Ledger:
    """A table's rows of data, read but not yet judged.

    `item_codes`, `picked` and the places have one value for each of `rows`. `item_codes` is None where the column,
    not the row, says which item a number is about. `literal` are the places without what `places` assumes.
    `zones` and `arms` have a name for each store, and `categories` for each item, as have the `aliases` under
    "names" or "codes". `spare` are the unused columns that could be controls, and `explained` those that
    chose the rows or hold discounts. Any `discount` is off the prices in `values`.
    """

    table: Table
    layout: Layout
    rows: Ints
    items: list[str]
    item_codes: Ints | None
    picked: Bools
    places: Places
    literal: Places | None
    values: dict[Column, Floats]
    extras: Sequence[Values]
    zones: list[str] | None = None
    arms: list[str] | None = None
    categories: list[str] | None = None
    aliases: Mapping[str, list[str]] = field(default_factory=dict)
    spare: Sequence[Values] = ()
    explained: tuple[Column, ...] = ()
    discount: Extra | None = None
    findings: tuple[Finding, ...] = ()
    opened: dict[bool, Ints] = field(default_factory=dict, init=False)  # what `open_places` found for `one_shop`

    @cached_property
    def literally(self) -> "Ledger | None":
        """With the `literal` places. All groups share it, and so what it has worked out."""
        return None if self.literal is None else replace(self, places=self.literal, zones=None, arms=None, spare=())

    def before(self, step: int) -> "Ledger":
        """With the rows from this step of the calendar on left out."""
        periods, stop = self.places.periods, np.searchsorted(self.places.calendar.steps, step)
        return replace(self, places=replace(self.places, periods=np.where(periods < stop, periods, -1)), literal=None)

    @property
    def unused(self) -> list[Column]:
        """The columns that have no role."""
        extras = (column for values in self.extras for column in values.extra.columns)
        taken = {*self.layout.amounts, *self.layout.keys, *self.places.store_columns, *extras}
        taken |= {self.layout.arm, self.layout.category, *self.layout.item_parts, *self.explained}
        return [column for column in self.table.columns if column.name and column not in taken]

    def place(self, positions: Ints) -> Ints:
        """The number of the period and store of the rows at these positions."""
        return self.places.periods[positions] * len(self.places.stores.names) + self.places.stores.codes[positions]

    @cached_property
    def one_shop(self) -> Ints | None:
        """The positions of all rows that are placed, if the groups are only categories of one shop's items."""
        by, items = self.layout.by, self.item_codes
        if not by or items is None or count_distinct(items, by.labels.codes[self.rows]) > len(self.items):
            return None
        return np.flatnonzero(self.places.periods >= 0)

    def entries(self, positions: Ints) -> Entries:
        """The entries of the rows at these positions."""
        rows, prices, units = self.rows[positions], self.layout.prices, self.layout.units
        blank = [readings_of(price).blank & readings_of(sold).blank for price, sold in zip(prices, units, strict=True)]
        return Entries(
            row=rows.repeat(len(prices)),
            item=np.tile(np.arange(len(prices)), len(rows)) if self.item_codes is None else self.item_codes[positions],
            place=self.place(positions).repeat(len(prices)),
            price=interleaved([self.values[column] for column in prices], rows),
            units=interleaved([self.values[column] for column in units], rows),
            blank=interleaved(blank, rows) & (not self.layout.counted),
        )

    def series(self, entries: Entries) -> Ints:
        """A number for each entry's item and store."""
        stores = len(self.places.stores.names)
        return entries.item * stores + entries.place % stores

    def days(self, entries: Entries) -> Ints:
        """Each entry's period or, where days were added up, its day."""
        days = self.places.periods if self.places.days is None else self.places.days
        return days[np.searchsorted(self.rows, entries.row)]

    def column(self, columns: list[Column], item: int) -> Column:
        """The one of the layout's price, units or cost columns that holds this item's numbers."""
        return columns[item if self.item_codes is None else 0]

    def period_name(self, row: int) -> str:
        """A row's store and period, for a message."""
        columns = (*self.places.store_columns, *self.layout.periods)
        return ", ".join(f"{column.name} {column.labels[row]!r}" for column in columns)
