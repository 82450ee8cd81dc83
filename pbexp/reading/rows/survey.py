"""Read a whole table into a ledger, and say what was taken."""

from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError, listing
from pbexp.common.progress import Progress
from pbexp.reading.cells import readings_of, settle_numbers
from pbexp.reading.columns import Layout, alias_columns, check_missing_keys, find_extras, note_doubts, spare_extras
from pbexp.reading.names import usual_names
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.divided import from_revenues
from pbexp.reading.rows.extras import read_extras, read_spare
from pbexp.reading.rows.items import item_labels, label_of_items, labelled_rows, picked_items
from pbexp.reading.rows.ledger import Ledger
from pbexp.reading.rows.margins import data_rows
from pbexp.reading.rows.mix import check_mix
from pbexp.reading.rows.outline import with_labels_filled_down
from pbexp.reading.rows.places import label_of_stores, place_rows
from pbexp.reading.table import Table


def read_ledger(table: Table, layout: Layout, options: ReadOptions) -> Ledger:
    """Raises for faults of the whole file, and leaves those of single cells to each group."""
    readings = {}
    with Progress("Reading numbers", len(layout.amounts), "column") as bar:
        for column in layout.amounts:
            readings[column] = readings_of(column)
            bar.update()
    rows = data_rows(table, readings, layout.keys, layout.periods, layout.units)
    table, layout = with_labels_filled_down(table, layout, rows)
    try:
        return _read(table, layout, rows, options)
    except InputError:
        if not (layout.item and options.items):
            raise
    # The other items' rows show when the shop was open, but their faults are no reason to refuse.
    return _read(
        table, layout, rows[picked_items(item_labels(table, layout, layout.item, rows), options.items)], options
    )


def _read(table: Table, layout: Layout, rows: Ints, options: ReadOptions) -> Ledger:
    rows = labelled_rows(table, layout.keys, rows)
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
    unused = ledger.unused
    check_missing_keys(layout, unused, rows, places.stores.codes)
    note_doubts(layout, unused, values, rows[picked], options)
    _say_what_was_taken(ledger)
    check_mix(ledger, tolerated=options.duplicates == "sum")
    if items and layout.item:
        aliases = alias_columns(layout.item, unused)
        ledger = replace(ledger, aliases={kind: label_of_items(items, each, rows) for kind, each in aliases.items()})
    if options.no_controls:
        return ledger
    return replace(
        ledger, spare=read_spare(table, spare_extras(unused), rows[picked], layout.prices[0], options.decimal)
    )


def _say_what_was_taken(ledger: Ledger) -> None:
    taken = {"stores": [] if ledger.layout.stores else [column.name for column in ledger.places.store_columns]}
    for each in ledger.extras:
        role = {"weekday": "controls", "control": "controls"}.get(each.extra.role, each.extra.role)
        taken.setdefault(role, []).append(each.extra.name)
    if parts := [f"{role} {listing(names, 15)}" for role, names in taken.items() if names]:
        note("further_columns", roles="; ".join(parts))
    if ledger.layout.category and ledger.categories:
        note("categories", column=ledger.layout.category.name, count=len(set(ledger.categories) - {""}))
    if unused := [column.name for column in ledger.unused]:
        note("unused_columns", columns=unused)
    if not ledger.layout.costs and (costs := usual_names("cost", unused)):
        note("cost_unused", {"cost": costs[0]})
    if not ledger.layout.periods and ledger.layout.items is None:
        note("no_dates")
