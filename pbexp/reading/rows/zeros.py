"""Tell "sold nothing" from "not on sale", where an item has no row in a period."""

from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.errors import counted
from pbexp.demand.history import check_size
from pbexp.reading.rows.duplicates import RECEIPTS
from pbexp.reading.rows.entries import Entries, Key, renumbered
from pbexp.reading.rows.places import Places

_SINGLES = 5  # periods with one unit, after which a file without any 0 is taken to omit them
_BY_CHANCE = 25  # the most sales that an absence may have cost at the item's usual rate


def with_zeros(entries: Entries, opened: Ints, unknown: Entries, places: Places) -> tuple[Entries, list[str]]:
    """The entries, in order, with 0 units at the standing price wherever an item was on sale without a row.

    `opened` are the places that have a row of any item, in order, and `unknown` the entries that were left out.
    """
    stores, summed, missing = len(places.stores.names), places.receipts, places.missing
    items = np.flatnonzero(np.bincount(entries.item))
    if missing == "gap" or len(entries) == len(opened) * len(items):
        return entries, []
    if not (missing or summed or omits_zeros(entries)):
        count = int(_absences(entries, opened, stores)[2].sum()) if _sells_few(entries) else 0
        warning = (
            f"{counted(count, 'time')}, an item has no row in a period between its first and its last. "
            "That was taken for a gap; if it sold nothing, add --missing zero."
        )
        return entries, [warning] if count else []
    by_store, (before, start, length) = _by_store(opened, stores), _absences(entries, opened, stores)
    chance = _rates(entries, stores, before, length, summed) * length <= (np.inf if missing else _BY_CHANCE)
    gaps, length = int(length[~chance].sum()), length * chance
    check_size(-(-int(length.sum()) // len(items)), len(items))
    offsets = np.arange(length.sum()) - (length.cumsum() - length).repeat(length)
    zeros = replace(entries.take(before.repeat(length)), place=by_store[start.repeat(length) + offsets])
    width = int(max(items[-1], unknown.item.max(initial=0))) + 1
    zeros = zeros.take(~np.isin(zeros.slots(width), unknown.slots(width)))
    warnings = []
    if len(zeros) and not missing:
        warnings.append(
            f"{counted(len(zeros), 'time')}, an item has no row in a period while the shop was open. It was taken to "
            "have sold 0 at its last price; if it was not on sale, add --missing gap."
        )
    if gaps:
        warnings.append(
            f"{counted(gaps, 'time')}, an item has no row for longer than its usual sales make likely. It was taken "
            "not to be on sale; if it sold nothing, add --missing zero."
        )
    return _joined(entries, zeros, width), warnings


def omits_zeros(entries: Entries) -> bool:
    """Whether the file leaves out its zeros: an item that often sells a single unit would sometimes sell none."""
    singles = np.bincount(entries.item[entries.units == 1], minlength=1).max()
    return bool(singles >= _SINGLES and (entries.units != 0).all() and (entries.units % 1 == 0).all())


def _sells_few(entries: Entries) -> bool:
    """Whether a missing row could well be a 0."""
    return bool((entries.units != 0).all() and (entries.units <= 2).any())


def _by_store(opened: Ints, stores: int) -> Ints:
    return opened[np.argsort(opened % stores, kind="stable")]


def _absences(entries: Entries, opened: Ints, stores: int) -> tuple[Ints, Ints, Ints]:
    """For each entry but an item's last in its store: its index, and where the run of open periods without the item
    that follows it starts among the places by store, and how long that run is.
    """
    rank = np.argsort(np.argsort(opened % stores, kind="stable"))[np.searchsorted(opened, entries.place)]
    series = entries.item * stores + entries.place % stores
    order = np.argsort(series, kind="stable")
    followed = series[order[1:]] == series[order[:-1]]
    before, after = order[:-1][followed], order[1:][followed]
    return before, rank[before] + 1, rank[after] - rank[before] - 1


def _rates(entries: Entries, stores: int, before: Ints, length: Ints, summed: bool) -> Floats:
    """The receipts, or else the units, that the item of each absence sells in an open period of that store."""
    series = renumbered(entries.item * stores + entries.place % stores)[1]
    sales = entries.more.get(RECEIPTS, np.ones(len(entries))) if summed else np.abs(entries.units)
    periods = np.bincount(series) + np.bincount(series[before], length, series.max() + 1)
    return np.asarray(np.bincount(series, sales) / periods)[series[before]]


def _joined(entries: Entries, zeros: Entries, width: int) -> Entries:
    """`zeros` are copies of the entry before each absence, in their new places."""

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
    if key[0] != "control" or not shared:
        return zeros.more[key]
    beside = np.searchsorted(entries.place, zeros.place).clip(max=len(entries) - 1)
    return np.where(entries.place[beside] == zeros.place, values[beside], np.nan)
