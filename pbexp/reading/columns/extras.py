"""The columns beside price and units: controls, stock, instruments, exposure and discounts."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.reading.cells import read_cells
from pbexp.reading.columns import keys, wide
from pbexp.reading.columns.layout import Layout
from pbexp.reading.names import could_move_sales, speaks_of_promotion, usual_names
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table

FEW_LEVELS = 12  # a category with more would explain something by chance
_MOST_SPARE = 20  # each costs as much memory as the prices do
_SAMPLE = 1000


@dataclass(frozen=True)
class Extra:
    """One column for all items or, in a wide file, one for each; None where an item has none.

    `role` is "control", "weekday" (a control that is always a category), "stock", "sold out", "instrument",
    "exposure" or "discount". A "promotion" is a control only if it turns out to be a flag.
    """

    role: str
    name: str
    columns: Sequence[Column | None]
    asked: bool


def find_extras(table: Table, layout: Layout, options: ReadOptions, dated: bool) -> list[Extra]:
    """Those that the options name, then those that have a usual name. Dates make a weekday needless."""
    extras = [
        named_extra(table, layout.items, role, text)
        for role in ("control", "stock", "instrument", "exposure")
        for text in dict.fromkeys(options.names(role))
    ]
    for extra in extras:
        _check_role(extra, layout, extras)
    roles = [] if options.stock else ["stock", "sold out"]
    if not options.no_controls:
        roles += ["control"] if dated else ["control", "weekday"]
        roles += [] if options.exposure else ["exposure"]
    taken = {
        *layout.amounts,
        *layout.keys,
        *layout.item_parts,
        layout.arm,
        layout.category,
        *(column for extra in extras for column in extra.columns),
    }
    free = [column for column in table.columns if column.name and column not in taken]
    extras += [extra for role in roles for extra in usual_extras(role, free, layout)]
    taken = {column for extra in extras for column in extra.columns}
    hinted = (
        [] if options.no_controls else [each for each in free if each not in taken and speaks_of_promotion(each.name)]
    )
    return extras + [Extra("promotion", column.name, [column], False) for column in hinted[:_MOST_SPARE]]


def spare_extras(unused: Sequence[Column]) -> list[Extra]:
    """The unused columns that could be controls, to judge by their names and their first cells."""

    def could_be(column: Column) -> bool:
        if not could_move_sales(column.name):
            return False
        sample = column.part(0, _SAMPLE)
        reading = read_cells(sample)
        return len(sample.labels.names) <= FEW_LEVELS or bool((reading.numeric | reading.blank).all())

    return [Extra("control", column.name, [column], False) for column in islice(filter(could_be, unused), _MOST_SPARE)]


def named_extra(table: Table, items: list[str] | None, role: str, text: str) -> Extra:
    """The column with this name, or those that this pattern matches."""
    if items is None or "*" not in text or table.has(text):
        column = table.column(text, role)
        if role == "stock" and usual_names("sold out", [column.name]):
            role = "sold out"
        return Extra("weekday" if role == "control" and keys.is_weekday(column) else role, column.name, [column], True)
    names = wide.family_for(items, wide.family_of(text, table.names, role))
    if not any(names):
        raise InputError(f"{option(role, text)} matches no column for {listing(items)}. Check the pattern.")
    return Extra(role, text, [table.column(name, role) if name else None for name in names], True)


def _check_role(extra: Extra, layout: Layout, others: Collection[Extra]) -> None:
    """A cost may serve as an instrument too, and a column of the period or the group as a control."""
    taken = {*layout.prices, *layout.units, layout.item, *(layout.keys if extra.role == "exposure" else ())}
    taken |= {column for other in others if other.role != extra.role for column in other.columns}
    for column in extra.columns:
        if column and column in taken:
            raise InputError(f"Column {column.name!r} is taken for two things. Give each option its own column.")


def usual_extras(role: str, free: list[Column], layout: Layout) -> Iterator[Extra]:
    """Those of the `free` columns that have a usual name for the role."""
    by_name = {column.name: column for column in free}
    if role == "weekday":
        found = [column for column in free if keys.is_weekday(column)]
        yield from (Extra(role, column.name, [column], False) for column in found)
        return
    items = layout.items or []
    for family in wide.usual_families(role, list(by_name)) if items else []:
        if any(names := wide.family_for(items, family)):
            yield Extra(role, family.pattern, [by_name.pop(name, None) if name else None for name in names], False)
    if role not in ("stock", "sold out") or len(items) < 2:
        yield from (Extra(role, name, [by_name[name]], False) for name in usual_names(role, list(by_name)))
