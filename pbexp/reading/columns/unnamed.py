"""Columns that may name items, stores or periods, though their own names do not say so."""

import re
from collections.abc import Sequence

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.common.dialect import option
from pbexp.common.errors import NeedsOptions
from pbexp.reading.cells import read_cells
from pbexp.reading.columns.layout import Layout
from pbexp.reading.labels import combine, count_distinct
from pbexp.reading.names import is_place
from pbexp.reading.notes import note
from pbexp.reading.table import Column

_SAMPLE = 1000
_KINDS = {"item": "items", "store": "shops", "period": "periods"}


def check_missing_keys(layout: Layout, unused: Sequence[Column], rows: Ints, stores: Ints) -> None:
    """Without a column of items, all rows are one item's. Without periods, no repeat would show that rows of
    different things were mixed, so a column that may tell them apart must be explained.
    """
    if layout.items is not None or (layout.item and layout.periods):
        return
    labels = list(filter(_may_be_labels, unused))
    if layout.periods:
        if labels:
            note("no_item_column")
        return
    series = combine([stores, *(key.labels.codes[rows] for key in (layout.item, layout.by) if key)])
    roles = {column: role for column in labels if (role := _likely_role(column, layout, series, rows))}
    for column in sorted(roles, key=lambda column: roles[column] != "period")[:1]:
        name, role = column.name, roles[column]
        ways = [
            f"{option(each, name)} if it names {_KINDS[each]}" for each in _KINDS if each != "item" or not layout.item
        ]
        guess = ",".join(each.name for each in (*(layout.stores if role == "store" else ()), column))
        raise NeedsOptions(
            f"No column gives the period, and it is not clear what {column.name!r} says about a row. "
            f"Add {', '.join(ways)}, or {option('control', name)} if it is something else that moves sales.",
            {role: guess},
        )


def _may_be_labels(column: Column) -> bool:
    """Texts, or whole numbers that recur as codes do or count up as periods do."""
    sample = column.part(0, _SAMPLE)
    reading = read_cells(sample)
    if reading.blank.mean() > 0.5:
        return False
    if not (reading.numeric | reading.blank).all():
        return True
    distinct = len(np.unique(reading.point))
    return bool(
        (reading.point % 1 == 0).all() and distinct <= len(reading.point) / 2 and not _are_amounts(reading.point)
    )


def _are_amounts(values: np.ndarray) -> bool:
    """Codes are used about equally often, whereas some counts are rare."""
    uses = np.unique(values, return_counts=True)[1]
    return bool(np.mean(uses == 1) > 0.2)


def _likely_role(column: Column, layout: Layout, series: Ints, rows: Ints) -> str | None:
    """None for a column that is constant in each series, such as an item's category, or that never recurs."""
    codes = column.labels.codes[rows]
    pairs, numbered = count_distinct(series, codes), bool(re.search(r"\d", column.text(rows[0])))
    if pairs == count_distinct(series) or count_distinct(codes) == len(rows):
        return None
    if pairs == len(rows) or (numbered and count_distinct(codes) ** 2 > len(rows) / count_distinct(series)):
        return "period"
    return "store" if layout.item or is_place(column.name) else "item"
