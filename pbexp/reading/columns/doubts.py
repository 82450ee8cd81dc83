"""Signs that a column is not what it was taken for. Each is a warning, since the reading may well be right."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pyarrow.compute as pc

from pbexp.common.arrays import Floats, Ints
from pbexp.findings import Finding
from pbexp.findings.wording.reading import SIGNS_OF_REVENUE
from pbexp.reading.cells import read_cells
from pbexp.reading.columns.layout import Layout
from pbexp.reading.names import TOTAL, hinted_names, hinted_time_unit, usual_names, words
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column

_PAID = re.compile(r"\b(promo(tion(al)?)?|discounted|actual|effective|final|offer|special|deal)\b|aktions")
_NO_AMOUNT = re.compile(r"\b(flag|indicator|date|from|until|code|id)\b")
_YEAR = re.compile(r"(fy ?)?(19|20)\d\d([-/]\d\d(\d\d)?)?", re.IGNORECASE)
_ENOUGH = 20  # numbers, for a pattern among them not to be chance
_OFTEN = 0.05  # of an item's rows; a half-price offer begins and ends far more seldom


def note_doubts(
    layout: Layout, unused: Sequence[Column], values: Mapping[Column, Floats], rows: Ints, options: ReadOptions
) -> None:
    """`unused` are the columns that have no role."""
    if layout.counted:
        _about_multiples(layout, values, rows[:10_000])
    if not layout.revenues:
        _about_money(layout.prices[0], layout.units[0], values, rows)
        _about_line_totals(layout, values, rows[:10_000])
        _about_other_prices(layout.prices[0], [] if options.price else unused, rows)
    _about_years(layout.periods, [*layout.stores, *unused], rows)


def _about_money(price: Column, units: Column, values: Mapping[Column, Floats], rows: Ints) -> None:
    if usual_names("revenue", [price.name]):
        note("price_named_as_money", column=price.name)
    prices, amounts = values[price][rows], values[units][rows]
    telling = (prices > 0) & (amounts > 0) & (amounts != np.rint(amounts))
    multiples = amounts[telling] / prices[telling]
    if len(multiples) >= _ENOUGH and np.mean(np.abs(multiples - np.rint(multiples).clip(1)) < 0.01) > 0.95:
        note("maybe_revenue", column=units.name, sign=SIGNS_OF_REVENUE["units"])


def _about_line_totals(layout: Layout, values: Mapping[Column, Floats], rows: Ints) -> None:
    """Some shops call the money for a whole order line its price, which then grows in proportion to the units."""
    price, units = values[layout.prices[0]], values[layout.units[0]]
    rows = rows[(price[rows] > 0) & (units[rows] > 0)]
    if len(rows) < _ENOUGH or usual_names("revenue", [layout.prices[0].name]):
        return
    item = layout.item_codes(rows)

    def unrest(logs: Floats) -> float:
        return float(np.var(logs - (np.bincount(item, logs) / np.bincount(item))[item]))

    if 3 * unrest(np.log(price[rows] / units[rows])) + 1e-9 < unrest(np.log(price[rows])):
        note("maybe_revenue", column=layout.prices[0].name, sign=SIGNS_OF_REVENUE["price"])


def _about_multiples(layout: Layout, values: Mapping[Column, Floats], rows: Ints) -> None:
    """Where rows are counted, those for several units show as a price that keeps leaping to a multiple and back."""
    price = values[layout.prices[0]]
    rows = rows[price[rows] > 0]
    item = layout.item_codes(rows)
    order = np.argsort(item, kind="stable")
    factors = np.exp(np.abs(np.diff(np.log(price[rows[order]]))))[np.diff(item[order]) == 0]
    is_multiple = np.abs(factors - np.rint(factors).clip(2)) < 0.005
    if is_multiple.sum() >= max(_ENOUGH, _OFTEN * len(factors)):
        note("maybe_revenue", column=layout.prices[0].name, sign=SIGNS_OF_REVENUE["counted"])


def _about_other_prices(price: Column, unused: Sequence[Column], rows: Ints) -> None:
    for column in unused:
        name = words(column.name)
        named = hinted_names("price", [column.name]) and _PAID.search(name) and not _NO_AMOUNT.search(name)
        if named and read_cells(column).numeric[rows].any():
            note("other_price", price=price.name, column=column.name)
            return


def _about_years(timed: Sequence[Column], others: Sequence[Column], rows: Ints) -> None:
    """Weeks or months that do not say their year, beside a column that may."""
    dated = any(re.search(r"\d{4}|\d\D+\d", column.text(rows[0])) for column in timed)
    if not timed or dated or hinted_time_unit(timed[0].name) == "year":
        return
    for column in others:
        if _YEAR.fullmatch(column.text(rows[0])) and not usual_names("store", [column.name]):
            names = column.labels.take(rows).names
            if len(names) > 1 and all(map(_YEAR.fullmatch, names)):
                note("year_unused", column=column.name)


def about_summed_totals(unused: Sequence[Column], rows: Ints) -> Iterator[Finding]:
    """Rows called 'Total' in a column that was ignored when rows were added up."""
    for column in (column for column in unused if column.part(0, 1).typed is not True):
        codes, texts = column.distinct
        totals = pc.match_substring_regex(texts, f"^({TOTAL.pattern})$", ignore_case=True)
        if 0 < (found := rows[totals.to_numpy(zero_copy_only=False)[codes[rows]]]).size < rows.size:
            yield Finding("total_added", figures={"name": column.text(found[0]), "column": column.name})
