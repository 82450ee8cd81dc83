"""Read the table of each item's own limits: item,min,max and any of cost,max_change,min_margin,tax,current."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field
from functools import cached_property

import numpy as np

from pbexp.advice.rules.values import ItemLimits as ItemLimits
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.reading.cells import read_cells, settle_numbers, without_percent
from pbexp.reading.columns.keys import as_one, given_columns
from pbexp.reading.columns.plan import NEW_PRICES, own_group_column
from pbexp.reading.formats.lists import load_list
from pbexp.reading.formats.source import Source
from pbexp.reading.labels import matching, unguarded
from pbexp.reading.limit_cells import Cell, row_limits
from pbexp.reading.names import LIMITS, is_total, limits_role, usual_names
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows import data_rows, refuse_blank_labels
from pbexp.reading.table import Column, Table


@dataclass(frozen=True)
class Limits:
    """The rows that hold for all groups, by item, and those of single groups, by group and item."""

    shared: Mapping[str, ItemLimits] = field(default_factory=dict)
    groups: Mapping[str, Mapping[str, ItemLimits]] = field(default_factory=dict)

    def for_group(self, group: str) -> "Limits":
        """A group's own numbers take the place of the shared ones."""
        own = next((self.groups[name] for name in matching(group, self.groups)), {})
        rows = {item: row for item, row in self.shared.items() if not matching(item, own)}
        for item, row in own.items():
            rows[item] = self.of(item).overridden_by(row)
        return Limits(rows)

    def of(self, item: str) -> ItemLimits:
        """The row with its name, in its letter case or else in any."""
        return self.shared.get(item) or self._in_any_case.get(item.casefold(), ItemLimits())

    @cached_property
    def _in_any_case(self) -> dict[str, ItemLimits]:
        return {name.casefold(): row for name, row in reversed(list(self.shared.items()))}


def read_limits(source: Source, options: ReadOptions) -> Limits:
    """Each item's limits. An item whose cells are all blank is left out.

    Of `options`, which describe the sales file, only `encoding` and `decimal` apply, and `item` and `by` where
    this table has such columns.
    """
    try:
        table = load_list(source, ReadOptions(encoding=options.encoding), limits_role)
        if all(map(table.has, ("item", "floor", "ceiling"))) and any(map(table.has, NEW_PRICES)):
            return _floors_and_ceilings(table, options)
        return _limits_in(table, options)
    except InputError as error:
        raise InputError(f"{option('limits')}: {error}") from None


def _floors_and_ceilings(table: Table, options: ReadOptions) -> Limits:
    """Of a price list that pbexp wrote. Its costs and current prices were those of its day, and are not taken."""
    columns = {"min": table.column("floor", "limits"), "max": table.column("ceiling", "limits")}
    found = limits_in_list(table, table.column("item", "limits"), columns, options)
    note("limits_of_list")
    return found


def limits_in_list(table: Table, item: Column, columns: Mapping[str, Column], options: ReadOptions) -> Limits:
    """As `limits_by_row`, for a list that pbexp may have written: with its column of groups, and guarded names."""
    named = (table.column(name, "by") for name in (options.by, options.zone) if name and table.has(name))
    by = own_group_column(table, options) or next(named, None)
    if by is None and table.names[0] == "group" and len(table.columns[0].labels.names) > 1:
        raise InputError(
            f"It has the prices of several groups. Add the {option('by')} or {option('zone')} that made it."
        )
    found = limits_by_row(table, item, by, columns, options)

    def unguarded_items(rows: Mapping[str, ItemLimits]) -> dict[str, ItemLimits]:
        return {unguarded(name): row for name, row in rows.items()}

    groups = {unguarded(group): unguarded_items(rows) for group, rows in found.groups.items()}
    return Limits(unguarded_items(found.shared), groups)


def _limits_in(table: Table, options: ReadOptions) -> Limits:
    parts = given_columns(table, options.names("item"))
    item = as_one(parts) or _column(table, "item")
    columns = {role: column for role in LIMITS if (column := _column(table, role))}
    if item is None or not columns:
        raise InputError(f"The columns are {listing(table.names, 15)}. Name them item, {', '.join(LIMITS)}, as needed.")
    by = _group_column(table, options.by) if options.by else None
    _mind_other_columns(table, [item, *parts, by, *columns.values()], complete={"min", "max"} <= set(columns))
    return limits_by_row(table, item, by, columns, options)


def limits_by_row(
    table: Table, item: Column, by: Column | None, columns: Mapping[str, Column], options: ReadOptions
) -> Limits:
    """`columns` are by their roles."""
    readings = {column: read_cells(without_percent(column)) for column in columns.values()}
    rows = data_rows(table, readings, [item], times=[], summed=[])
    refuse_blank_labels(table, item, rows)
    values = settle_numbers(table, readings, [item], rows, options.decimal)

    groups: dict[str, dict[str, ItemLimits]] = defaultdict(dict)
    first_rows: dict[tuple[str, str], int] = {}
    for row in rows:
        group, name, number = by.labels[row] if by else "", item.labels[row], table.row_numbers[row]
        if not group and any(groups):  # as merged cells would be
            raise InputError(f"Row {number} names no group. Name one, or if it is for all, move it above the rest.")
        if (first := first_rows.setdefault((group, name), number)) != number:
            raise InputError(f"Item {name!r} is in rows {first} and {number}. Keep one of them.")
        given = {
            role: Cell(column.text(row), float(values[column][row]), table.place(row, column))
            for role, column in columns.items()
            if not readings[column].blank[row] or column.text(row).startswith("#")  # a failed look-up is no blank
        }
        if given:
            groups[group][name] = row_limits(name, number, given)
    return Limits(_without_totals(groups.pop("", {})), dict(groups))


def _group_column(table: Table, by: str) -> Column | None:
    if table.has(by):
        return table.column(by, "by")
    if likely := usual_names("store", table.names):
        raise InputError(f"Column {likely[0]!r} is not that of {option('by')}. Name it {by!r}, or delete it.")
    return None


def _column(table: Table, role: str) -> Column | None:
    found = usual_names(role, table.names)
    if len(set(found)) > 1:
        found = [name for name in found if name.casefold() == role] or found
    if len(set(found)) > 1:
        raise InputError(f"The {role} could be in any of {listing(found)}. Name the right one {role!r}.")
    return table.column(found[0], "limits") if found else None


def _mind_other_columns(table: Table, used: list[Column | None], complete: bool) -> None:
    """Name the columns that go unused. Where min or max is absent, an unknown one of numbers may well be it."""
    others = [column for column in table.columns if column.name and column not in used]
    for column in others:
        if not complete and not limits_role(column.name) and read_cells(without_percent(column)).numeric.any():
            raise InputError(
                f"Column {column.name!r} is not understood. Name it one of {', '.join(LIMITS)}, or delete it."
            )
    if others:
        note("limits_unused", columns=[column.name for column in others])


def _without_totals(limits: dict[str, ItemLimits]) -> dict[str, ItemLimits]:
    """A last item called 'Total' is a real one unless its numbers are the sums of the others'."""
    if len(limits) < 3 or not is_total(last := list(limits)[-1]):
        return limits
    numbers = np.nan_to_num(np.array([astuple(item) for item in limits.values()], dtype=float))
    stated = numbers[-1] > 0
    if stated.any() and np.allclose(numbers[:-1].sum(axis=0)[stated], numbers[-1][stated]):
        note("total_of_limits", name=last)
        del limits[last]
    return limits
