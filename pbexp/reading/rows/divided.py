"""Prices or units that are worked out from the money taken."""

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.reading.columns import Layout
from pbexp.reading.table import Column

_HALF_A_CENT = 0.005 + 1e-9  # by which a till rounds the money
_MOST_ROUNDING = 0.002  # of a price, so that one below a cent is left alone


def from_revenues(layout: Layout, values: dict[Column, Floats]) -> dict[Column, Floats]:
    """The prices or the units that columns of revenue stand in for."""
    are_prices = layout.revenues is layout.prices
    found = {}
    for revenue, column in zip(layout.revenues, layout.units if are_prices else layout.prices, strict=False):
        quotient = values[revenue] / np.where(values[column], values[column], np.nan)
        found[revenue] = _as_charged(quotient, values[column]) if are_prices else quotient
    return found


def _as_charged(price: Floats, units: Floats) -> Floats:
    """In whole cents where that gives the same money: 1.234 kg for 4.94 were sold at 4.00, not at 4.0032."""
    error = np.abs(price.round(2) - price)
    return np.where((error * np.abs(units) <= _HALF_A_CENT) & (error <= _MOST_ROUNDING * price), price.round(2), price)


def cents_of(price: Floats, units: Floats) -> int:
    """The decimals of such a shop's prices: two, but none for the likes of yen, and more for screws."""
    money, typical = price * units, float(np.median(price))
    if typical >= 100 and np.allclose(money, money.round(), rtol=1e-9, atol=0):
        return 0
    return max(2, 1 - int(np.floor(np.log10(typical))))
