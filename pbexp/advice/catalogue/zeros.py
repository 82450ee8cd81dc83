"""A file without rows for its zeros shows a price only when something was sold at it."""

from dataclasses import replace

import numpy as np

from pbexp.advice.catalogue.cells import Grouping, by_item, controls_of, taken, with_controls
from pbexp.advice.catalogue.pools import THIN
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.panel.absences import Absences
from pbexp.sales.sales import Control, Sales

MANY_CHANCES = 5  # stores or days in a cell: with fewer, two purchases often fall in one row


def with_zeros(sales: Sales) -> tuple[Sales, Ints]:
    """0 units at the standing price after each row, unless the absence is too long to be chance at the item's rate.

    Also each new entry's source among the old ones.
    """
    places = Grouping.by(sales.store, sales.period)  # those in which anything was sold, store by store
    store, period = sales.store[places.lasts], sales.period[places.lasts]
    absences = Absences.of(sales.item, places.of_entry, store)
    rows, empty_places = absences.places_in(absences.could_be_chance(np.abs(sales.units)))
    source, place = np.concatenate([np.arange(len(sales)), rows]), np.concatenate([places.of_entry, empty_places])
    order = np.lexsort((sales.item[source], store[place], period[place]))
    source, place, is_zero = source[order], place[order], order >= len(sales)
    filled = taken(sales, source)
    originals = controls_of(sales)

    def while_unsold(name: str, control: Control) -> Floats:
        """What all items share in a period, such as a holiday, is that period's. The rest stands, like the price."""
        values = originals[name].values
        is_shared = np.allclose(values, values[places.lasts][places.of_entry], equal_nan=True)
        return values[places.lasts][place] if is_shared else control.values

    return replace(with_controls(filled, while_unsold), period=period[place], units=filled.units * ~is_zero), source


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
