"""Turn one group's rows into Sales."""

from dataclasses import replace

import numpy as np

from pbexp.advice.rules.grid import decimals_of
from pbexp.common.arrays import Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.findings import Finding
from pbexp.reading.cells import readings_of
from pbexp.reading.columns import about_summed_totals
from pbexp.reading.rows.costs import KnownCost, latest_costs, without_uncosted
from pbexp.reading.rows.divided import cents_of
from pbexp.reading.rows.duplicates import at_list_prices, resolve_duplicates
from pbexp.reading.rows.entries import Entries, Key
from pbexp.reading.rows.exposure import at_todays_exposure, exposed_entries
from pbexp.reading.rows.faults import short_rows, sound_entries
from pbexp.reading.rows.finish import as_sales
from pbexp.reading.rows.ledger import Ledger
from pbexp.reading.rows.open_prices import without_open_prices
from pbexp.reading.rows.opening import open_places
from pbexp.reading.rows.receipts import RECEIPTS
from pbexp.reading.rows.totals import pooled_totals, without_subtotals
from pbexp.reading.rows.zeros import omits_zeros, with_zeros
from pbexp.sales.history import MAX_ITEMS
from pbexp.sales.sales import Sales


def assemble(ledger: Ledger, positions: Ints, known_cost: KnownCost) -> Sales:
    """The sales in the ledger's rows at these positions."""
    sales = _assemble(ledger, positions, known_cost)
    if ledger.literally is None or len(sales.items) > MAX_ITEMS:  # it serves only the paper's methods
        return sales
    try:
        literal = _assemble(ledger.literally, positions, known_cost)
    except InputError as error:
        return replace(sales, literal=str(error))
    if literal.literal:
        return replace(sales, literal=literal.literal)
    return replace(sales, literal=literal, costs=literal.costs if literal.items == sales.items else sales.costs)


def _assemble(ledger: Ledger, positions: Ints, known_cost: KnownCost) -> Sales:
    positions = positions[ledger.places.periods[positions] >= 0]
    picked, others = positions[ledger.picked[positions]], positions[~ledger.picked[positions]]
    listed, subtotals = without_subtotals(ledger, ledger.entries(picked))
    sound, faults = sound_entries(ledger, listed)
    entries, unknown = listed.take(sound), listed.take(~sound)
    unsold = _unsold(ledger, unknown, _distinct(entries.item))
    entries, open_keys = (entries, []) if others.size or ledger.layout.items else without_open_prices(ledger, entries)
    entries, uncosted = without_uncosted(ledger, entries, known_cost)
    items = _distinct(entries.item)
    costs = latest_costs(ledger, entries, items, known_cost) if ledger.layout.costs else None

    entries, discounts = at_list_prices(ledger, entries)
    entries = replace(entries, more=_further_values(ledger, entries))
    single, duplicates = resolve_duplicates(
        ledger, entries, [each.key for each in (*ledger.extras, *ledger.spare) if each.levels]
    )
    dropped = np.setdiff1d(entries.place, single.place) if duplicates else items[:0]
    unlisted = ledger.places.missing == "zero" or ledger.places.receipts or omits_zeros(single)
    opened = open_places(ledger, positions, unlisted)
    opened = opened[~np.isin(opened, dropped)]
    filled = with_zeros(single, opened, unknown, ledger.places, unlisted)
    final, zeros = filled or (single, [])
    final, unexposed = exposed_entries(ledger, final)

    left_out = (*subtotals, *faults, *unsold, *open_keys, *uncosted, *unexposed)
    omitted = [] if ledger.item_codes is None else [ledger.items[item] for item in np.unique(ledger.item_codes[others])]
    sales = replace(
        as_sales(ledger, final),
        costs=None if costs is None else costs[np.isin(items, _distinct(final.item))],
        findings=(*_doubts(ledger, entries), *left_out, *discounts, *duplicates, *zeros),
        omitted=(*ledger.layout.omitted, *omitted),
        empty=len(np.setdiff1d(unknown.place, np.concatenate([final.place, dropped]))) if len(unknown) else 0,
        remedy=RECEIPTS.message if RECEIPTS in ledger.places.findings else "",
        decimals=_decimals(ledger, entries, single),
        omits_zeros=unlisted and ledger.places.missing != "gap",
    )
    sales = at_todays_exposure(sales, ledger, final)
    return sales if filled or len(items) > MAX_ITEMS else replace(sales, literal=_mostly_absent())


def _decimals(ledger: Ledger, charged: Entries, added: Entries) -> int | None:
    """Those of the shop's own prices, where dividing, discounting or averaging has given more."""
    if ledger.layout.revenues is ledger.layout.prices:
        return cents_of(charged.price, charged.units)
    if ledger.discount:
        return decimals_of(
            np.concatenate([readings_of(each).values(".")[charged.row] for each in ledger.layout.prices])
        )
    return decimals_of(charged.price) if len(added) < len(charged) else None


def _mostly_absent() -> str:
    return (
        "Most items have no row in most periods, and this method needs them all. If an item without a row sold "
        f"nothing, add {option('missing', 'zero')}."
    )


def _doubts(ledger: Ledger, entries: Entries) -> list[Finding]:
    doubts = [*ledger.findings, *ledger.places.findings, *short_rows(ledger, entries), *pooled_totals(ledger, entries)]
    doubts += [finding for each in ledger.extras for finding in each.findings]
    if ledger.places.duplicates == "sum":
        doubts += about_summed_totals(ledger.unused, _distinct(entries.row))
    return doubts


def _unsold(ledger: Ledger, unknown: Entries, items: Ints) -> list[Finding]:
    names = [ledger.items[item] for item in np.setdiff1d(unknown.item, items)]
    return [Finding("item_without_sales", tuple(names))] if names else []


def _distinct(codes: Ints) -> Ints:
    return np.flatnonzero(np.bincount(codes))


def _further_values(ledger: Ledger, entries: Entries) -> dict[Key, Floats]:
    more = {each.key: each.at(entries.row, entries.item) for each in (*ledger.extras, *ledger.spare)}
    if columns := [ledger.values[column] for column in ledger.layout.costs]:
        costs = columns[0][entries.row] if len(columns) == 1 else np.array(columns)[entries.item, entries.row]
        more["cost", ""] = np.where(costs >= 0, costs, np.nan)
    return more
