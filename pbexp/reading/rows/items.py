"""Which item each row of a long table is about, and the rows that do not say what they are about."""

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc

from pbexp.common.arrays import Bools, Ints
from pbexp.reading.cells import with_commonest_spellings
from pbexp.reading.columns import Layout, pick_items
from pbexp.reading.labels import Labels, commonest, count_distinct
from pbexp.reading.names import is_usual
from pbexp.reading.notes import note
from pbexp.reading.rows.entries import are_few
from pbexp.reading.rows.margins import refuse_blank_labels
from pbexp.reading.table import Column, Table


def labelled_rows(table: Table, layout: Layout, rows: Ints) -> Ints:
    """The rows that have every label. A few that have not are left out with a warning, and many refused."""
    for column in layout.keys:
        lacking = column.labels.where(lambda name: not name)[rows]
        if not are_few(int(lacking.sum()), len(rows)):
            refuse_blank_labels(table, column, rows)
        if column in layout.periods:
            undated = _without_a_time(column)[rows]
            lacking = undated if are_few(int(undated.sum()), len(rows)) else lacking
        if lacking.any():
            first = int(table.row_numbers[rows[np.argmax(lacking)]])
            note("unlabelled_rows", count=int(lacking.sum()), total=len(rows), column=column.name, row=first)
            rows = rows[~lacking]
    return rows


def _without_a_time(column: Column) -> Bools:
    """The rows whose period is blank or is such as 'ERROR', '#VALUE!' or '0000-00-00'."""
    codes, texts = column.distinct
    no_time = pc.match_substring_regex(texts, r"^\PN*$|^0+[-/.]0+[-/.]0+([ T][0:]+)?$")
    return np.asarray(no_time.to_numpy(zero_copy_only=False)[codes])


def item_labels(table: Table, layout: Layout, column: Column, rows: Ints) -> Labels:
    """Each row's item, in natural order. 'latte' and 'Latte' are one, under the commoner spelling, unless they share
    a store and period.
    """
    items = column.labels.take(rows)
    joined = with_commonest_spellings(items)
    if len(joined.names) == len(items.names):
        return items.sorted()
    shops = [shop for shop in table.columns if is_usual("shop", shop.name)]
    slots = [key.labels.codes[rows] for key in (*layout.keys, *shops) if key is not column]
    if layout.periods and count_distinct(*slots, joined.codes) < count_distinct(*slots, items.codes):
        return items.sorted()
    note("spellings_joined")
    return joined.sorted()


def label_of_items(items: Labels, column: Column, rows: Ints) -> list[str]:
    """The label in most of each item's rows, such as its category, or '' if all are blank."""
    kinds = with_commonest_spellings(column.labels.take(rows)).sorted()
    filled, names = kinds.where(bool), [""] * len(items.names)
    for item, kind in zip(*commonest(items.codes[filled], kinds.codes[filled]), strict=True):
        names[item] = kinds.names[kind]
    return names


def picked_items(items: Labels, wanted: Sequence[str]) -> Bools:
    """The rows that are about the wanted items."""
    return items.where(pick_items(wanted, [name for name in items.names if name]).__contains__)
