"""Read a whole table into a ledger, and say what was taken."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError, listing
from pbexp.common.progress import Progress
from pbexp.reading.cells import readings_of, settle_numbers
from pbexp.reading.columns import (
    Layout,
    alias_columns,
    check_against_totals,
    check_missing_keys,
    find_extras,
    note_doubts,
    spare_extras,
)
from pbexp.reading.names import usual_names
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.discounts import with_discounts
from pbexp.reading.rows.divided import from_revenues
from pbexp.reading.rows.extras import Values, as_flag_if_mixed, read_extras, read_spare
from pbexp.reading.rows.items import item_labels, label_of_items, labelled_rows, picked_items
from pbexp.reading.rows.ledger import Ledger
from pbexp.reading.rows.margins import data_rows
from pbexp.reading.rows.mix import check_mix
from pbexp.reading.rows.outline import with_labels_filled_down
from pbexp.reading.rows.places import label_of_stores, place_rows
from pbexp.reading.rows.selection import select_rows
from pbexp.reading.table import Column, Table


def read_ledger(table: Table, layout: Layout, options: ReadOptions) -> Ledger:
    """Raises for faults of the whole file, and leaves those of single cells to each group."""
    readings = {}
    with Progress("Reading numbers", len(layout.amounts), "column") as bar:
        for column in layout.amounts:
            readings[column] = readings_of(column)
            bar.update()
    rows = data_rows(table, readings, layout.keys, layout.periods, layout.units)
    table, layout = with_labels_filled_down(table, layout, rows)
    selection = select_rows(table, layout, rows, options)
    rows, layout = selection.rows, replace(layout, omitted=(*layout.omitted, *selection.omitted))
    try:
        return _read(table, layout, rows, selection.columns, options)
    except InputError:
        if not (layout.item and options.items):
            raise
    # The other items' rows show when the shop was open, but their faults are no reason to refuse.
    picked = picked_items(item_labels(table, layout, layout.item, rows), options.items)
    return _read(table, layout, rows[picked], selection.columns, options)


def _read(table: Table, layout: Layout, rows: Ints, selectors: Sequence[Column], options: ReadOptions) -> Ledger:
    """`selectors` chose the rows. Where they left several values, those may still be of different stores or items."""
    rows = labelled_rows(table, layout, rows)
    items = item_labels(table, layout, layout.item, rows) if layout.item else None
    picked = picked_items(items, options.items) if items and options.items else np.ones(len(rows), dtype=bool)
    codes = items.codes if items else None
    places, literal = place_rows(table, layout, rows, codes, options)
    readings = {column: readings_of(column) for column in layout.amounts}
    values = settle_numbers(table, readings, layout.keys, rows[picked], options.decimal)
    if layout.counted:
        values[layout.units[0]] = np.ones(len(table.row_numbers))
    extras = find_extras(table, layout, options, dated=places.calendar.dates is not None)
    ledger = Ledger(
        table,
        layout,
        rows,
        items.names if items else layout.items or ["1"],
        codes,
        picked,
        places,
        literal,
        values | from_revenues(layout, values),
        read_extras(table, extras, rows[picked], layout.prices[0], options.decimal),
        zones=label_of_stores(places, layout.zone, rows, "zone") if layout.zone else None,
        arms=label_of_stores(places, layout.arm, rows, "arm") if layout.arm else None,
        categories=label_of_items(items, layout.category, rows) if items and layout.category else None,
    )
    ledger = with_discounts(ledger, options)
    unused = ledger.unused
    check_missing_keys(layout, unused, rows, places.stores.codes)
    if not ledger.explained:  # a discount is reason enough for a total to differ
        check_against_totals(layout, unused, values, rows[picked], is_named=bool(options.price))
    note_doubts(layout, unused, values, rows[picked], options)
    aliases = alias_columns(layout.item, unused) if layout.item else {}
    if items:
        ledger = replace(ledger, aliases={kind: label_of_items(items, each, rows) for kind, each in aliases.items()})
    discounts = filter(None, ledger.discount.columns) if ledger.discount else ()
    _say_what_was_taken(replace(ledger, explained=(*discounts, *selectors, *aliases.values())))
    check_mix(ledger, tolerated=options.duplicates == "sum")
    if options.no_controls:
        return ledger
    return replace(ledger, spare=_spare(ledger, [each for each in unused if each not in selectors], options.decimal))


def _spare(ledger: Ledger, columns: Sequence[Column], decimal: str | None) -> list[Values]:
    spare = read_spare(
        ledger.table, spare_extras(columns), ledger.rows[ledger.picked], ledger.layout.prices[0], decimal
    )
    if ledger.places.duplicates != "sum" or not any(each.levels for each in spare):
        return spare
    placed = np.flatnonzero(ledger.places.periods >= 0)
    cells = ledger.place(placed) * len(ledger.items) + (0 if ledger.item_codes is None else ledger.item_codes[placed])
    return [as_flag_if_mixed(each, ledger.rows[placed], cells) for each in spare]


def _say_what_was_taken(ledger: Ledger) -> None:
    taken = {"stores": [] if ledger.layout.stores else [column.name for column in ledger.places.store_columns]}
    for each in ledger.extras:
        role = "controls" if each.key[0] == "control" else each.extra.role
        taken.setdefault(role, []).append(each.extra.name)
    if parts := [f"{role} {listing(names, 15)}" for role, names in taken.items() if names]:
        note("further_columns", roles="; ".join(parts))
    if ledger.layout.category and ledger.categories:
        note("categories", column=ledger.layout.category.name, count=len(set(ledger.categories) - {""}))
    if unused := [column.name for column in ledger.unused]:
        note("unused_columns", columns=unused)
    if not ledger.layout.costs and (costs := usual_names("cost", unused)):
        note("cost_unused", {"cost": costs[0]}, column=costs[0])
    if not ledger.layout.periods and ledger.layout.items is None:
        note("no_dates")
