"""Read a price list back, in any of the formats that pbexp writes one in."""

import os
import re

import pandas as pd

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.reading.formats.lists import load_list
from pbexp.reading.formats.source import Source
from pbexp.reading.limits import Limits, limits_in_list
from pbexp.reading.names import limits_role, usual_names
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table

# Where today's prices are, in a user's own table or in the list to act on of pbexp's CSV, JSON or workbook.
TODAY = ("current", "safe_price", "new price", "price", "current price", "current_price")
_TYPED_PRICE = re.compile(r"(.+?)=\s*(\d[^,=]*?)\s*(?:,|$)", re.DOTALL)


def read_current(source: Source, options: ReadOptions) -> Limits:
    """Today's prices, for all groups or for those named. `options` describe the sales, as for `read_limits`."""
    try:
        table = load_list(_typed_or_file(source), ReadOptions(encoding=options.encoding), _role)
        item, price = _item_and_price(table, options)
        found = limits_in_list(table, item, {"current": price}, options)
        if not (found.shared or found.groups):
            raise InputError(f"The column {price.name!r} is empty. Fill it in, or leave the option out.")
    except InputError as error:
        raise InputError(f"{option('current')}: {error}") from None
    note("current_column", column=price.name)
    return found


def _typed_or_file(source: Source) -> Source:
    """Prices may be typed in place of a file's name, as in 'Beans=4.20,Oats=2'."""
    if not isinstance(source, str | os.PathLike) or "=" not in (text := str(source)) or os.access(text, os.F_OK):
        return source
    if _TYPED_PRICE.sub("", text):
        raise InputError(f"{text!r} is neither a file nor a list of prices. Write them as in 'Beans=4.20,Oats=2'.")
    return pd.DataFrame(_TYPED_PRICE.findall(text), columns=["item", "current"], dtype=object)


def _role(name: str) -> str | None:
    return "current" if name.casefold() in TODAY or usual_names("price", [name]) else limits_role(name)


def _item_and_price(table: Table, options: ReadOptions) -> tuple[Column, Column]:
    items = [name for name in ("item", *options.names("item")[:1]) if table.has(name)] or usual_names(
        "item", table.names
    )
    prices = [name for name in (*TODAY, options.price) if name and table.has(name)] or usual_names("price", table.names)
    if not (items and prices):
        raise InputError(f"The columns are {listing(table.names, 15)}. Name them item,price.")
    return table.column(items[0], "item"), table.column(prices[0], "price")
