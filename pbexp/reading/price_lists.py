"""Read a price list back, in any of the formats that pbexp writes one in."""

import json
import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.reading.columns.plan import own_group_column
from pbexp.reading.formats.header import RoleOf
from pbexp.reading.formats.source import Source, load_table
from pbexp.reading.labels import unguarded
from pbexp.reading.limits import ItemLimits, Limits, limits_by_row
from pbexp.reading.names import limits_role, usual_names
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table

# Where today's prices are, in a user's own table or in the list to act on of pbexp's CSV, JSON or workbook.
TODAY = ("current", "safe_price", "new price", "price", "current price", "current_price")


def read_current(source: Source, options: ReadOptions) -> Limits:
    """Today's prices, for all groups or for those named. `options` describe the sales, as for `read_limits`."""
    try:
        table = load_list(source, ReadOptions(encoding=options.encoding), _role)
        item, price = _item_and_price(table, options)
        named = (table.column(name, "by") for name in (options.by, options.zone) if name and table.has(name))
        by = own_group_column(table, options) or next(named, None)
        if by is None and table.names[0] == "group" and len(table.columns[0].labels.names) > 1:
            raise InputError(
                f"It has the prices of several groups. Add the {option('by')} or {option('zone')} that made it."
            )
        found = limits_by_row(table, item, by, {"current": price}, options)
        if not (found.shared or found.groups):
            raise InputError(f"The column {price.name!r} is empty. Fill it in, or leave the option out.")
    except InputError as error:
        raise InputError(f"{option('current')}: {error}") from None
    note("current_column", column=price.name)
    return Limits(
        _unguarded(found.shared), {unguarded(group): _unguarded(rows) for group, rows in found.groups.items()}
    )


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


def _unguarded(rows: Mapping[str, ItemLimits]) -> dict[str, ItemLimits]:
    return {unguarded(item): row for item, row in rows.items()}


def load_list(source: Source, options: ReadOptions, role_of: RoleOf) -> Table:
    """Any table, or the items in the JSON of an answer, laid out as in its CSV."""
    return load_table(_items_in(Path(str(source))) if _is_json(source) else source, options, role_of)


def _is_json(source: Source) -> bool:
    if not isinstance(source, str | os.PathLike) or not os.access(source, os.R_OK) or not Path(source).is_file():
        return False
    with Path(source).open("rb") as file:
        return file.read(64).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")


def _items_in(path: Path) -> pd.DataFrame:
    try:
        record = json.loads(path.read_bytes())
        if "groups" not in record:
            return pd.DataFrame(record["items"])
        groups = record["groups"]
        return pd.DataFrame([{"group": each["group"]} | item for each in groups for item in each.get("items", ())])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{str(path)!r} is not the JSON of a price list, as pbexp writes it. Give that, or a table item,price."
        ) from None
