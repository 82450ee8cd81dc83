"""Judge the numbers of a group: leave out a few that are not a price or a quantity, and refuse many."""

import numpy as np

from pbexp.common.arrays import Bools
from pbexp.common.errors import InputError
from pbexp.reading.cells import readings_of
from pbexp.reading.rows.entries import Entries, are_few
from pbexp.reading.rows.ledger import Ledger
from pbexp.reading.table import Column


def sound_entries(ledger: Ledger, entries: Entries) -> tuple[Bools, list[str]]:
    """The entries that have a positive price and a number of units, and warnings about the others."""
    layout = ledger.layout
    # Where nothing was sold, an average price comes out as 0, blank or an error.
    idle = (entries.units == 0) & ~(entries.price > 0) & ~(entries.price < 0)
    sound, warnings = ~entries.blank & ~idle, _about_idle(ledger, entries, idle)
    filled = int(sound.sum())
    if not filled:
        raise InputError("No row has a price or units. Fill them in, or name other columns with --price and --units.")
    rules = [
        ("price", layout.prices, ~(entries.price > 0), "a positive number"),
        ("units", layout.units, np.isnan(entries.units), "a number (0 if none were sold)"),
    ]
    if layout.revenues:  # last, since it also fails for a fault of its divisor
        _, columns, faulty, _ = rules.pop(0 if layout.revenues is layout.prices else 1)
        rules.append(("revenue", columns, faulty, "a number with the sign of its units"))
    # Among receipts, free samples and stock corrections may be many.
    free = (entries.price == 0) & (ledger.places.duplicates == "sum") & (entries.price > 0).any()
    for what, columns, faulty, needed in rules:
        if (faulty := faulty & sound).any():
            first, others = int(np.argmax(faulty)), int(faulty.sum()) - 1
            found = describe(ledger, what, columns, entries.item[first], entries.row[first])
            found += f", where {needed} is needed{_more_like_it(others)}"
            if not are_few(int((faulty & ~free).sum()), filled):
                raise InputError(
                    f"{found}. Correct it, or blank both the {rules[0][0]} and the {rules[1][0]} to leave it out."
                )
            warnings.append(f"{found}. {'They were' if others else 'It was'} left out.")
            sound &= ~faulty
        _check_measures(ledger, entries, sound, columns)
    return sound, warnings


def short_rows(ledger: Ledger, entries: Entries) -> list[str]:
    """Some programs leave out a row's last cells when they are blank, but a lost cell looks the same."""
    table = ledger.table
    if table.short is None or not (rows := np.unique(entries.row[table.short[entries.row]])).size:
        return []
    more = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
    return [
        f"Row {table.row_numbers[rows[0]]}{more} has fewer cells than the header. The missing cells were "
        "taken to be the last ones: check that no other is lost."
    ]


def _about_idle(ledger: Ledger, entries: Entries, idle: Bools) -> list[str]:
    if not idle.any():
        return []
    first, others = int(np.argmax(idle)), int(idle.sum()) - 1
    return [
        f"Item {ledger.items[entries.item[first]]!r} has 0 units and no price in row "
        f"{ledger.table.row_numbers[entries.row[first]]}{_more_like_it(others)}, which was taken as blank. "
        "If it was on sale, fill in its price."
    ]


def _check_measures(ledger: Ledger, entries: Entries, sound: Bools, columns: list[Column]) -> None:
    """An item priced now in $ and now in € would be misread."""
    for index, column in enumerate(columns):
        if (measures := readings_of(column).measures) is None:
            continue
        marked = entries.take(sound & (measures[entries.row] > 0) & ((entries.item == index) | (len(columns) == 1)))
        _, firsts, item = np.unique(marked.item, return_index=True, return_inverse=True)
        first_rows = marked.row[firsts][item]
        for entry in np.flatnonzero(measures[marked.row] != measures[first_rows])[:1]:
            row, first = marked.row[entry], first_rows[entry]
            raise InputError(
                f"Item {ledger.items[marked.item[entry]]!r} has {column.text(first)!r} in row "
                f"{ledger.table.row_numbers[first]} but {column.text(row)!r} in "
                f"{ledger.table.place(row, column)}. Convert them to one currency or unit."
            )


def _more_like_it(others: int) -> str:
    return f" ({others:,} more like it)" if others else ""


def describe(ledger: Ledger, what: str, columns: list[Column], item: int, row: int) -> str:
    """What an item has in a cell, and where."""
    column = ledger.column(columns, item)
    found = f"{what} {column.text(row)!r}" if column.text(row) else f"no {what}"
    return f"Item {ledger.items[item]!r} has {found} in {ledger.table.place(row, column)}"
