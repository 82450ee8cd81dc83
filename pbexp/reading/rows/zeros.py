"""Tell "sold nothing" from "not on sale", where an item has no row in a period."""

from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.findings import Finding
from pbexp.panel.absences import Absences
from pbexp.reading.rows.duplicates import RECEIPTS
from pbexp.reading.rows.entries import Entries, Key
from pbexp.reading.rows.opening import SINGLES, after_change
from pbexp.reading.rows.places import Places
from pbexp.sales.history import MAX_CELLS, MAX_ITEMS

_FEW_ZEROS = 250_000  # take a tenth of a second
_ZEROS_A_ROW = 4  # beyond those, so that memory follows the rows of the file


def with_zeros(
    entries: Entries, opened: Ints, unknown: Entries, places: Places, unlisted: bool
) -> tuple[Entries, list[Finding]] | None:
    """The entries, in order, with 0 units at the standing price wherever an item was on sale without a row.

    `opened` are the places in which the shop was open, in order, and `unknown` the entries that were left out.
    `unlisted` says that the file has no rows for its zeros. None where they are too many to fill in.
    """
    stores, items = len(places.stores.names), np.flatnonzero(np.bincount(entries.item))
    if places.missing == "gap" or len(entries) == len(opened) * len(items) or not (unlisted or _sells_few(entries)):
        return entries, []
    order = np.argsort(opened % stores, kind="stable")
    by_store = opened[order]
    absences = Absences.of(entries.item, np.argsort(order)[np.searchsorted(opened, entries.place)], by_store % stores)
    between_rows = absences.following >= 0  # what comes after an item's last row may be its end
    sold_nothing = between_rows & unlisted
    if not places.missing:
        sales = entries.more.get(RECEIPTS, np.ones(len(entries))) if places.receipts else np.abs(entries.units)
        sold_nothing &= absences.could_be_chance(sales)
    if not _are_worth_filling(int(absences.length[sold_nothing].sum()), entries, len(items), places):
        return None
    zeros = _zeros(entries, absences, sold_nothing, by_store, places)
    width = int(max(items[-1], unknown.item.max(initial=0))) + 1
    zeros = zeros.take(~np.isin(zeros.slots(width), unknown.slots(width)))
    findings = []
    if len(zeros) and not places.missing:
        findings.append(Finding("absent_as_zero", figures={"count": len(zeros)}, remedy={"missing": "gap"}))
    if gaps := int(absences.length[between_rows & ~sold_nothing].sum()):
        findings.append(Finding("absent_as_gap", figures={"count": gaps}, remedy={"missing": "zero"}))
    return _joined(entries, zeros, width), findings


def _are_worth_filling(zeros: int, entries: Entries, items: int, places: Places) -> bool:
    """A catalogue is added up before its zeros are needed, so only the paper's methods need very many."""
    if zeros <= _FEW_ZEROS:
        return True
    if items > MAX_ITEMS or zeros > MAX_CELLS:
        return False
    return places.missing == "zero" or zeros <= _ZEROS_A_ROW * len(entries)


def omits_zeros(entries: Entries) -> bool:
    """Whether the file leaves out its zeros: an item that often sells a single unit would sometimes sell none."""
    singles = np.bincount(entries.item[entries.units == 1], minlength=1).max()
    return bool(singles >= SINGLES and (entries.units != 0).all() and (entries.units % 1 == 0).all())


def _sells_few(entries: Entries) -> bool:
    """Whether a missing row could well be a 0."""
    return bool((entries.units != 0).all() and (entries.units <= 2).any())


def _zeros(entries: Entries, absences: Absences, runs: Bools, by_store: Ints, places: Places) -> Entries:
    """For each period of these runs, a copy of the entry before it, or after it once the price is due to change."""
    stores, (before, empty) = len(places.stores.names), absences.places_in(runs)
    place, after, period = by_store[empty], absences.following[before], entries.place // stores
    changed = (absences.following >= 0) & (entries.price != entries.price[absences.following])
    changes = period[changed], period[absences.following[changed]]
    is_new = after_change(places.calendar, changes, period[before], place // stores) & changed[before]
    return replace(entries.take(np.where(is_new, after, before)), place=place)


def _joined(entries: Entries, zeros: Entries, width: int) -> Entries:
    """`zeros` are copies of the entries beside each absence, in their new places."""

    def both(first: Floats | Ints | Bools, second: Floats | Ints | Bools) -> np.ndarray:
        return np.concatenate([first, second])

    joined = Entries(
        both(entries.row, zeros.row),
        both(entries.item, zeros.item),
        both(entries.place, zeros.place),
        both(entries.price, zeros.price),
        both(entries.units, np.zeros(len(zeros))),
        both(entries.blank, zeros.blank),
        {key: both(values, _while_unsold(key, entries, zeros)) for key, values in entries.more.items()},
    )
    return joined.take(np.argsort(joined.slots(width), kind="stable"))


def _while_unsold(key: Key, entries: Entries, zeros: Entries) -> Floats:
    """What all items share in a period, such as a holiday, is that period's. Anything else stands, like the price."""
    if key[0] in ("spread", "bulk"):
        return np.full(len(zeros), np.nan)
    values = entries.more[key]
    firsts = np.searchsorted(entries.place, entries.place)
    shared = (firsts != np.arange(len(entries))).any() and np.array_equal(values, values[firsts], equal_nan=True)
    if key[0] not in ("control", "unused", "exposure") or not shared:
        return zeros.more[key]
    beside = np.searchsorted(entries.place, zeros.place).clip(max=len(entries) - 1)
    return np.where(entries.place[beside] == zeros.place, values[beside], np.nan)
