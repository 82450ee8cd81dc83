"""Recognise a wide file, and lay out its columns by item."""

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.reading.columns import keys, wide
from pbexp.reading.columns.layout import Layout, describe
from pbexp.reading.names import usual_names
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table


def wide_layout(table: Table, options: ReadOptions) -> Layout | None:
    """None where the file is long."""
    names, given = table.names, {"price": options.price, "units": options.units, "cost": options.cost}
    patterns = [text for text in given.values() if text and "*" in text and not table.has(text)]
    if patterns and options.item:
        raise InputError(f"{patterns[0]!r} is for a wide file and {option('item')} for a long one. Leave one out.")
    plain, has_items = usual_names("price", names) and usual_names("units", names), usual_names("item", names)
    if not patterns and (options.price or options.units or options.item or (plain and has_items)):
        return None
    prices, units = (
        [wide.family_of(text, names, role)] if (text := given[role]) else wide.usual_families(role, names)
        for role in ("price", "units")
    )
    pair = wide.best_pair(prices, units)
    if pair is None and patterns:
        raise InputError(
            f"No item has both a price column and a units column among {listing(names, 15)}. "
            f"Give patterns whose * stands for the same names, as in {option('price', 'price_*')} and "
            f"{option('units', 'sales_*')}."
        )
    if pair is None or ((plain or has_items) and not patterns and len(wide.shared_items(*pair)) < 2):
        return None
    return _paired_layout(table, *pair, options)


def _paired_layout(table: Table, prices: wide.Family, units: wide.Family, options: ReadOptions) -> Layout:
    items = {key: prices.members[key][0] for key in wide.shared_items(prices, units)}
    omitted = []
    if options.items:
        picked = keys.pick_items(options.items, list(items.values()))
        omitted = [item for item in items.values() if item not in picked]
        items = {key: item for key, item in items.items() if item in picked}
    elif unpaired := wide.unpaired_columns(prices, units):
        note("unpaired_columns", columns=unpaired)

    def columns(family: wide.Family, keyword: str) -> list[Column]:
        if lacking := [item for key, item in items.items() if key not in family.members]:
            raise InputError(
                f"{option(keyword, family.pattern)} matches no column for {listing(lacking)}. "
                f"Add one, or pick other items with {option('items')}."
            )
        return [table.column(family.members[key][1], keyword) for key in items]

    return Layout(
        columns(prices, "price"),
        columns(units, "units"),
        columns(wide.family_of(options.cost, table.names, "cost"), "cost") if options.cost else [],
        describe(prices.pattern, units.pattern, options.cost) + f" for {listing(items.values())}",
        items=list(items.values()),
        omitted=tuple(omitted),
    )
