"""Judge the numbers of a group: refuse what is not a price or a quantity, and find each item's cost."""

import math
from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.common.errors import InputError
from pbexp.reading.limits import Limits
from pbexp.reading.rows.ledger import Ledger, Sales
from pbexp.reading.table import Column


def without_idle(ledger: Ledger, sales: Sales) -> tuple[Sales, list[str]]:
    """Where nothing was sold, an average price comes out as 0, blank or an error. Such an entry counts as blank."""
    idle = (sales.units == 0) & ~(np.abs(sales.price) > 0)
    if not idle.any():
        return sales, []
    first, others = int(np.argmax(idle)), int(idle.sum()) - 1
    warning = (
        f"Item {ledger.items[sales.item[first]]!r} has 0 units and no price in row "
        f"{ledger.table.row_numbers[sales.row[first]]}{_more_like_it(others)}, which was taken as blank. "
        "If it was on sale, fill in its price."
    )
    return replace(sales, blank=sales.blank | idle), [warning]


def check_cells(ledger: Ledger, sales: Sales) -> None:
    """Refuse the first entry whose price is not a positive number or whose units are not a number."""
    layout = ledger.layout
    rules = [
        ("price", layout.prices, ~(sales.price > 0), "a positive number"),
        ("units", layout.units, np.isnan(sales.units), "a number (0 if none were sold)"),
    ]
    if layout.revenues:  # last, since it also fails for a fault of its divisor
        _, columns, faulty, _ = rules.pop(0 if layout.revenues is layout.prices else 1)
        rules.append(("revenue", columns, faulty, "a number with the sign of its units"))
    for what, columns, faulty, needed in rules:
        if faulty.any():
            first, others = int(np.argmax(faulty)), int(faulty.sum()) - 1
            raise InputError(
                _describe(ledger, what, columns, sales.item[first], sales.row[first])
                + f", where {needed} is needed{_more_like_it(others)}. "
                + f"Correct it, or blank both the {rules[0][0]} and the {rules[1][0]} to leave that period out."
            )
        _check_measures(ledger, sales, columns)


def latest_costs(ledger: Ledger, sales: Sales, items: Ints, limits: Limits) -> Floats:
    """Each item's cost in `limits`, or else at the last time that has one: the mean, if pooled stores give several."""
    order = np.argsort(sales.item, kind="stable")
    groups = np.split(order, np.searchsorted(sales.item[order], items[1:]))
    return np.array([_latest_cost(ledger, sales.take(group), limits) for group in groups])


def _latest_cost(ledger: Ledger, sales: Sales, limits: Limits) -> float:
    item = sales.item[0]
    if (cost := limits.of(ledger.items[item]).cost) is not None:
        return cost
    column = ledger.column(ledger.layout.costs, item)
    given = sales.take(~ledger.readings[column].blank[sales.row])
    if not given.row.size:
        raise InputError(
            f"Item {ledger.items[item]!r} has no cost in column {column.name!r}. "
            "Fill in at least its latest cost, give it in --limits, or pick other items with --items."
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


def _more_like_it(others: int) -> str:
    return f" ({others:,} more like it)" if others else ""


def _describe(ledger: Ledger, what: str, columns: list[Column], item: int, row: int) -> str:
    column = ledger.column(columns, item)
    found = f"{what} {column.text(row)!r}" if column.text(row) else f"no {what}"
    return f"Item {ledger.items[item]!r} has {found} in {ledger.table.place(row, column)}"
