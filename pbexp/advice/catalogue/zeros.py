"""A file without rows for its zeros shows a price only when something was sold at it."""

from dataclasses import replace

import numpy as np

from pbexp.advice.catalogue.cells import Grouping, by_item, controls_of, taken, with_controls
from pbexp.advice.catalogue.pools import THIN
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.sales.sales import Control, Sales

BY_CHANCE = 25  # the most sales that can fail to happen by chance, as when the file is read
MANY_CHANCES = 5  # stores or days in a cell: with fewer, two purchases often fall in one row


def with_zeros(sales: Sales) -> tuple[Sales, Ints]:
    """0 units at the standing price after each row, unless the absence is too long to be chance at the item's rate.

    Also each new entry's source among the old ones.
    """
    places = Grouping.by(sales.store, sales.period)  # those in which anything was sold, store by store
    store, period = sales.store[places.lasts], sales.period[places.lasts]
    lines = Grouping.by(sales.item, sales.store)
    order = np.argsort(lines.of_entry, kind="stable")
    following = np.empty(len(sales), dtype=np.int64)
    following[order] = np.roll(places.of_entry[order], -1)
    following[lines.lasts] = np.searchsorted(store, sales.store[lines.lasts], "right")
    absences = following - places.of_entry - 1

    between = absences.copy()
    between[lines.lasts] = 0
    rates = lines.sum(np.abs(sales.units)) / (lines.sizes + lines.sum(between))
    copies = 1 + np.where(rates[lines.of_entry] * absences <= BY_CHANCE, absences, 0)
    source = np.arange(len(sales)).repeat(copies)
    later = np.arange(len(source)) - (copies.cumsum() - copies)[source]
    place = places.of_entry[source] + later
    order = np.lexsort((sales.item[source], store[place], period[place]))
    filled, place, is_zero = taken(sales, source[order]), place[order], later[order] > 0
    originals = controls_of(sales)

    def while_unsold(name: str, control: Control) -> Floats:
        """What all items share in a period, such as a holiday, is that period's. The rest stands, like the price."""
        values = originals[name].values
        is_shared = np.allclose(values, values[places.lasts][places.of_entry], equal_nan=True)
        return values[places.lasts][place] if is_shared else control.values

    return replace(with_controls(filled, while_unsold), period=period[place], units=filled.units * ~is_zero), source[
        order
    ]


def lone_purchases(given: Sales, cells: Grouping, chances: float) -> Bools:
    """The cells with just one purchase. Each adds up so many `chances` of a row; where rows are few, each is one."""
    item = given.item[cells.lasts]
    rows_a_cell = by_item(given).sizes / np.bincount(item, minlength=len(given.items)).clip(1)
    rows_are_few = (chances >= MANY_CHANCES) & (rows_a_cell < THIN * chances)
    return (cells.sizes == 1) & (rows_are_few[item] | (given.units[cells.lasts] == 1))


def given_a_sale(sales: Sales, lone: Bools) -> Sales:
    """Without the zeros, whose prices are guesses: a guess that a sale decides would pass for an effect of price.

    The cells that are left all have a sale, so they overstate the rate. Counting each `lone` purchase as none makes up
    for that exactly, if purchases come at random (Tate and Goen 1958).
    """
    return taken(replace(sales, units=sales.units * ~lone), np.flatnonzero(sales.units != 0))
