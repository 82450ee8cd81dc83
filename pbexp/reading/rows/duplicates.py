"""Periods that have an item more than once: refuse them, leave them out, or add them up."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.findings import Finding
from pbexp.reading.labels import combine, count_distinct
from pbexp.reading.rows.entries import Entries, Key
from pbexp.reading.rows.ledger import Ledger
from pbexp.reading.rows.list_prices import bulk_discounts, list_prices, means
from pbexp.reading.rows.repeats import refusal

RECEIPTS: Key = ("receipts", "")  # how many rows an entry adds up
_RARE = 0.01  # the share of periods that may be left out for their repeats, unasked


def at_list_prices(ledger: Ledger, entries: Entries) -> tuple[Entries, list[Finding]]:
    """Receipts at their list prices, if the shop gives quantity discounts."""
    if not ledger.places.receipts:
        return entries, []
    listed = list_prices(ledger.series(entries), ledger.days(entries), entries.price, entries.units)
    if listed is None or not (changed := ~np.isclose(listed, entries.price)).any():
        return entries, []
    sold = entries.units.clip(0)
    figures = {
        "count": count_distinct(entries.item[changed]),
        "share": float(sold @ listed / (sold @ entries.price) - 1),
    }
    return replace(entries, price=listed), [Finding("quantity_discounts", figures=figures)]


def resolve_duplicates(ledger: Ledger, entries: Entries, categories: Collection[Key]) -> tuple[Entries, list[Finding]]:
    """The entries in order of place and item, with each pair at most once, and a warning if that took any change."""
    if entries.are_in_order():
        return entries, []
    slots, how = entries.slots(len(ledger.items)), ledger.places.duplicates
    # Sums round alike in any order of the rows.
    order = np.lexsort((entries.units, entries.price, slots)) if how == "sum" else np.argsort(slots, kind="stable")
    entries, slots = entries.take(order), slots[order]
    starts = np.concatenate([[True], slots[1:] != slots[:-1]])
    if starts.all():
        return entries, []
    slot = starts.cumsum() - 1
    repeated = np.bincount(slot)[slot] > 1
    places = np.unique(entries.place[repeated])
    first = ledger.period_name(entries.row[repeated].min())
    total = count_distinct(entries.place)
    which = {"count": len(places), "total": total, "first": first}
    if how == "sum":
        is_news = ledger.places.days is None  # that a day has several receipts, or a week several days, is none
        findings = [Finding("repeats_added", figures=which)] if is_news else []
        summed = _summed(entries, slot, ledger.days(entries), categories)
        return summed if ledger.places.receipts else _with_exposures_added(summed), findings
    kept = ~np.isin(entries.place, places)
    if (how == "drop" and kept.any()) or len(places) <= _RARE * total:
        return entries.take(kept), [Finding("repeats_dropped", figures=which, remedy={"duplicates": "sum"})]
    raise refusal(ledger, entries, entries.take(repeated), slot[repeated], can_drop=bool(kept.any()))


def _summed(entries: Entries, slot: Ints, day: Ints, categories: Collection[Key]) -> Entries:
    """Each slot's units, at their volume-weighted price. A slot's entries are in order of price."""
    starts = np.flatnonzero(np.diff(slot, prepend=-1))
    merged = entries.take(starts)
    # Measured from the lowest price, so that a price that never changes stays exactly constant.
    excess = entries.price - merged.price[slot]
    highest = np.maximum.reduceat(excess, starts)
    price = merged.price + _weighted_means(slot, excess, entries.units, highest)
    more = {key: _merged(key, values, slot, starts, key in categories) for key, values in entries.more.items()}
    more[RECEIPTS] = np.bincount(slot).astype(np.float64)
    more["spread", ""] = highest / price
    more["bulk", ""] = _bulk(entries, slot, day)
    return replace(merged, price=price, units=np.bincount(slot, entries.units).astype(np.float64), more=more)


def _with_exposures_added(entries: Entries) -> Entries:
    """The visitors of seven days are the sum of each day's. Receipts only repeat their day's, and keep the mean."""
    added = {key: values * entries.more[RECEIPTS] for key, values in entries.more.items() if key[0] == "exposure"}
    return replace(entries, more={**entries.more, **added})


def _weighted_means(slot: Ints, excess: Floats, units: Floats, highest: Floats) -> Floats:
    """A return cancels its sale. Where that would give a price never charged, it counts like a sale instead."""
    net, gross, plain = (means(slot, excess, weights) for weights in (units, np.abs(units), np.ones(len(slot))))
    charged = np.abs(net - net.clip(0, highest)) <= 1e-9 * highest
    return np.where(charged, net.clip(0, highest), np.where(np.isnan(gross), plain, gross))


def _bulk(entries: Entries, slot: Ints, day: Ints) -> Floats:
    """Only the orders of one day are compared. That cheaper days sell more is demand."""
    daily = combine([slot, day])
    discounts = bulk_discounts(daily, entries.price, entries.units)[daily]
    return means(slot, np.nan_to_num(discounts), ~np.isnan(discounts))


def _merged(key: Key, values: Floats, slot: Ints, starts: Ints, is_category: bool) -> Floats:
    """The least stock, the commonest category, and the mean of anything else."""
    lowest = np.fmin.reduceat(values, starts)
    if key[0] == "stock":
        return lowest
    if is_category:
        votes = [np.bincount(slot, values == level) for level in range(int(np.nan_to_num(values).max()) + 1)]
        return np.argmax(votes, axis=0).astype(np.float64)
    return lowest + means(slot, np.nan_to_num(values - lowest[slot]), ~np.isnan(values))
