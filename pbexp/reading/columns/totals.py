"""Columns that may hold the money of a row, and so are a check on its price and units."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import NeedsOptions
from pbexp.reading.cells import read_cells
from pbexp.reading.columns.layout import Layout
from pbexp.reading.names import is_usual, words
from pbexp.reading.notes import note
from pbexp.reading.table import Column

_MONEY = re.compile(r"\b(total|subtotal|amount|amt|revenue|sales|value|turnover|takings|net|gross|paid)\b")
_OTHER_MONEY = re.compile(r"cost|cogs|profit|margin|\b(tax|vat|tip|fee|shipping|refund|stock|qty|units|price)\b|disc")
NEARLY_ALL = 0.9  # of the rows, in which a sum must come out right for it to be the rule
_SAMPLE, _ENOUGH = 10_000, 20  # rows
_MATERIAL = 0.015  # in logs; a difference that is steadier, such as a tax, changes no elasticity


def is_money(name: str) -> bool:
    """Whether a column is named as the money taken."""
    return is_usual("revenue", name) or bool(_MONEY.search(words(name)) and not _OTHER_MONEY.search(words(name)))


def money_columns(columns: Sequence[Column]) -> list[Column]:
    """Those that are named as the money taken, any that is called net first."""
    found = [column for column in columns if is_money(column.name)]
    return sorted(found, key=lambda column: "net" not in words(column.name).split())


def comes_to(reckoned: Floats, stated: Floats) -> Bools:
    """Where the money that was reckoned is that in the file, apart from rounding."""
    return np.abs(reckoned - stated) <= 0.011 + 0.003 * np.abs(stated)


def check_against_totals(
    layout: Layout, unused: Sequence[Column], values: Mapping[Column, Floats], rows: Ints, is_named: bool
) -> None:
    """Money that falls short of price × units by a changing amount shows that another price was paid.

    If that other price is far steadier, the column is no price at all, as when a report has added up the prices of
    its rows. That is refused, unless the user named the column. More money than price × units proves nothing, since
    it may be that of a whole order, or at list prices.
    """
    if layout.items or layout.revenues or layout.counted:
        return
    name, rows = layout.prices[0].name, rows[rows < _SAMPLE]
    price, units = values[layout.prices[0]][rows], values[layout.units[0]][rows]
    for column in money_columns(unused):
        total = read_cells(column.part(0, _SAMPLE)).values(".")[rows]
        sold = (price > 0) & (units > 0) & (total > 0)
        if sold.sum() < _ENOUGH:
            continue
        paid, listed = np.log(total[sold] / units[sold]), np.log(price[sold])
        shortfall = np.where(comes_to(price * units, total)[sold], 0, listed - paid)
        items = layout.item_codes(rows[sold])
        if np.mean(shortfall >= 0) < NEARLY_ALL or _scatter(shortfall, items) < _MATERIAL:
            continue
        is_steadier = 2 * _scatter(paid, items) < _scatter(listed, items)
        if is_steadier and not is_named:
            raise NeedsOptions(
                f"{name!r} × {layout.units[0].name!r} is not {column.name!r}, which gives a far steadier price. "
                f"A report may have added up the prices. Name the money with {option('revenue', column.name)}, or if "
                f"the prices are right, add {option('ignore', column.name)}.",
                {"revenue": column.name},
            )
        if is_steadier or np.median(shortfall) < np.log(2):  # any less is some other money
            note("total_differs", {"revenue": column.name}, price=name, column=column.name)
            return


def _scatter(values: Floats, items: Ints) -> float:
    """The mean distance from each item's mean."""
    return float(np.abs(values - (np.bincount(items, values) / np.bincount(items))[items]).mean())
