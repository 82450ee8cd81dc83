"""Which column of a plan is which: as in the sales file where the plan has that column, else by the usual names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pbexp.common.errors import InputError, listing
from pbexp.reading.columns import keys, wide
from pbexp.reading.columns.extras import Extra, named_extra
from pbexp.reading.names import TIME_UNITS, time_unit, usual_names
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table
from pbexp.sales.sales import Sales

NEW_PRICES = ("safe_price", "new price")  # the list to act on, in pbexp's CSV or JSON and in its workbook


@dataclass(frozen=True)
class PlanLayout:
    """A long plan has one column of `prices`, and `item` unless there is one item. A wide one has one for each of
    `items`. `controls` are under the names that they have in the sales.
    """

    prices: Sequence[Column]
    items: list[str] | None
    item: Column | None
    periods: Sequence[Column]
    stores: Sequence[Column]
    by: Column | None
    controls: Mapping[str, Extra]
    exposure: Extra | None = None

    @property
    def keys(self) -> list[Column]:
        """The columns of labels."""
        return [column for column in (self.item, *self.periods, *self.stores, self.by) if column]


def find_plan_layout(table: Table, sales: Sales, options: ReadOptions) -> PlanLayout:
    """The role of each column. Says which have none."""
    by, price = (next(iter(_given(table, options, role)), None) for role in ("by", "price"))
    parts = _given(table, options, "item")
    item = keys.as_one(parts) or keys.item_column(table, table.names, np.arange(len(table.row_numbers)))
    by = by or own_group_column(table, options)
    if not by and not options.by:
        by = next(iter(_given(table, options, "zone")), None)
    prices, items = ([price], None) if price else _prices(table, options, may_be_wide=not item)
    if items is None and not item and len(sales.items) > 1:
        raise InputError(f"None of the columns {listing(table.names, 15)} names the items. Call that one 'item'.")
    controls = {name: extra for name in sales.controls if (extra := _control(table, items, name))}
    exposure = _control(table, items, sales.exposure.column) if sales.exposure else None
    extras = [*controls.values(), *([exposure] if exposure else [])]
    taken = {by, item, *parts, *prices, *(column for extra in extras for column in extra.columns)}
    free = [column for column in table.columns if column.name and column not in taken]
    named = _given(table, options, "period")
    periods = keys.time_columns(named) if named else _periods(table, [column.name for column in free])
    stores = [*_given(table, options, "store"), *(column for column in named if column not in periods)]
    stores = stores or _stores([column for column in free if column not in periods], sales)
    unused = [column.name for column in free if column not in (*periods, *stores)]
    unused += [exposure.name] if exposure and not periods else []
    if unused and not any(map(table.has, NEW_PRICES)):  # pbexp's own list has many columns that no plan needs
        note("unused_in_plan", columns=unused)
    if "safe_price" in unused and table.column("safe_price", "price").cells != prices[0].cells:
        note("plan_of_best_guess")
    return PlanLayout(prices, items, item, periods, stores, by, controls, exposure if periods else None)


def own_group_column(table: Table, options: ReadOptions) -> Column | None:
    """The price lists of several groups or zones, as pbexp writes them, begin with a column 'group'."""
    return table.columns[0] if (options.by or options.zone) and table.names[:1] == ["group"] else None


def _given(table: Table, options: ReadOptions, role: str) -> list[Column]:
    return keys.given_columns(table, options.names(role))


def _prices(table: Table, options: ReadOptions, may_be_wide: bool) -> tuple[list[Column], list[str] | None]:
    if found := usual_names("price", table.names):
        if len(set(found)) > 1 and not table.has("price"):
            raise InputError(f"The price could be in any of {listing(found)}. Call the right one 'price'.")
        return [table.column(found[0] if len(set(found)) == 1 else "price", "price")], None
    if table.has("new price"):  # as in pbexp's own workbook
        return [table.column("new price", "price")], None
    families = wide.usual_families("price", table.names) if may_be_wide else []
    if may_be_wide and options.price and "*" in options.price and wide.matches_any(options.price, table.names):
        families = [wide.family_of(options.price, table.names, "price")]
    if not families:
        raise InputError(
            f"None of the columns {listing(table.names, 15)} holds prices. Give it the columns item,price."
        )
    members = max(families, key=lambda family: len(family.members)).members.values()
    return [table.column(name, "price") for _, name in members], [item for item, _ in members]


def _control(table: Table, items: list[str] | None, name: str) -> Extra | None:
    """A long plan for a wide file has 'promo' for 'promo_*'."""
    if table.has(name) or (items and "*" in name and wide.matches_any(name, table.names)):
        return named_extra(table, items, "control", name)
    bare = name.replace("*", "").strip(" _-.()[]")
    return named_extra(table, items, "control", bare) if bare and table.has(bare) else None


def _periods(table: Table, names: list[str]) -> list[Column]:
    """A date alone, or else all the columns of time: a plan is too short to show which of them are needed."""
    units = {name: TIME_UNITS.index(unit) for name in names if (unit := time_unit(name))}
    found = [table.column(name, "period") for name in sorted(units, key=units.__getitem__)]
    if found and time_unit(found[0].name) == "date":
        return [found[0], *(column for column in found if time_unit(column.name) == "hour")]
    if not all(map(keys.is_weekday, found)):
        return found
    dated = keys.dated_column(table, names, np.arange(len(table.row_numbers)), may_be_constant=True)
    return [dated] if dated else []


def _stores(columns: list[Column], sales: Sales) -> list[Column]:
    """Of the columns named for stores, the one that has most of the sales' own."""
    found = [column for column in columns if usual_names("shop", [column.name])]
    return sorted(found, key=lambda column: -len(set(column.labels.names) & set(sales.stores)))[:1]
