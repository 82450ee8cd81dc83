"""Signs that a column is not what it was taken for. Each is a warning, since the reading may well be right."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.data.tables.dates import without_clock
from pbexp.data.tables.layout import Layout
from pbexp.data.tables.names import hinted_names, usual_names, words
from pbexp.data.tables.numbers import read_cells
from pbexp.data.tables.options import ReadOptions
from pbexp.data.tables.periods import store_columns, time_columns
from pbexp.data.tables.table import Column, Table

RECEIPTS = "The periods are times of day, as on receipts. Add --daily to add up each day's sales."
_PAID = re.compile(r"promo|discounted|actual|effective|final|offer|special|deal|aktion")
_ENOUGH = 20  # numbers, for a pattern among them not to be chance


def about_columns(
    table: Table, layout: Layout, values: Mapping[Column, Floats], rows: Ints, options: ReadOptions
) -> Iterator[str]:
    price = layout.prices[0]
    if not options.price and not layout.revenues:
        for column in table.columns:
            rival = column not in layout.prices and hinted_names("price", [column.name])
            if rival and _PAID.search(words(column.name)) and read_cells(column).numeric[rows].any():
                yield (
                    f"Prices were read from {price.name!r}, and {column.name!r} was not used. If that is what "
                    "customers paid, fill in any blanks in it and name it with --price."
                )
                break
    if not layout.revenues and usual_names("revenue", [price.name]):
        yield f"{price.name!r} was read as the price of one unit. If it is the money for all, use --revenue instead."
    if not layout.revenues and _is_money(values[layout.units[0]][rows], values[price][rows]):
        yield (
            f"{layout.units[0].name!r} was read as units sold, but is always a whole multiple of the price. "
            "If it is money, name it with --revenue instead."
        )
    if not options.daily and _are_receipts(layout.periods):
        yield RECEIPTS
    for column in store_columns(layout.periods):
        if all(re.fullmatch(r"(?i)(fy ?)?(19|20)\d\d([-/]\d+)?", name) for name in column.labels.take(rows).names):
            yield f"The values of {column.name!r} were pooled as stores. If they are years, name that column 'year'."


def _are_receipts(columns: Sequence[Column]) -> bool:
    """Whether periods are a till's times: several a day, and at many different minutes past the hour."""
    for column in time_columns(columns):
        stamps = column.labels.names[:1000]
        minutes = {found[0] for stamp in stamps if (found := re.search(r":\d\d", stamp))}
        if len(minutes) > 12 and len(stamps) > 3 * len(set(map(without_clock, stamps))):
            return True
    return False


def _is_money(units: Floats, prices: Floats) -> bool:
    """Whether fractional units are whole multiples of their prices, too often for chance."""
    telling = (prices > 0) & (units > 0) & (units != np.rint(units))
    multiples = units[telling] / prices[telling]
    whole = np.abs(multiples - np.rint(multiples).clip(1)) < 0.01
    return len(whole) >= _ENOUGH and whole.mean() > 0.95
