"""Read the table of each item's feasible prices: item,min,max[,cost]."""

from dataclasses import astuple, dataclass

import numpy as np

from pbexp.common.errors import InputError, listing
from pbexp.common.progress import log
from pbexp.data.tables.decimals import settle_numbers
from pbexp.data.tables.margins import data_rows
from pbexp.data.tables.names import is_total, limits_role, usual_names
from pbexp.data.tables.numbers import read_cells
from pbexp.data.tables.options import ReadOptions
from pbexp.data.tables.sales import refuse_blank_labels
from pbexp.data.tables.source import Source, load_table
from pbexp.data.tables.table import Column, Table


@dataclass(frozen=True)
class ItemLimits:
    """One item's lowest and highest feasible price and its unit cost. None stands for a blank cell."""

    min: float | None = None
    max: float | None = None
    cost: float | None = None


def read_limits(source: Source, options: ReadOptions) -> dict[str, ItemLimits]:
    """Each item's limits, in the table's order. An item whose cells are all blank is left out.

    Of `options`, which describe the sales file, only `encoding` and `decimal` apply, and `item` where this
    table has such a column.
    """
    try:
        table = load_table(source, ReadOptions(encoding=options.encoding), limits_role)
        return _limits_in(table, options)
    except InputError as error:
        raise InputError(f"--limits: {error}") from None


def _limits_in(table: Table, options: ReadOptions) -> dict[str, ItemLimits]:
    if options.item and table.has(options.item):
        item: Column | None = table.column(options.item, "--item")
    else:
        item = _column(table, "item")
    columns = {role: column for role in ("min", "max", "cost") if (column := _column(table, role))}
    if item is None or not columns:
        raise InputError(f"The columns are {listing(table.names, 15)}. Name them item, min, max and, if wanted, cost.")
    if not {"min", "max"} <= set(columns):
        _refuse_misnamed(table, item)
    readings = {column: read_cells(column) for column in columns.values()}
    rows = data_rows(table, readings, [item], times=[], summed=[])
    refuse_blank_labels(table, item, rows)
    values = settle_numbers(table, readings, [item], rows, options.decimal)
    limits: dict[str, ItemLimits] = {}
    first_rows: dict[str, int] = {}
    for row in rows:
        name, number = item.labels[row], table.row_numbers[row]
        if (first := first_rows.setdefault(name, number)) != number:
            raise InputError(f"Item {name!r} is in rows {first} and {number}. Keep one of them.")
        given = {role: column for role, column in columns.items() if not readings[column].blank[row]}
        for role, column in given.items():
            if not (values[column][row] > 0 or (values[column][row] == 0 and role == "cost")):
                raise InputError(
                    f"Item {name!r} has {role} {column.text(row)!r} in {table.place(row, column)}, where a "
                    "positive number is needed. Correct it or blank it."
                )
        found = limits[name] = ItemLimits(**{role: float(values[column][row]) for role, column in given.items()})
        if found.min is not None and found.max is not None and found.min > found.max:
            raise InputError(
                f"Item {name!r} has min {found.min:g} above max {found.max:g} in row {number}. Correct or swap them."
            )
    return _without_totals({name: found for name, found in limits.items() if found != ItemLimits()})


def _column(table: Table, role: str) -> Column | None:
    found = usual_names(role, table.names)
    if len(set(found)) > 1:
        found = [name for name in found if name.casefold() == role] or found
    if len(set(found)) > 1:
        raise InputError(f"The {role} could be in any of {listing(found)}. Name the right one {role!r}.")
    return table.column(found[0], "--limits") if found else None


def _refuse_misnamed(table: Table, item: Column) -> None:
    """Where min or max is absent, an unknown column of numbers may well be it."""
    for column in table.columns:
        if column.name and column is not item and not limits_role(column.name) and read_cells(column).numeric.any():
            raise InputError(f"Column {column.name!r} is not understood. Name it min or max, or delete it.")


def _without_totals(limits: dict[str, ItemLimits]) -> dict[str, ItemLimits]:
    """A last item called 'Total' is a real one unless its numbers are the sums of the others'."""
    if len(limits) < 3 or not is_total(last := list(limits)[-1]):
        return limits
    numbers = np.nan_to_num(np.array([astuple(item) for item in limits.values()], dtype=float))
    stated = numbers[-1] > 0
    if np.allclose(numbers[:-1].sum(axis=0)[stated], numbers[-1][stated]):
        log.info(f"Skipped {last!r}, which adds up the other items' limits.")
        del limits[last]
    return limits
