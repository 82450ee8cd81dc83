"""Each item's latest cost."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.reading.cells import readings_of
from pbexp.reading.rows.entries import Entries
from pbexp.reading.rows.faults import describe
from pbexp.reading.rows.ledger import Ledger

KnownCost: TypeAlias = Callable[[str], float | None]  # an item's cost, if it is given elsewhere


def latest_costs(ledger: Ledger, entries: Entries, items: Ints, known_cost: KnownCost) -> Floats:
    """Each item's known cost, or else that at the last time that has one: the mean, if pooled stores give several."""
    order = np.argsort(entries.item, kind="stable")
    groups = np.split(order, np.searchsorted(entries.item[order], items[1:]))
    return np.array([_latest_cost(ledger, entries.take(group), known_cost) for group in groups])


def _latest_cost(ledger: Ledger, entries: Entries, known_cost: KnownCost) -> float:
    item = entries.item[0]
    if (cost := known_cost(ledger.items[item])) is not None:
        return cost
    column = ledger.column(ledger.layout.costs, item)
    given = entries.take(~readings_of(column).blank[entries.row])
    if not len(given):
        raise InputError(
            f"Item {ledger.items[item]!r} has no cost in column {column.name!r}. "
            f"Fill in at least its latest cost, give it in {option('limits')}, or pick other items with "
            f"{option('items')}."
        )
    periods = given.place // len(ledger.places.stores.names)
    rows = given.row[periods == periods.max()]
    costs = ledger.values[column][rows]
    if (faulty := rows[~(costs >= 0)]).size:
        described = describe(ledger, "cost", ledger.layout.costs, item, faulty[0])
        raise InputError(f"{described}, where a number of 0 or more is needed. Correct it or blank it.")
    return float(costs.min() + math.fsum((costs - costs.min()) / len(costs)))
