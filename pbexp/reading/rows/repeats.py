"""Find the columns that tell repeated rows apart, and the options that use them."""

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.common.dialect import option, options
from pbexp.common.errors import InputError, NeedsOptions
from pbexp.reading.labels import combine, count_distinct
from pbexp.reading.names import is_person, is_place
from pbexp.reading.rows.entries import Entries
from pbexp.reading.rows.ledger import Ledger
from pbexp.reading.rows.mix import explained_items, may_be_key, readings_with
from pbexp.reading.table import Column

_SAMPLE = 200_000
_NEARLY_ALL = 0.95


def refusal(ledger: Ledger, entries: Entries, repeated: Entries, slots: Ints, can_drop: bool) -> InputError:
    """`repeated` are those of the entries that share one of `slots` with another, in order of slot."""
    first, layout = int(np.argmin(repeated.row)), ledger.layout
    numbers = np.sort(ledger.table.row_numbers[repeated.row[slots == slots[first]]])
    rows = ", ".join(map(str, numbers[:4])) + (", ..." if len(numbers) > 4 else "")
    subject = f"item {ledger.items[repeated.item[first]]!r} in " if layout.item else ""
    cause = f"{len(numbers):,} rows ({rows}) are for {subject}{ledger.period_name(repeated.row[first])}"
    if (periods := count_distinct(repeated.place)) > 1:
        cause += f" (one of {periods:,} periods with repeats)"
    priced = entries.take(entries.price > 0)
    columns = _explanation(ledger, repeated.row[:_SAMPLE], combine([slots[:_SAMPLE]]))
    columns = columns or _partial_explanation(ledger, priced)
    if columns and (guesses := readings_with(ledger, priced, columns)):
        names = " and ".join(repr(column.name) for column in columns)
        ways = " or ".join(map(options, guesses))
        apart = not layout.by and len(columns) == 1 and "store" in guesses[-1]
        ways += f", or {option('by', columns[0].name)} to price each on its own" if apart else ""
        return NeedsOptions(f"{cause}: they differ in {names}. Add {ways}.", *guesses)
    remedy = f"{option('duplicates', 'sum')} to add them up"
    if can_drop:
        remedy = f"{option('duplicates', 'drop')} to leave out such periods, or {remedy}"
    if not layout.item and not layout.items:
        return InputError(f"{cause}. Either name the column of items with {option('item')}, or add {remedy}.")
    return NeedsOptions(f"{cause}. Either correct them, or add {remedy}.", {"duplicates": "sum"})


def _partial_explanation(ledger: Ledger, entries: Entries) -> list[Column]:
    """Rows may be repeated even within an outlet. So a column will do that tells only some apart, if it is named for a
    place or explains most of the prices.
    """
    slots = combine([entries.slots(len(ledger.items))])
    keys = [each for each in ledger.unused if may_be_key(each) and not is_person(each.name)]
    keys = [each for each in keys if count_distinct(slots, each.labels.codes[entries.row]) > count_distinct(slots)]
    if places := [column for column in keys if is_place(column.name)]:
        return places[:1]
    explained = explained_items(ledger, entries, [] if ledger.layout.items else keys)
    return [column for column, items in explained.items() if items[entries.item].mean() > 0.5][:1]


def _explanation(ledger: Ledger, rows: Ints, slots: Ints) -> list[Column]:
    """The fewest columns of few values that together tell nearly all the repeats apart, as a store's name does."""
    deepest = np.bincount(slots).max()
    if 2 * deepest >= len(rows):
        return []
    codes = {column: Column(column.name, column.cells.take(rows)).distinct[0] for column in ledger.unused}
    values = {column: count_distinct(each) for column, each in codes.items()}
    candidates = sorted((column for column in codes if values[column] <= 2 * deepest), key=values.__getitem__)
    chosen: list[Column] = []
    while candidates and len(chosen) < 3:
        told = {column: count_distinct(slots, codes[column]) for column in candidates}
        enough = [column for column in candidates if told[column] >= _NEARLY_ALL * len(rows)]
        if enough:
            return [*chosen, enough[0]]
        chosen.append(max(candidates, key=told.__getitem__))
        candidates.remove(chosen[-1])
        slots = combine([slots, codes[chosen[-1]]])
    return []
