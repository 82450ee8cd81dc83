"""Judge the numbers of a group: refuse what is not a price or a quantity, and find each item's cost."""

import math

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.common.errors import InputError
from pbexp.data.tables.sales import Ledger, Sales
from pbexp.data.tables.table import Column


def check_cells(ledger: Ledger, sales: Sales) -> None:
    """Refuse the first entry whose price is not a positive number or whose units are not a number."""
    layout = ledger.layout
    for what, columns, faulty, needed in (
        ("price", layout.prices, ~(sales.price > 0), "a positive number"),
        ("units", layout.units, np.isnan(sales.units), "a number (0 if none were sold)"),
    ):
        if faulty.any():
            first, others = int(np.argmax(faulty)), int(faulty.sum()) - 1
            raise InputError(
                _describe(ledger, what, columns, sales.item[first], sales.row[first])
                + f", where {needed} is needed"
                + (f" ({others:,} more like it)" if others else "")
                + ". Correct it, or blank both the price and the units to leave that period out."
            )
        _check_measures(ledger, sales, columns)


def latest_costs(ledger: Ledger, sales: Sales, items: Ints) -> Floats:
    """Each item's cost at the last time that has one; the mean, where pooled stores give several."""
    order = np.argsort(sales.item, kind="stable")
    groups = np.split(order, np.searchsorted(sales.item[order], items[1:]))
    return np.array([_latest_cost(ledger, sales.take(group)) for group in groups])


def _latest_cost(ledger: Ledger, sales: Sales) -> float:
    item = sales.item[0]
    column = ledger.column(ledger.layout.costs, item)
    given = sales.take(~ledger.readings[column].blank[sales.row])
    if not given.row.size:
        raise InputError(
            f"Item {ledger.items[item]!r} has no cost in column {column.name!r}. "
            "Fill in at least its latest cost, or pick other items with --items."
        )
    rows = given.row[given.time == given.time.max()]
    costs = ledger.values[column][rows]
    if (faulty := rows[~(costs >= 0)]).size:
        described = _describe(ledger, "cost", ledger.layout.costs, item, faulty[0])
        raise InputError(f"{described}, where a number of 0 or more is needed. Correct it or blank it.")
    return float(costs.min() + math.fsum((costs - costs.min()) / len(costs)))


def _check_measures(ledger: Ledger, sales: Sales, columns: list[Column]) -> None:
    """An item priced now in $ and now in € would be misread."""
    for index, column in enumerate(columns):
        if (measures := ledger.readings[column].measures) is None:
            continue
        marked = sales.take((measures[sales.row] > 0) & ((sales.item == index) | (len(columns) == 1)))
        _, firsts, item = np.unique(marked.item, return_index=True, return_inverse=True)
        first_rows = marked.row[firsts][item]
        for entry in np.flatnonzero(measures[marked.row] != measures[first_rows])[:1]:
            row, first = marked.row[entry], first_rows[entry]
            raise InputError(
                f"Item {ledger.items[marked.item[entry]]!r} has {column.text(first)!r} in row "
                f"{ledger.table.row_numbers[first]} but {column.text(row)!r} in "
                f"{ledger.table.place(row, column)}. Convert them to one currency or unit."
            )


def _describe(ledger: Ledger, what: str, columns: list[Column], item: int, row: int) -> str:
    column = ledger.column(columns, item)
    found = f"{what} {column.text(row)!r}" if column.text(row) else f"no {what}"
    return f"Item {ledger.items[item]!r} has {found} in {ledger.table.place(row, column)}"
