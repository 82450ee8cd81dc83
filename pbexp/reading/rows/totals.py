"""Items and stores that only add up the others."""

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.findings import Finding
from pbexp.reading.names import is_total, words
from pbexp.reading.rows.entries import Entries, renumbered
from pbexp.reading.rows.ledger import Ledger

_ROUNDED = 0.005  # by how much a total may differ from the sum of its rounded parts
_UNLISTED = 1.5  # times the listed stores' sales, which a total may reach with those that are not listed
_NO_CHANCE = 10  # periods


def without_subtotals(ledger: Ledger, entries: Entries) -> tuple[Entries, list[Finding]]:
    """An item whose units are the sum of the others' in every period is no item, whatever its name. Nor is such a
    store, unless the user named the stores.
    """
    findings, stores = [], ledger.places.stores.names
    if (total := _total(entries, entries.item, entries.place, ledger.items)) is not None:
        findings.append(_left_out(ledger.items[entries.item[np.argmax(total)]], "item"))
        entries = entries.take(~total)
    if len(stores) > 1 and not ledger.layout.stores:
        period, store = np.divmod(entries.place, len(stores))
        if (total := _total(entries, store, period, stores)) is not None:
            findings.append(_left_out(stores[store[np.argmax(total)]], "store"))
            entries = entries.take(~total)
    return entries, findings


def pooled_totals(ledger: Ledger, entries: Entries) -> list[Finding]:
    """A store that is called 'Total', or sells a little more than all others in every period, may be a real one, so
    it stays.
    """
    names = ledger.places.stores.names
    if len(names) < 2:
        return []
    period, store = np.divmod(entries.place, len(names))
    totals = np.bincount(store, entries.units)
    suspects = [names[each] for each in np.flatnonzero(totals) if _is_named_total(names[each])]
    stated, others = _beside_others(entries.units, store == np.argmax(totals), period)
    many = np.count_nonzero(totals) > 3 and len(stated) >= _NO_CHANCE
    if many and ((stated >= (1 - _ROUNDED) * others) & (stated <= _UNLISTED * others)).all():
        suspects.append(names[np.argmax(totals)])
    column = ", ".join(column.name for column in ledger.places.store_columns)
    return [Finding("total_added", figures={"column": column, "name": name}) for name in dict.fromkeys(suspects)]


def _is_named_total(name: str) -> bool:
    return any(map(is_total, name.split(", "))) or not {"total", "overall", "gesamt"}.isdisjoint(words(name).split())


def _beside_others(units: Floats, own: Bools, periods: Ints) -> tuple[Floats, Floats]:
    """In each period, the units of these entries and those of the rest."""
    period = renumbered(periods)[1]
    return np.bincount(period, units * own).astype(np.float64), np.bincount(period, units * ~own).astype(np.float64)


def _left_out(name: str, kind: str) -> Finding:
    return Finding("total_left_out", figures={"name": name, "kind": kind})


def _total(entries: Entries, codes: Ints, periods: Ints, names: list[str]) -> Bools | None:
    """The entries of the one of `codes` that adds up the others in each of `periods`, if there is one."""
    units = np.nan_to_num(entries.units) if np.isnan(entries.units).any() else entries.units
    totals = np.bincount(codes, units, minlength=1)
    largest = int(np.argmax(totals))
    if np.count_nonzero(totals) < 3 or not np.isclose(2 * totals[largest], totals.sum(), rtol=_ROUNDED, atol=0):
        return None
    own = codes == largest
    stated, others = _beside_others(units, own, periods)
    no_chance = is_total(names[largest]) or len(np.unique(stated)) >= _NO_CHANCE
    return own if no_chance and np.allclose(stated, others, rtol=_ROUNDED, atol=0) else None
