"""From a sales file to Sales, or to one for each group."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pyarrow as pa

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError, NeedsOptions
from pbexp.reading.columns import find_layout, find_plan_layout, lacks_units
from pbexp.reading.formats.lists import load_list
from pbexp.reading.formats.source import Source
from pbexp.reading.groups import LazyGroups
from pbexp.reading.limits import Limits
from pbexp.reading.names import sales_roles
from pbexp.reading.notes import note, taking_notes
from pbexp.reading.options import Names, ReadOptions
from pbexp.reading.remedy import completed
from pbexp.reading.rows import Ledger, assemble, assemble_plan, read_ledger
from pbexp.reading.table import Table
from pbexp.reading.tables import sales_table
from pbexp.sales.cost_share import CostShare
from pbexp.sales.history import History
from pbexp.sales.labelled import per_item
from pbexp.sales.plan import NotInPlan, Plan
from pbexp.sales.sales import Sales

GroupSales: TypeAlias = Mapping[str, Sales | InputError]
Pasts: TypeAlias = Callable[[int], GroupSales]
Result = TypeVar("Result")


def read_sales(
    source: Source,
    *,
    price: str | None = None,
    units: str | None = None,
    revenue: str | None = None,
    cost: str | Mapping[str, float] | None = None,
    item: Names = None,
    period: Names = None,
    store: Names = None,
    zone: str | None = None,
    arm: str | None = None,
    category: str | None = None,
    control: Names = None,
    no_controls: bool = False,
    stock: str | None = None,
    instrument: Names = None,
    items: Sequence[str] | None = None,
    duplicates: str = "error",
    every: str | None = None,
    daily: bool = False,
    missing: str | None = None,
    count: bool = False,
    join: Source | Sequence[Source] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    discount: str | None = None,
    exposure: str | None = None,
    where: Names = None,
    ignore: Names = None,
) -> Sales:
    """Read all that a table of past prices and sales says, wide or long, as it was exported.

    Args:
        source: A CSV, TSV, Excel or Parquet file, "-" for standard input, or a DataFrame.
        price, units: In a long table, a column. In a wide one, a pattern whose * is the item's name, such as
            "PRICE*". Found by their usual names when left out.
        revenue: Likewise, but read only when given: the money taken, for a table that lacks the price or the units.
        cost: Likewise read only when given; or a dict by item; or a share of each current price, such as "35%".
            Each item's latest cost makes the objective profit.
        item, period, store: Columns, found by their usual names. Each may take a list of them.
        zone: The column that gives each store's price list.
        arm: The column that says what each store got in an experiment.
        category: The column that gives each item's category. Found by its usual names.
        control: Columns or patterns for whatever else moves sales: numbers, flags or categories.
        no_controls: Do not take further controls by their usual names, such as "promo".
        stock: The column or pattern for the stock left. Found by its usual names.
        instrument: Columns or patterns for what moves the price but not demand.
        items: Keep only these items.
        duplicates: For a period that has an item twice: "error" (unless it is rare), "drop" the period, or "sum"
            the units at their volume-weighted price.
        every: Add up the rows of each "day", "week" or "month" in that way. `daily` is every="day".
        missing: An item without a row, between its first and its last, sold "zero" or left a "gap".
        count: Each row is one unit sold.
        join: Further tables, such as prices, products or a calendar, matched in turn on the columns that both have.
        sheet, encoding, separator: Where the file does not make them clear.
        decimal: "." or ",", for numbers such as 1.234 that the file does not settle.
        date_order: "dmy", "mdy" or "ymd", for dates such as 01/02/2024 that the column does not settle.
        discount: The column or pattern for what was taken off the price. Found by its usual names. To say what its
            numbers are, end it with ":share", ":percent", ":unit" (an amount a unit) or ":line" (an amount a row).
        exposure: The column or pattern that units are in proportion to, such as visitors. Found by its usual names.
        where: Conditions that a row must meet, such as "status!=failed,cancelled" or "channel=web".
        ignore: Columns to read the table without.

    Returns:
        The sales, whose `findings` say what was assumed or left out.

    Raises:
        InputError: Naming the cause and the remedy.
    """
    return _read_one(**locals())


def read_history(
    source: Source,
    *,
    price: str | None = None,
    units: str | None = None,
    revenue: str | None = None,
    cost: str | Mapping[str, float] | None = None,
    item: Names = None,
    period: Names = None,
    items: Sequence[str] | None = None,
    duplicates: str = "error",
    daily: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    **further: Any,
) -> History:
    """Read the periods that have every item, in order of time. It takes all the arguments of `read_sales`."""
    arguments = {name: value for name, value in locals().items() if name != "further"}
    return read_sales(**arguments, **further).history()


def read_groups(source: Source, options: ReadOptions, limits: Limits) -> Mapping[str, Sales | InputError]:
    """The sales of each value of `options.by`, in natural order; without it, all under the name ''.

    A group with a fault of its own has the error in place of its sales. Faults of the whole file raise.
    An item that has a cost in `limits` needs none in the sales.
    """
    return _read(source, options, limits, lambda ledger: _groups(ledger, limits))


def read_with_pasts(source: Source, options: ReadOptions, limits: Limits) -> tuple[GroupSales, Pasts]:
    """The groups, and a function that gives them as they were before a step of their calendar.

    That judges the earlier rows afresh, so no later row decides what is a zero, a list price or a control.
    """

    def both(ledger: Ledger) -> tuple[GroupSales, Pasts]:
        return _groups(ledger, limits), lambda step: _groups(ledger.before(step), limits)

    return _read(source, options, limits, both)


def _read(source: Source, options: ReadOptions, limits: Limits, finish: Callable[[Ledger], Result]) -> Result:
    with taking_notes() as notes:
        table = sales_table(source, options)
        try:
            return finish(replace(_ledger(table, options), findings=tuple(notes)))
        except NeedsOptions as error:
            raise completed(error, options, partial(_try, table, limits=limits)) from None
        except InputError as error:  # the blanks that a join left are the likeliest cause
            causes = [each.message for each in notes if each.code in ("unmatched_rows", "rows_not_joined")]
            raise InputError(" ".join([*causes, str(error)])) from None
        finally:
            del table
            pa.default_memory_pool().release_unused()  # or Arrow keeps the table's memory throughout the analysis


def read_plan(
    source: Source,
    sales: Sales,
    options: ReadOptions | None = None,
    group: str | None = None,
    changes: bool = False,
    others: Collection[str] | None = None,
) -> Plan:
    """Read `item,price`, or coming periods laid out like the sales without their units.

    `options` are those that the sales were read with: its columns' names, `every`, `decimal` and `date_order` apply.
    `group` is the sales' name under `options.by`, or that of a price list; the plan's rows for others are then passed
    over, as are those for the items of `others`, or for any unknown item if those are not known. With `changes`, a
    price may be a change from the current one, such as +10%.
    """
    options = options or ReadOptions()
    try:
        table = load_list(source, ReadOptions(), sales_roles(options))
        return assemble_plan(table, find_plan_layout(table, sales, options), sales, options, group, changes, others)
    except InputError as error:
        raise (NotInPlan if isinstance(error, NotInPlan) else InputError)(f"The plan: {error}") from None


def _read_one(source: Source, cost: Any, **given: Any) -> Sales:
    by_item, share = hasattr(cost, "keys"), CostShare.given_as(cost)
    sales = read_groups(source, ReadOptions(cost=None if by_item or share else cost, **given), Limits())[""]
    assert isinstance(sales, Sales)  # only a group's fault is returned
    if share:
        return share.applied_to(sales)
    if not by_item:
        return sales
    wanted = {item: value for item, value in cost.items() if str(item) not in sales.omitted}
    return replace(sales, costs=per_item(wanted, "cost", sales.items, np.full(len(sales.items), np.nan)))


def _ledger(table: Table, options: ReadOptions) -> Ledger:
    if not options.count and lacks_units(table, options):
        note("rows_counted")
        options = replace(options, count=True)
    return read_ledger(table, find_layout(table, options), options)


def _try(table: Table, options: ReadOptions, limits: Limits) -> None:
    """Raises unless the options serve every command: the paper's methods pool only stores that are named."""
    ledger = _ledger(table, options)
    layout = ledger.layout
    if ledger.literal and ledger.places.store_columns and not layout.stores and not ledger.places.receipts:
        raise NeedsOptions("", {"store": ledger.places.store_columns[0].name})
    if layout.by is None:
        assemble(ledger, np.arange(len(ledger.rows)), lambda item: limits.of(item).cost)


def _groups(ledger: Ledger, limits: Limits) -> GroupSales:
    def sales(positions: Ints, own: Limits) -> Sales:
        return assemble(ledger, positions, lambda item: own.of(item).cost)

    if ledger.layout.by is None:
        return {"": sales(np.arange(len(ledger.rows)), limits)}
    labels = ledger.layout.by.labels.take(ledger.rows).sorted()
    members = np.split(np.argsort(labels.codes, kind="stable"), np.bincount(labels.codes).cumsum()[:-1])
    chosen = {name: rows for name, rows in zip(labels.names, members, strict=True) if ledger.picked[rows].any()}
    return LazyGroups(chosen, lambda name, positions: sales(positions, limits.for_group(name)))
