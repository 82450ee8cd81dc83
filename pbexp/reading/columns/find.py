"""Decide which column is which, from the options and from the usual names."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.reading.cells import readings_of
from pbexp.reading.columns import keys, wide
from pbexp.reading.columns.amounts import amount_column, refuse_logarithms, with_factors_of_money
from pbexp.reading.columns.layout import Layout, describe
from pbexp.reading.columns.paired import wide_layout
from pbexp.reading.names import usual_names
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table


def find_layout(table: Table, options: ReadOptions) -> Layout:
    """The role of each column that matters. Says what it took."""
    layout = _revenue_layout(table, options.revenue, options) if options.revenue else _plain_layout(table, options)
    for role, amounts in (("price", layout.prices), ("units", layout.units)):
        for column in amounts:
            refuse_logarithms(role, column)
    layout = _with_keys(table, layout, options)
    taken = layout.amounts + [
        column for column in (*(layout.item_parts or [layout.item]), *layout.periods, *layout.stores) if column
    ]
    if len(set(taken)) < len(taken):
        twice = next(column for column in taken if taken.count(column) > 1)
        raise InputError(f"Column {twice.name!r} is taken for two things. Give each option its own column.")
    parts = [layout.description]
    if layout.item:
        parts.append(f"item {layout.item.name!r}")
    for role, columns in (("period", layout.periods), ("stores", layout.stores)):
        if columns:
            parts.append(f"{role} " + " and ".join(repr(column.name) for column in columns))
    note("columns", roles=", ".join(parts))
    return layout


def _plain_layout(table: Table, options: ReadOptions) -> Layout:
    return (None if options.count else wide_layout(table, options)) or _long_layout(table, options)


def _revenue_layout(table: Table, revenue: str, options: ReadOptions) -> Layout:
    """Revenue stands in for the price where the file has units, and else for the units."""
    if "*" in revenue and not table.has(revenue):
        wide.family_of(revenue, table.names, "revenue")
        has_units = bool(wide.usual_families("units", table.names))
    else:
        others = [name for name in table.names if name != table.column(revenue, "revenue").name]
        has_units = bool(usual_names("units", others) or not usual_names("price", others))
    if options.units or options.count or (has_units and not options.price):
        layout = _plain_layout(table, replace(options, revenue=None, price=revenue))
        return replace(layout, revenues=layout.prices, description=layout.description.replace("price", "revenue", 1))
    layout = _plain_layout(table, replace(options, revenue=None, units=revenue))
    return replace(layout, revenues=layout.units, description=layout.description.replace(", units", ", revenue", 1))


def _long_layout(table: Table, options: ReadOptions) -> Layout:
    options = with_factors_of_money(table, options)
    costs = [table.column(options.cost, "cost")] if options.cost else []
    price = amount_column("price", table, options)
    units = _ones(price) if options.count else amount_column("units", table, options)
    return Layout(
        [price],
        [units],
        costs,
        describe(price.name, units.name, costs[0].name if costs else None),
        counted=options.count,
    )


def _ones(price: Column) -> Column:
    """A unit in every row that has a price. Blanks let the rows around the data be told from it."""
    blank = ~readings_of(price).numeric
    return Column("1 a row", pa.array(np.ones(len(blank)), mask=blank), typed=True)


def _with_keys(table: Table, layout: Layout, options: ReadOptions) -> Layout:
    by, zone, arm, category = (
        table.column(name, role) if (name := getattr(options, role)) else None
        for role in ("by", "zone", "arm", "category")
    )
    parts = keys.named_columns(table, options.names("item"), "item")
    item = keys.as_one(parts)
    named = keys.named_columns(table, options.names("period"), "period")
    periods = keys.time_columns(named) if named else []
    stores = keys.named_columns(table, options.names("store"), "store")
    stores += [column for column in named if column not in periods]
    taken = {by, *parts, zone, arm, category, *named, *stores, *layout.amounts}
    controls = {name.casefold() for name in options.names("control")}
    free = [
        each.name for each in table.columns if each.name and each not in taken and each.name.casefold() not in controls
    ]
    rows = np.flatnonzero(readings_of(layout.prices[0]).numeric) if free else np.arange(0)
    if layout.items is None:
        item = item or keys.item_column(table, free, rows) or (by if by and usual_names("item", [by.name]) else None)
        if options.items and not item:
            raise InputError(
                f"{option('items')} needs a column of items, one of {listing(free, 15)}. Name it with {option('item')}."
            )
    periods = periods or keys.period_columns(table, free, rows)
    dated = (
        None if periods else keys.dated_column(table, [name for name in free if not item or name != item.name], rows)
    )
    if dated and (layout.items is None or options.every or stores or keys.ascends(table, dated, rows)):
        periods = [dated]
    elif dated:
        note("dates_unused", column=dated.name)
    if category and not item:
        raise InputError(f"{option('category')} needs a column of items. Name it with {option('item')}.")
    if item and not category:
        category = keys.category_column(table, free, item, rows)
    layout = replace(layout, item=item, periods=tuple(periods), stores=tuple(dict.fromkeys(stores)))
    return replace(layout, item_parts=tuple(parts), by=by, zone=zone, arm=arm, category=category)
