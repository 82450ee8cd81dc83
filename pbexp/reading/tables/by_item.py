"""A table with a column for each item, turned into one with a row for each. The table beside it says which they are."""

from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa

from pbexp.reading.cells import as_key, readings_of
from pbexp.reading.columns.totals import is_money
from pbexp.reading.names import hinted_names, hinted_time_unit, is_code, is_place, usual_names
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table, check_shape
from pbexp.reading.tables.unpivot import stacked

_FEWEST = 2  # columns


def with_items_in_rows(sales: Table, other: Table, holds: str, options: ReadOptions) -> tuple[Table, Table]:
    """Both tables. The sales' columns of items hold units, and the other's what `holds` says."""
    own, theirs, units = _item_column(sales, options), _item_column(other, options), options.units or "units"
    has_units = options.count or options.revenue or sales.has(units) or hinted_names("units", sales.names)
    if own and not theirs:
        return sales, _in_rows(other, own.labels.names, own.name, holds)
    if own or has_units:
        return sales, other
    if theirs:
        return _in_rows(sales, theirs.labels.names, theirs.name, units), other
    items = [name for name in other.names if sales.has(name) and _may_be_item(name)]
    if hinted_names("price", [*sales.names, *other.names]):
        return sales, other
    name = options.names("item")[0] if options.item else "item"
    return _in_rows(sales, items, name, units), _in_rows(other, items, name, holds)


def _item_column(table: Table, options: ReadOptions) -> Column | None:
    found = [name for name in options.names("item") if table.has(name)] or usual_names("item", table.names)
    return table.column(min(found, key=is_code), "item") if found else None


def _may_be_item(name: str) -> bool:
    return not (hinted_time_unit(name) or is_place(name) or is_code(name) or is_money(name))


def _in_rows(table: Table, items: Collection[str], name: str, holds: str) -> Table:
    """The money of a row is left out, since it is that of all its items."""
    headers = {as_key(column.name) for column in table.columns if column.name}
    known = headers.intersection(map(as_key, items))
    columns = [column for column in table.columns if column.name and as_key(column.name) in known]
    if len(columns) < _FEWEST or table.has(holds) or not _hold_numbers(columns):
        return table
    others = [column for column in table.columns if column not in columns and not is_money(column.name)]
    count = len(table.row_numbers)
    check_shape(count * len(columns), len(others) + 2)
    values = stacked(holds, columns, np.arange(count))
    filled = np.flatnonzero(~readings_of(values).blank)
    filled = filled[np.argsort(filled % count, kind="stable")]
    item, row = np.divmod(filled, count)
    labels = Column(name, pa.array([column.name for column in columns], pa.large_string()).take(item))
    note("item_columns", columns=[column.name for column in columns], holds=holds)
    in_rows = [*(column.take(row) for column in others), labels, values.take(filled)]
    return Table(in_rows, table.row_numbers[row], table.separator)


def _hold_numbers(columns: Sequence[Column]) -> bool:
    return all((readings_of(column).numeric | readings_of(column).blank).mean() > 0.9 for column in columns)
