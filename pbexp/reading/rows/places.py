"""Place each row in a store and a period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pbexp.common.arrays import Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.findings import Finding
from pbexp.reading.cells import Periods, folded, order_periods, with_commonest_spellings
from pbexp.reading.columns import Layout
from pbexp.reading.labels import Labels, combine, count_distinct
from pbexp.reading.names import is_usual, usual_names, words
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.receipts import (
    RECEIPTS,
    added_up,
    are_receipts,
    are_single_sales,
    could_be_periods,
    without_part_periods,
)
from pbexp.reading.table import Column, Table
from pbexp.sales.calendar import Calendar

_SLIP = 0.25  # a store's name in another spelling, used this much less often, is no other store


@dataclass(frozen=True, eq=False)
class Places:
    """For each row, its store and the index of its period, which is -1 for a row that is left out.

    `duplicates` is how to treat an item that is twice in a place, and `receipts` says that such rows are single sales.
    `missing` says what an item without a row means, if that is settled. `days` are the rows' own, if they are added up.
    """

    stores: Labels
    store_columns: tuple[Column, ...]
    periods: Ints
    calendar: Calendar
    duplicates: str
    receipts: bool = False
    missing: str | None = None
    findings: tuple[Finding, ...] = ()
    days: Ints | None = None


def place_rows(
    table: Table, layout: Layout, rows: Ints, items: Ints | None, options: ReadOptions
) -> tuple[Places, Places | None]:
    """The places of the rows, and where that assumes stores or receipts, their places without that."""
    series = [] if items is None else [items]
    series += [column.labels.codes[rows] for column in (layout.by, *layout.stores) if column]
    receipts = not options.every and are_receipts(table, layout, rows, series, options)
    places = _in_time(table, layout, rows, series, replace(options, every="day") if receipts else options)
    literal = None
    if receipts:
        note("receipts")
        if not options.count and (options.repeats == "sum" or could_be_periods(layout, rows, items, series)):
            literal = replace(_in_time(table, layout, rows, series, options), missing="gap", findings=(RECEIPTS,))
    if layout.stores:
        return places, literal
    times = [places.periods + 1] if layout.periods else []
    store = _usual_store(table, layout, rows, [*series, *times]) or layout.zone
    if (store := store or _variants(table, layout, options)) is None:
        return places, literal
    stores = store_labels([store], rows)
    if layout.periods:
        found = replace(places, stores=stores, store_columns=(store,))
    else:
        found = _in_time(table, replace(layout, stores=(store,)), rows, [*series, stores.codes], options)
    return found, None if layout.zone or (layout.items is None and not layout.periods) else literal or places


def _in_time(table: Table, layout: Layout, rows: Ints, series: Sequence[Ints], options: ReadOptions) -> Places:
    days = None
    if options.every:
        ordered, days = added_up(table, layout.periods, rows, options)
    elif layout.periods:
        ordered = order_periods(table, layout.periods, rows, options.date_order)
    else:
        periods = _in_file_order(series, len(rows))
        ordered = Periods(periods, Calendar(np.arange(periods.max() + 1) + 1, in_order=layout.items is not None))
    ordered, findings = without_part_periods(ordered)
    periods, calendar = ordered.codes, ordered.calendar
    if layout.periods:  # a period without any row may yet have been open
        steps, calendar = calendar.steps, calendar.filled()
        periods = (
            periods if len(steps) == len(calendar) else np.append(np.searchsorted(calendar.steps, steps), -1)[periods]
        )
    stores = store_labels(layout.stores, rows)
    receipts = options.count or (
        options.repeats == "sum" and are_single_sales(table, layout, rows, series, bool(options.every))
    )
    return Places(
        stores, layout.stores, periods, calendar, options.repeats, receipts, options.missing, tuple(findings), days
    )


def _in_file_order(series: Sequence[Ints], count: int) -> Ints:
    """Without dates, the nth row of an item in a store is its nth period."""
    if not series:
        return np.arange(count)
    codes = combine(series)
    return np.asarray(pd.Series(codes).groupby(codes).cumcount(), dtype=np.int64)


def store_labels(columns: Sequence[Column], rows: Ints) -> Labels:
    """Each row's store, named by one column or several, in natural order."""
    if not columns:
        return Labels(np.zeros(len(rows), dtype=np.int64), [""])
    parts = [with_commonest_spellings(column.labels.take(rows), _SLIP).sorted() for column in columns]
    codes = combine([part.codes for part in parts])
    examples = np.unique(codes, return_index=True)[1]
    return Labels(codes, [", ".join(part[row] or "(blank)" for part in parts) for row in examples])


def _usual_store(table: Table, layout: Layout, rows: Ints, others: Sequence[Ints]) -> Column | None:
    """The column with a usual name for stores that best tells apart the rows of one item in one period."""
    free = [column for column in table.columns if column not in (*layout.amounts, layout.item, *layout.periods)]
    found = [column for column in free if column not in (layout.by, layout.arm) and is_usual("shop", column.name)]
    if not found:
        return None
    known = [np.zeros(len(rows), dtype=np.int64), *others]
    told = {column: count_distinct(*known, column.labels.codes[rows]) for column in found}
    best = min(found, key=lambda column: (-told[column], "name" not in words(column.name), column.name))
    return best if told[best] > count_distinct(*known) else None


def _variants(table: Table, layout: Layout, options: ReadOptions) -> Column | None:
    """Where visitors are counted, the arms of a test on a web shop stand in for stores."""
    if not (options.exposure or usual_names("exposure", table.names)):
        return None
    usual = (each for each in table.columns if is_usual("arm", each.name) and each not in layout.keys)
    return layout.arm or next((each for each in usual if "control" in map(folded, each.labels.names)), None)


def label_of_stores(places: Places, column: Column, rows: Ints, keyword: str) -> list[str]:
    """Each store's one label in the column, or '' if all its cells are blank."""
    filled = column.labels.where(bool)[rows]
    rows, stores = rows[filled], places.stores.codes[filled]
    labels: list[list[str]] = [[] for _ in places.stores.names]
    for first in np.unique(combine([stores, column.labels.codes[rows]]), return_index=True)[1]:
        labels[stores[first]].append(column.labels[rows[first]])
    for store, own in zip(places.stores.names, labels, strict=True):
        if len(own) > 1:
            if not store:
                raise InputError(
                    f"{option(keyword)} describes stores, and none were found. Name them with {option('store')}."
                )
            raise InputError(
                f"Store {store!r} is in more than one {option(keyword)}: {listing(own)}. Give each store one."
            )
    return [own[0] if own else "" for own in labels]
