"""Turn the rows of a plan into prices for the items, stores and periods of the sales that it follows."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.errors import InputError, listing, suggestion
from pbexp.reading.cells import readings_of, settle_numbers, without_percent
from pbexp.reading.columns import Extra, PlanLayout
from pbexp.reading.labels import Labels, combine, matching, unguarded
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.ahead import planned_periods
from pbexp.reading.rows.changes import with_changes
from pbexp.reading.rows.extras import coded, codes_of, read_extra
from pbexp.reading.rows.margins import data_rows, refuse_blank_labels
from pbexp.reading.rows.places import store_labels
from pbexp.reading.table import Table
from pbexp.sales.plan import NotInPlan, Plan
from pbexp.sales.sales import Control, Sales


def assemble_plan(
    table: Table,
    layout: PlanLayout,
    sales: Sales,
    options: ReadOptions,
    group: str | None,
    changes: bool,
    others: Collection[str] | None,
) -> Plan:
    """See `read_plan`. The rows of items that the sales omit are passed over."""
    readings = {column: readings_of(without_percent(column) if changes else column) for column in layout.prices}
    rows = data_rows(table, readings, layout.keys, layout.periods, summed=[])
    for column in layout.keys:
        refuse_blank_labels(table, column, rows)
    if layout.by and group is not None:
        rows = rows[layout.by.labels.where(lambda name: _is_of(name, group) or _is_of(unguarded(name), group))[rows]]
    values = settle_numbers(table, readings, layout.keys, rows, options.decimal)

    position, side = np.divmod(np.arange(len(rows) * len(layout.prices)), len(layout.prices))
    row = rows[position]
    names = layout.item.labels.take(row) if layout.item else Labels(side, layout.items or list(sales.items))
    lenient = bool(options.by) and not layout.by and others is None
    item = _indices(names, sales.items, "item", (*sales.omitted, *(others or ())), lenient)
    on_sale = ~np.array([reading.blank for reading in readings.values()])[side, row] | (layout.items is None)
    position, side, row, item = (each[(item >= 0) & on_sale] for each in (position, side, row, item))
    if not len(item):
        raise NotInPlan(f"It has no price for any of {listing(sales.items)}. Give at least one.")
    price = np.array([values[column] for column in layout.prices])[side, row]
    relative: Bools | bool = False
    if changes:
        price, relative = with_changes(table, layout.prices, side, row, price, _lowest(sales)[item])
    for entry in np.flatnonzero(~(price > 0))[:1]:
        column = layout.prices[side[entry]]
        raise InputError(
            f"The price in {table.place(row[entry], column)} is {column.text(row[entry])!r}, where a positive "
            "number is needed. Correct it, or delete the row."
        )

    store = _stores(layout, row, sales)
    periods = planned_periods(table, layout.periods, row, sales.calendar, options) if layout.periods else None
    period = periods.codes if periods else position if layout.item is None and store is None and len(rows) > 1 else None
    calendar = periods.calendar if periods else None if period is None else sales.calendar.following(len(rows))
    _refuse_repeats(table, row, [each for each in (item, store, period) if each is not None], sales.items)
    controls = {
        name: _control(table, extra, sales.controls[name], layout, row, side, options.decimal)
        for name, extra in layout.controls.items()
    }
    plan = Plan(item, price, store, period, calendar, controls, relative)
    if layout.exposure is None:
        return plan
    planned = read_extra(table, replace(layout.exposure, role="exposure"), row, layout.prices[0], options.decimal)
    return replace(plan, exposure=_against_today(planned.at(row, side), plan, sales))


def _against_today(planned: Floats, plan: Plan, sales: Sales) -> Floats:
    """A blank stands for today's exposure. A plan without stores gives that of all of them together."""
    assert sales.exposure is not None
    if (planned < 0).any():
        raise InputError(f"{sales.exposure.column!r} cannot be negative. Correct it, or leave it blank.")
    lately = np.zeros((len(sales.stores), len(sales.items)))
    lately[sales.store, sales.item] = sales.exposure.today
    today = lately.sum(axis=0)[plan.item] if plan.store is None else lately[plan.store, plan.item]
    return np.divide(planned, today, out=np.ones(len(plan)), where=(today > 0) & ~np.isnan(planned))


def _is_of(name: str, group: str) -> bool:
    """Whether both name one group, with or without a zone after it."""
    shorter, longer = sorted((name.casefold(), group.casefold()), key=len)
    return longer == shorter or longer.startswith(f"{shorter} / ")


def _lowest(sales: Sales) -> Floats:
    lowest = np.full(len(sales.items), np.inf)
    np.minimum.at(lowest, sales.item, sales.price)
    return lowest


def _indices(
    labels: Labels, known: Sequence[str], what: str, omitted: Sequence[str] = (), lenient: bool = False
) -> Ints:
    """Each label's index among the known names, in its letter case or else in any; -1 for one that is passed over."""
    index, indices = {name: number for number, name in enumerate(known)}, []
    for name in labels.names:
        found = matching(name, index) or matching(unguarded(name), index)
        if len(found) != 1 and not lenient and not matching(name, omitted):
            raise InputError(f"The {what} {name!r} is not in the sales. {suggestion(name, known)}")
        indices.append(index[found[0]] if len(found) == 1 else -1)
    return np.array(indices, dtype=np.int64)[labels.codes]


def _stores(layout: PlanLayout, rows: Ints, sales: Sales) -> Ints | None:
    if not layout.stores:
        return None
    labels = store_labels(layout.stores, rows)
    if sales.stores != ("",):
        return _indices(labels, sales.stores, "store")
    if len(labels.names) > 1:
        raise InputError(f"It has the stores {listing(labels.names)}, but the sales are one shop's. Keep one store.")
    note("plan_store", name=labels.names[0])
    return None


def _refuse_repeats(table: Table, rows: Ints, keys: Sequence[Ints], items: Sequence[str]) -> None:
    slots = combine(keys)
    for again in np.flatnonzero(pd.Series(slots).duplicated())[:1]:
        first, second = table.row_numbers[rows[[np.argmax(slots == slots[again]), again]]]
        raise InputError(
            f"Rows {first} and {second} both give a price for item {items[keys[0][again]]!r}. "
            "Keep one, or tell them apart in a column 'period' or 'store'."
        )


def _control(
    table: Table, extra: Extra, known: Control, layout: PlanLayout, rows: Ints, sides: Ints, decimal: str | None
) -> Floats:
    """Coded as in the sales. A category that they never had is refused, since its effect is unknown."""
    if known.levels is None:
        values = read_extra(table, extra, rows, layout.prices[0], decimal)
        if values.levels or values.findings:
            raise InputError(f"{extra.name!r} holds numbers in the sales, but text here. Write it as in the sales.")
        return values.at(rows, sides)
    result = np.full(len(rows), np.nan)
    for side, column in enumerate(extra.columns):
        own = (sides == side) | (len(extra.columns) == 1)
        if column:
            result[own] = coded(column, codes_of(known.levels))[rows[own]]
            for row in rows[own & np.isnan(result) & column.labels.where(bool)[rows]][:1]:
                raise InputError(
                    f"{column.text(row)!r} in {table.place(row, column)} is not in the sales. "
                    f"{suggestion(column.text(row), known.levels)}"
                )
    return result
