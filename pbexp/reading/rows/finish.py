"""The last step: entries that were judged and added up become Sales."""

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.reading.rows.entries import Entries, renumbered
from pbexp.reading.rows.ledger import Ledger
from pbexp.sales.sales import Control, Sales

_SAME = 0.995  # the share of variance in common, beyond which one column was worked out from the other


def as_sales(ledger: Ledger, entries: Entries) -> Sales:
    """With only the items, stores and periods that the entries have, and the usual controls that vary among them."""
    names = ledger.places.stores.names
    items, item = renumbered(entries.item)
    periods, period = renumbered(entries.place // len(names) if len(names) > 1 else entries.place)
    stores, store = renumbered(entries.place % len(names) if len(names) > 1 else np.zeros(len(item), dtype=np.int64))
    by_role = {role: values for (role, _), values in entries.more.items()}
    controls = {
        each.extra.name: Control(entries.more[each.key], each.levels, each.extra.asked)
        for each in ledger.extras
        if each.key[0] == "control" and (each.extra.asked or _varies(entries.more[each.key]))
    }
    aliases = {kind: tuple(labels[index] for index in items) for kind, labels in ledger.aliases.items()}
    return Sales(
        tuple(ledger.items[index] for index in items),
        tuple(names[index] for index in stores),
        ledger.places.calendar.take(periods),
        item,
        store,
        period,
        entries.price,
        entries.units,
        cost=by_role.get("cost"),
        stock=by_role.get("stock"),
        spread=by_role.get("spread"),
        bulk=by_role.get("bulk"),
        controls=controls,
        instruments={name: values for (role, name), values in entries.more.items() if role == "instrument"},
        zones=tuple(ledger.zones[index] for index in stores) if ledger.zones else None,
        arms=tuple(ledger.arms[index] for index in stores) if ledger.arms else None,
        categories=tuple(ledger.categories[index] for index in items) if ledger.categories else None,
        names=aliases.get("names"),
        codes=aliases.get("codes"),
        unused={
            each.extra.name: Control(entries.more[each.key], each.levels, asked=False, usual=each.usual)
            for each in ledger.spare
            if _says_more(entries.more[each.key], entries, ledger.series(entries))
        },
    )


def _says_more(values: Floats, entries: Entries, series: Ints) -> bool:
    """Whether a column changes over time within items and stores, and is not the price or the sales over again."""
    known = ~np.isnan(values) & (entries.units > 0)
    series = renumbered(series)[1][known]

    def changes(each: Floats) -> Floats:
        return each - (np.bincount(series, each) / np.bincount(series).clip(1))[series]

    def moves_as(first: Floats, second: Floats) -> bool:
        first, second = changes(first), changes(second)
        return bool((first @ second) ** 2 > _SAME * (first @ first) * (second @ second))

    own, price, units = values[known], entries.price[known], entries.units[known]
    if not known.any() or np.abs(changes(own)).max() <= 1e-9 * np.abs(own).max():
        return False
    if np.isin(own, (0, 1)).all():  # a flag that is up at every cut is what the model most needs to hear of
        return True
    forms = [own, np.log(own)] if own.min() > 0 else [own]
    outcomes = [form for each in (price, units, price * units) for form in (each, np.log(each))]
    if (cost := entries.more.get(("cost", ""))) is not None:
        outcomes.append(np.nan_to_num(cost[known]) / price)  # as a margin is
        outcomes.append(price / np.where(cost[known] > 0, cost[known], price))  # and a markup
    return not any(moves_as(form, outcome) for form in forms for outcome in outcomes)


def _varies(values: Floats) -> bool:
    return bool(np.fmax.reduce(values) > np.fmin.reduce(values))
