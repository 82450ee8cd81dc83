"""Read the cells of a table, wide or long, into one list of sales."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.errors import InputError
from pbexp.common.progress import Progress, log
from pbexp.demand.history import check_size
from pbexp.reading.cells.decimals import settle_numbers
from pbexp.reading.cells.numbers import Readings, read_cells
from pbexp.reading.cells.periods import order_periods, time_columns
from pbexp.reading.columns.doubts import about_columns
from pbexp.reading.columns.keys import pick_items
from pbexp.reading.columns.layout import Layout
from pbexp.reading.labels import Labels, count_distinct
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.margins import data_rows
from pbexp.reading.rows.outline import filled_down
from pbexp.reading.table import Column, Table


@dataclass(frozen=True, eq=False)
class Sales:
    """One entry an item in a row of the table. A cell that is not a number is NaN; `blank` marks the entries
    that have neither price nor units.
    """

    row: Ints
    item: Ints
    period: Ints
    time: Ints
    price: Floats
    units: Floats
    blank: Bools

    def take(self, entries: Ints | Bools) -> "Sales":
        """Only these entries."""
        return Sales(*(getattr(self, field.name)[entries] for field in fields(self)))


@dataclass(frozen=True, eq=False)
class Ledger:
    """A table's rows of data, read but not yet judged.

    `item_codes`, `periods` and `times` have one value for each of `rows`. `item_codes` is None where the
    column, not the row, says which item a number is about.
    """

    table: Table
    layout: Layout
    rows: Ints
    items: list[str]
    item_codes: Ints | None
    periods: Ints
    times: Ints
    readings: dict[Column, Readings]
    values: dict[Column, Floats]
    warnings: tuple[str, ...]

    def sales(self, positions: Ints) -> Sales:
        """The entries of the rows at these positions."""
        rows, width = self.rows[positions], len(self.layout.prices)
        pairs = list(zip(self.layout.prices, self.layout.units, strict=True))
        blank = [self.readings[price].blank[rows] & self.readings[units].blank[rows] for price, units in pairs]
        return Sales(
            row=rows.repeat(width),
            item=np.tile(np.arange(width), len(rows)) if self.item_codes is None else self.item_codes[positions],
            period=self.periods[positions].repeat(width),
            time=self.times[positions].repeat(width),
            price=np.column_stack([self.values[price][rows] for price, _ in pairs]).ravel(),
            units=np.column_stack([self.values[units][rows] for _, units in pairs]).ravel(),
            blank=np.column_stack(blank).ravel(),
        )

    def column(self, columns: list[Column], item: int) -> Column:
        """The one of the layout's price, units or cost columns that holds this item's numbers."""
        return columns[item if self.item_codes is None else 0]

    def period_name(self, row: int) -> str:
        """A row's period, for a message."""
        return ", ".join(f"{column.name} {column.labels[row]!r}" for column in self.layout.periods)


def read_ledger(table: Table, layout: Layout, options: ReadOptions) -> Ledger:
    """Raises for faults of the whole file, and leaves those of single cells to each group."""
    if layout.items and not layout.by:
        check_size(len(table.row_numbers), len(layout.items))
    readings = {}
    with Progress("Reading numbers", len(layout.amounts), "column") as bar:
        for column in layout.amounts:
            readings[column] = read_cells(column)
            bar.update()
    rows = data_rows(table, readings, layout.keys, time_columns(layout.periods), layout.units)
    table, layout = _with_labels_filled_down(table, layout, rows)
    items = None
    if layout.item:
        rows, items = _item_rows(layout, layout.item, rows, options.items)
    for column in layout.keys:
        refuse_blank_labels(table, column, rows)
    periods = order_periods(table, layout.periods, rows, options)
    values = settle_numbers(table, readings, layout.keys, rows, options.decimal)
    return Ledger(
        table,
        layout,
        rows,
        items.names if items else layout.items or ["1"],
        items.codes if items else None,
        periods.ranks,
        periods.times,
        readings,
        values | _from_revenues(layout, values),
        (*layout.warnings, *about_columns(table, layout, values, rows, options)),
    )


def refuse_blank_labels(table: Table, column: Column, rows: Ints) -> None:
    """A row that does not say what it is about cannot be placed."""
    if (blank := rows[column.labels.where(lambda name: not name)[rows]]).size:
        raise InputError(
            f"The cell in {table.place(blank[0], column)} is blank"
            + (f", as are {blank.size - 1:,} more in that column" if blank.size > 1 else "")
            + ". Fill it in, or delete the row."
        )


def _with_labels_filled_down(table: Table, layout: Layout, rows: Ints) -> tuple[Table, Layout]:
    filled = filled_down(table.columns, layout.keys, rows)
    columns, periods = ([filled.get(column, column) for column in each] for each in (table.columns, layout.periods))
    item, by = (column and filled.get(column, column) for column in (layout.item, layout.by))
    return replace(table, columns=columns), replace(layout, item=item, by=by, periods=tuple(periods))


def _from_revenues(layout: Layout, values: dict[Column, Floats]) -> dict[Column, Floats]:
    """The prices or the units that columns of revenue stand in for."""
    divisors = layout.units if layout.revenues is layout.prices else layout.prices
    return {
        revenue: values[revenue] / np.where(values[divisor], values[divisor], np.nan)
        for revenue, divisor in zip(layout.revenues, divisors, strict=False)
    }


def _item_rows(layout: Layout, column: Column, rows: Ints, wanted: Sequence[str] | None) -> tuple[Ints, Labels]:
    """The rows of a long file that are about the wanted items, and each one's item."""
    slots = [key.labels.codes[rows] for key in layout.keys if key is not column]
    items = _join_letter_cases(column.labels.take(rows), slots)
    if wanted:
        picked = pick_items(wanted, [name for name in items.names if name])
        positions = np.flatnonzero(items.where(picked.__contains__))
        rows, items = rows[positions], items.take(positions)
    return rows, items.sorted()


def _join_letter_cases(items: Labels, slots: list[Ints]) -> Labels:
    """'latte' and 'Latte' are one item, under the commoner spelling, unless they share a period."""
    folded = items.renamed(str.casefold)
    if len(folded.names) == len(items.names):
        return items
    if count_distinct(*slots, folded.codes) < count_distinct(*slots, items.codes):
        return items
    uses = dict(zip(items.names, np.bincount(items.codes).tolist(), strict=True))
    commonest = {name.casefold(): name for name in sorted(sorted(uses, reverse=True), key=uses.__getitem__)}
    log.info("Item names that differ only in letter case were taken for one item.")
    return items.renamed(lambda name: commonest[name.casefold()])
