"""Items and stores that only add up the others."""

import numpy as np

from pbexp.common.arrays import Bools, Ints
from pbexp.reading.names import is_total
from pbexp.reading.rows.entries import Entries, renumbered
from pbexp.reading.rows.ledger import Ledger

_ROUNDED = 0.005  # by how much a total may differ from the sum of its rounded parts


def without_subtotals(ledger: Ledger, entries: Entries) -> tuple[Entries, list[str]]:
    """An item whose units are the sum of the others' in every period is no item, whatever its name. Nor is such a
    store, unless the user named the stores.
    """
    warnings, stores = [], ledger.places.stores.names
    if (total := _total(entries, entries.item, entries.place, ledger.items)) is not None:
        warnings.append(
            f"Left out {ledger.items[entries.item[np.argmax(total)]]!r}, whose units add up the other items'."
        )
        entries = entries.take(~total)
    if len(stores) > 1 and not ledger.layout.stores:
        period, store = np.divmod(entries.place, len(stores))
        if (total := _total(entries, store, period, stores)) is not None:
            warnings.append(f"Left out {stores[store[np.argmax(total)]]!r}, whose units add up the other stores'.")
            entries = entries.take(~total)
    return entries, warnings


def pooled_totals(ledger: Ledger, entries: Entries) -> list[str]:
    """A store called 'Total' may be a real one, so it stays."""
    return [
        f"{column.name} {name!r} was pooled with the others. If it adds them up, delete its rows."
        for column in ledger.places.store_columns
        for name in filter(is_total, column.labels.take(entries.row).names)
    ]


def _total(entries: Entries, codes: Ints, periods: Ints, names: list[str]) -> Bools | None:
    """The entries of the one of `codes` that adds up the others in each of `periods`, if there is one."""
    units = np.nan_to_num(entries.units) if np.isnan(entries.units).any() else entries.units
    totals = np.bincount(codes, units, minlength=1)
    largest = int(np.argmax(totals))
    if np.count_nonzero(totals) < 3 or not np.isclose(2 * totals[largest], totals.sum(), rtol=_ROUNDED, atol=0):
        return None
    own, period = codes == largest, renumbered(periods)[1]
    stated, others = np.bincount(period, units * own), np.bincount(period, units * ~own)
    no_chance = is_total(names[largest]) or len(np.unique(stated)) >= 10
    return own if no_chance and np.allclose(stated, others, rtol=_ROUNDED, atol=0) else None
