"""Judge the numbers of a group: leave out a few that are not a price or a quantity, and refuse many."""

import numpy as np

from pbexp.common.arrays import Bools
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.findings import Finding
from pbexp.reading.cells import readings_of
from pbexp.reading.rows.entries import Entries, are_few
from pbexp.reading.rows.ledger import Ledger
from pbexp.reading.table import Column


def sound_entries(ledger: Ledger, entries: Entries) -> tuple[Bools, list[Finding]]:
    """The entries that have a positive price and a number of units, and warnings about the others."""
    layout = ledger.layout
    # Where nothing was sold, an average price comes out as 0, blank or an error.
    idle = (entries.units == 0) & ~(entries.price > 0) & ~(entries.price < 0)
    sound, findings = ~entries.blank & ~idle, _about_idle(ledger, entries, idle)
    filled = int(sound.sum())
    if not filled:
        raise InputError(
            f"No row has a price or units. Fill them in, or name other columns with {option('price')} and "
            f"{option('units')}."
        )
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
            cell = describe(ledger, what, columns, entries.item[first], entries.row[first])
            if not are_few(int((faulty & ~free).sum()), filled):
                more = f" ({others:,} more like it)" if others else ""
                raise InputError(
                    f"{cell}, where {needed} is needed{more}. Correct it, or blank both the {rules[0][0]} and the "
                    f"{rules[1][0]} to leave it out."
                )
            figures = {"cell": cell, "needed": needed, "others": others}
            findings.append(Finding("faulty_cells", (ledger.items[entries.item[first]],), figures=figures))
            sound &= ~faulty
        _check_measures(ledger, entries, sound, columns)
    return sound, findings


def short_rows(ledger: Ledger, entries: Entries) -> list[Finding]:
    """Some programs leave out a row's last cells when they are blank, but a lost cell looks the same."""
    table = ledger.table
    if table.short is None or not (rows := np.unique(entries.row[table.short[entries.row]])).size:
        return []
    return [Finding("short_rows", figures={"row": int(table.row_numbers[rows[0]]), "others": len(rows) - 1})]


def _about_idle(ledger: Ledger, entries: Entries, idle: Bools) -> list[Finding]:
    if not idle.any():
        return []
    first, others = int(np.argmax(idle)), int(idle.sum()) - 1
    item, row = ledger.items[entries.item[first]], int(ledger.table.row_numbers[entries.row[first]])
    return [Finding("idle_cells", (item,), figures={"item": item, "row": row, "others": others})]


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


def describe(ledger: Ledger, what: str, columns: list[Column], item: int, row: int) -> str:
    """What an item has in a cell, and where."""
    column = ledger.column(columns, item)
    found = f"{what} {column.text(row)!r}" if column.text(row) else f"no {what}"
    if ledger.discount and columns is ledger.layout.prices:
        discounts = ledger.discount.columns
        if (off := discounts[item if len(discounts) > 1 else 0]) and off.text(row):
            found += f" less a discount of {off.text(row)!r}"
    return f"Item {ledger.items[item]!r} has {found} in {ledger.table.place(row, column)}"
