"""Signs that a column is not what it was taken for. Each is a warning, since the reading may well be right."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pyarrow.compute as pc

from pbexp.common.arrays import Floats, Ints
from pbexp.reading.cells import read_cells
from pbexp.reading.columns.layout import Layout
from pbexp.reading.names import TOTAL, hinted_names, hinted_time_unit, usual_names, words
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column

_PAID = re.compile(r"\b(promo(tion(al)?)?|discounted|actual|effective|final|offer|special|deal)\b|aktions")
_NO_AMOUNT = re.compile(r"\b(flag|indicator|date|from|until|code|id)\b")
_YEAR = re.compile(r"(fy ?)?(19|20)\d\d([-/]\d\d(\d\d)?)?", re.IGNORECASE)
_ENOUGH = 20  # numbers, for a pattern among them not to be chance


def about_columns(
    layout: Layout, unused: Sequence[Column], values: Mapping[Column, Floats], rows: Ints, options: ReadOptions
) -> Iterator[str]:
    """`unused` are the columns that have no role."""
    if not layout.revenues:
        yield from _about_money(layout.prices[0], layout.units[0], values, rows)
        yield from _about_line_totals(layout, values, rows[:10_000])
        yield from _about_other_prices(layout.prices[0], [] if options.price else unused, rows)
    yield from _about_years(layout.periods, [*layout.stores, *unused], rows)


def _about_money(price: Column, units: Column, values: Mapping[Column, Floats], rows: Ints) -> Iterator[str]:
    if usual_names("revenue", [price.name]):
        yield f"{price.name!r} was read as the price of one unit. If it is the money for all, use --revenue instead."
    prices, amounts = values[price][rows], values[units][rows]
    telling = (prices > 0) & (amounts > 0) & (amounts != np.rint(amounts))
    multiples = amounts[telling] / prices[telling]
    if len(multiples) >= _ENOUGH and np.mean(np.abs(multiples - np.rint(multiples).clip(1)) < 0.01) > 0.95:
        yield (
            f"{units.name!r} was read as units sold, but is always a whole multiple of the price. "
            "If it is money, name it with --revenue instead."
        )


def _about_line_totals(layout: Layout, values: Mapping[Column, Floats], rows: Ints) -> Iterator[str]:
    """Some shops call the money for a whole order line its price, which then grows in proportion to the units."""
    price, units = values[layout.prices[0]], values[layout.units[0]]
    rows = rows[(price[rows] > 0) & (units[rows] > 0)]
    if len(rows) < _ENOUGH or usual_names("revenue", [layout.prices[0].name]):
        return
    item = layout.item.labels.take(rows).codes if layout.item else np.zeros(len(rows), dtype=np.int64)

    def unrest(logs: Floats) -> float:
        return float(np.var(logs - (np.bincount(item, logs) / np.bincount(item))[item]))

    if 3 * unrest(np.log(price[rows] / units[rows])) + 1e-9 < unrest(np.log(price[rows])):
        yield (
            f"{layout.prices[0].name!r} was read as the price of one unit, but grows in proportion to the units. "
            "If it is the money for all, name it with --revenue instead."
        )


def _about_other_prices(price: Column, unused: Sequence[Column], rows: Ints) -> Iterator[str]:
    for column in unused:
        name = words(column.name)
        named = hinted_names("price", [column.name]) and _PAID.search(name) and not _NO_AMOUNT.search(name)
        if named and read_cells(column).numeric[rows].any():
            yield (
                f"Prices were read from {price.name!r}, and {column.name!r} was not used. If that is what "
                "customers paid, fill in any blanks in it and name it with --price."
            )
            return


def _about_years(timed: Sequence[Column], others: Sequence[Column], rows: Ints) -> Iterator[str]:
    """Weeks or months that do not say their year, beside a column that may."""
    dated = any(re.search(r"\d{4}|\d\D+\d", column.text(rows[0])) for column in timed)
    if not timed or dated or hinted_time_unit(timed[0].name) == "year":
        return
    for column in others:
        if _YEAR.fullmatch(column.text(rows[0])) and not usual_names("store", [column.name]):
            names = column.labels.take(rows).names
            if len(names) > 1 and all(map(_YEAR.fullmatch, names)):
                yield f"{column.name!r} was not taken for the periods' year. If it is, name that column 'year'."


def about_summed_totals(unused: Sequence[Column], rows: Ints) -> Iterator[str]:
    """Rows called 'Total' in a column that was ignored when rows were added up."""
    for column in unused:
        codes, texts = column.distinct
        totals = pc.match_substring_regex(texts, f"^({TOTAL.pattern})$", ignore_case=True)
        if 0 < (found := rows[totals.to_numpy(zero_copy_only=False)[codes[rows]]]).size < rows.size:
            label = column.text(found[0])
            yield f"Rows with {label!r} in {column.name!r} were added to the others. If they are totals, delete them."
