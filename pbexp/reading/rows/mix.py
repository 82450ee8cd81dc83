"""Does another column explain an item's prices? Then the "item" is several things, or is sold in several places, and
its changes of price are only a change of mix.
"""

import re
from typing import Any

import numpy as np
import pandas as pd

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import NeedsOptions, listing
from pbexp.reading.cells import folded, read_cells
from pbexp.reading.labels import combine, count_distinct, natural_key
from pbexp.reading.names import is_code, is_person, is_place, is_usual, time_unit, words
from pbexp.reading.notes import note
from pbexp.reading.rows.entries import Entries, are_few
from pbexp.reading.rows.ledger import Ledger
from pbexp.reading.table import Column
from pbexp.sales.where import RowCondition

_LEFT = 0.5  # the most of the movement from row to row that may remain within the column's values
_SIDE_BY_SIDE = 5  # times, that two of its values had different prices on one day; a promotion's never have
_MATERIAL = 0.02  # the mean step of log price from row to row; rounding stays below it
_MOST_VARIANTS = 12  # sizes or flavours of an item; a column that gives it more holds places or customers
_WIDESPREAD = 0.1  # of the rows; a few muddled items are no reason to refuse a catalogue
_AROUND = 9  # sales of an item, whose median is the price of that time
_SAMPLE = 1000
_VARIANT = re.compile(r"size|varia|flavou?r|colou?r|\bpack|weight|gram|grosse|taille")
_OF_THE_PRICE = re.compile("disc|promo|coupon|voucher|offer|rabatt")


def check_mix(ledger: Ledger, tolerated: bool) -> None:
    """Refuse to add up different things, with the options that tell them apart. If that is `tolerated`, only warn.

    Where no rows are added up, a column can show a mix only if it is named for a variant, and that too is a warning.
    """
    if ledger.layout.items:
        return
    is_added = ledger.places.duplicates == "sum"
    items = np.zeros(len(ledger.rows), dtype=np.int64) if ledger.item_codes is None else ledger.item_codes
    keys = (each for each in ledger.unused if (is_added or _is_variant(each)) and may_be_key(each))
    columns = [each for each in keys if count_distinct(items, each.labels.codes[ledger.rows]) > len(ledger.items)]
    if not columns:
        return
    entries = ledger.entries(np.flatnonzero(ledger.picked & (ledger.places.periods >= 0)))
    entries = entries.take(entries.price > 0)
    found = {column: mixed for column, mixed in explained_items(ledger, entries, columns).items() if mixed.any()}
    if not found:
        return
    column = max(found, key=lambda each: found[each][entries.item].sum())
    names = [ledger.items[item] for item in np.flatnonzero(found[column])]
    guesses = readings_with(ledger, entries, [column])
    guesses = guesses if ledger.layout.item else guesses[:1]  # some column must name the items
    if not guesses:
        note("mixed_items", _without_odd_payers(ledger, entries, column), names, column=column.name)
        return
    if tolerated or not is_added or found[column][entries.item].mean() < _WIDESPREAD:
        note("mixed_items", guesses[-1], names, column=column.name)
        return
    key = combine([ledger.series(entries), column.labels.codes[entries.row]])
    constant = count_distinct(key, np.unique(entries.price, return_inverse=True)[1]) == count_distinct(key)
    raise NeedsOptions(
        f"{column.name!r} explains the prices"
        + (f" of {listing(names)}" if ledger.layout.item else "")
        + ": the rows are of several things, and their average price moves with the mix."
        + (f" For any one {column.name!r}, no price ever changes." if constant else "")
        + f" Tell them apart, or add {option('duplicates', 'sum')} to add them up anyway.",
        *guesses,
    )


def explained_items(ledger: Ledger, entries: Entries, columns: list[Column]) -> dict[Column, Bools]:
    """For each column, the items whose price jumps from row to row, but far less among rows that agree in it."""
    count, day = len(ledger.items), ledger.days(entries)
    groups = [ledger.layout.by.labels.codes[entries.row]] if ledger.layout.by else []
    series = combine([ledger.series(entries), *groups])
    # Shuffled within a day, so that the order of the file does not matter.
    order = np.random.default_rng(0).permutation(len(entries))
    order = order[np.argsort(series[order] * (day.max(initial=0) + 1) + day[order], kind="stable")]
    row, item, series, day, logs = (
        entries.row[order],
        entries.item[order],
        series[order],
        day[order],
        np.log(entries.price[order]),
    )

    def steps(keys: Ints) -> tuple[Floats, Floats]:
        """For each item, the mean step from one row to the next with the same key, and the number of steps."""
        within = np.argsort(keys, kind="stable")
        follows = np.diff(keys[within]) == 0
        owner, sizes = item[within][1:][follows], np.abs(np.diff(logs[within]))[follows]
        pairs = np.bincount(owner, minlength=count).astype(np.float64)
        return np.bincount(owner, sizes, count) / pairs.clip(1), pairs

    movement, pairs = steps(series)
    differ_that_day = (np.diff(series) == 0) & (np.diff(day) == 0) & (np.abs(np.diff(logs)) > _MATERIAL)
    explained = {}
    for column in columns:
        codes = column.labels.codes[row]
        mixed = np.bincount(item[1:][differ_that_day & (np.diff(codes) != 0)], minlength=count) >= _SIDE_BY_SIDE
        if (mixed := (mixed | _is_variant(column)) & (movement > _MATERIAL)).any():
            remaining, recurring = steps(series * (codes.max() + 1) + codes)
            mixed &= (remaining < _LEFT * movement) & (recurring > pairs / 2)  # an order's number seldom recurs
        explained[column] = mixed
    return explained


def readings_with(ledger: Ledger, entries: Entries, columns: list[Column]) -> list[dict[str, Any]]:
    """The ways to take these columns for items or stores: one where their names or their values settle it."""
    layout = ledger.layout

    def role_of(column: Column) -> str | None:
        if layout.items or is_place(column.name) or "control" in map(folded, column.labels.names):  # a test's arms
            return "store"
        if not layout.item:
            return None
        if _implies(column, entries):
            return "item"
        variants = count_distinct(entries.item, column.labels.codes[entries.row])
        too_many = variants > _MOST_VARIANTS * count_distinct(entries.item)
        if too_many or not explained_items(ledger, entries, [column])[column].any():
            return "store"
        return "item" if _is_variant(column) else None

    def reading(items: list[Column]) -> dict[str, Any]:
        own = list(layout.item_parts or ([layout.item] if layout.item else []))
        if len(items) == 1 and _implies(items[0], entries):
            own = []
        stores = [column for column in columns if column not in items]
        named = {
            "item": own + items if items else [],
            "store": [*ledger.places.store_columns, *stores] if stores else [],
        }
        return {role: ",".join(column.name for column in each) for role, each in named.items() if each}

    roles = {column: role_of(column) for column in columns}
    items, unclear = ([column for column in columns if roles[column] == role] for role in ("item", None))
    choices = [[*items, column] for column in unclear]
    if layout.item or layout.items or len(columns) == 1 or not unclear:
        choices.append(items)
    if ledger.places.receipts and any(is_person(column.name) for column in columns):
        return []  # a till's customers are neither stores nor items
    possible = (each for each in choices if all(_is_filled(ledger, column) for column in columns if column not in each))
    return [reading(choice) for choice in possible]


def _is_filled(ledger: Ledger, column: Column) -> bool:
    """As a column of stores must be."""
    return are_few(int((~column.labels.where(bool)[ledger.rows]).sum()), len(ledger.rows))


def _without_odd_payers(ledger: Ledger, entries: Entries, column: Column) -> dict[str, Any]:
    """The option that leaves out those values of the column which pay other prices than the sales around them."""
    order = np.argsort(ledger.days(entries), kind="stable")
    logs = pd.Series(np.log(entries.price[order]))
    around = logs.groupby(ledger.series(entries)[order]).rolling(_AROUND, 1, center=True).median().droplevel(0)
    gaps = (logs - around).groupby(column.labels.codes[entries.row[order]]).median()
    odd = sorted((column.labels.names[code] for code in gaps.index[gaps.abs() > _MATERIAL]), key=natural_key)
    if not 0 < len(odd) <= _MOST_VARIANTS:
        return {"ignore": column.name}
    return {"where": str(RowCondition(column.name, tuple(odd), excludes=True))}


def _implies(column: Column, entries: Entries) -> bool:
    """Whether the column alone says which item a row is about, as a product's code does."""
    codes = column.labels.codes[entries.row]
    return count_distinct(entries.item) > 1 and count_distinct(entries.item, codes) == count_distinct(codes)


def _is_variant(column: Column) -> bool:
    return bool(_VARIANT.search(words(column.name)))


def may_be_key(column: Column) -> bool:
    """Texts, or numbers that are named as sizes or codes. Any other may be an amount, which follows from the price."""
    name = words(column.name)
    if time_unit(column.name) or is_usual("order", column.name) or _OF_THE_PRICE.search(name):
        return False
    reading = read_cells(column.part(0, _SAMPLE))
    if not (reading.numeric | reading.blank).all():
        return True
    return bool(_is_variant(column) or (is_code(column.name) and (np.nan_to_num(reading.point) % 1 == 0).all()))
