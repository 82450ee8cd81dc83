"""Each item's latest cost."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.findings import Finding
from pbexp.reading.cells import readings_of
from pbexp.reading.rows.entries import Entries
from pbexp.reading.rows.faults import describe
from pbexp.reading.rows.ledger import Ledger

KnownCost: TypeAlias = Callable[[str], float | None]  # an item's cost, if it is given elsewhere
_RECENT = 4  # periods


def without_uncosted(ledger: Ledger, entries: Entries, known_cost: KnownCost) -> tuple[Entries, list[Finding]]:
    """Lists of costs seldom keep what is no longer sold, so such items are left out. Any other needs a cost."""
    if not ledger.layout.costs:
        return entries, []
    blanks = np.array([readings_of(column).blank for column in ledger.layout.costs])
    costed = entries.item[~blanks[entries.item if len(blanks) > 1 else 0, entries.row]]
    lacking = [item for item in np.setdiff1d(entries.item, costed).tolist() if known_cost(ledger.items[item]) is None]
    if not lacking:
        return entries, []
    periods = entries.place // len(ledger.places.stores.names)
    recent = entries.item[(periods > periods.max() - _RECENT) & (entries.units > 0)]
    if needed := np.intersect1d(lacking, recent if len(costed) else lacking).tolist():
        first, *others = (ledger.items[item] for item in needed)
        raise InputError(
            f"Item {first!r} has no cost in column {ledger.column(ledger.layout.costs, needed[0]).name!r}"
            + (f", nor have {listing(others)}. " if others else ". ")
            + f"Fill in at least the latest cost, give it in {option('limits')}, or pick other items with "
            f"{option('items')}."
        )
    finding = Finding("ended_without_cost", tuple(ledger.items[item] for item in lacking))
    return entries.take(~np.isin(entries.item, lacking)), [finding]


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
    periods = given.place // len(ledger.places.stores.names)
    rows = given.row[periods == periods.max()]
    costs = ledger.values[column][rows]
    if (faulty := rows[~(costs >= 0)]).size:
        described = describe(ledger, "cost", ledger.layout.costs, item, faulty[0])
        raise InputError(f"{described}, where a number of 0 or more is needed. Correct it or blank it.")
    return float(costs.min() + math.fsum((costs - costs.min()) / len(costs)))
