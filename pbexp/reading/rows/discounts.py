"""From list prices and a column of discounts to the prices that were paid."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.reading.cells import is_measure, readings_of, settle_numbers, without_percent
from pbexp.reading.columns import Extra, named_extra, usual_extras
from pbexp.reading.columns.totals import money_columns
from pbexp.reading.names import words
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.discount_kinds import KINDS, SLIGHT, DiscountedSales, DiscountKind, amount_off, kinds_by_marks
from pbexp.reading.rows.entries import are_few
from pbexp.reading.rows.ledger import Ledger
from pbexp.reading.table import Column, Table

_NET = re.compile(r"\b(net|paid)\b")
_GROSS = re.compile(r"\b(list|gross|regular)\b")


def with_discounts(ledger: Ledger, options: ReadOptions) -> Ledger:
    """With the prices paid, by the column that the user named or by the first with a usual name that is still due."""
    table, layout = ledger.table, ledger.layout
    if options.discount:
        name, kind = _name_and_kind(options.discount, table)
        extra = named_extra(table, layout.items, "discount", name)
        named = (column for each in ledger.extras if each.extra.role == "exposure" for column in each.extra.columns)
        if set(filter(None, extra.columns)) & {*layout.amounts, *layout.keys, *named}:
            raise InputError(f"Column {name!r} is taken for two things. Give each option its own column.")
        return _with_discount(ledger, extra, kind, options)
    for extra in usual_extras("discount", ledger.unused, layout):
        if (ledger := _with_discount(ledger, extra, None, options)).discount:
            break
    return ledger


def _name_and_kind(given: str, table: Table) -> tuple[str, DiscountKind | None]:
    """'rebate:line' says what the numbers of the column 'rebate' are."""
    name, colon, ending = given.rpartition(":")
    if not colon or table.has(given) or not (table.has(name) or "*" in name):
        return given, None
    for kind in KINDS:
        if kind == ending.strip().casefold():
            return name, kind
    ways = ", ".join(f":{kind} for {meaning}" for kind, meaning in KINDS.items())
    raise InputError(f"{option('discount', given)} has an ending that is not known. Write {ways}.")


def _with_discount(ledger: Ledger, extra: Extra, kind: DiscountKind | None, options: ReadOptions) -> Ledger:
    layout, price = ledger.layout, ledger.layout.prices[0].name
    given = _numbers(ledger, extra, options.decimal, may_be_flag=kind is None)
    if given is None:
        return ledger
    ledger = replace(ledger, explained=(*ledger.explained, *filter(None, extra.columns)))
    sales, rows = _in_order(ledger, given)
    if not sales.discounted.any():
        return ledger
    kinds = [kind] if kind else _kinds_by_marks(extra, float(sales.given.max()))
    totals = [] if layout.items else [readings_of(each).values(".")[rows] for each in money_columns(ledger.unused)]
    proven = sales.kind_behind(totals, kinds)
    is_net = False if proven else sales.is_price_net(kinds)
    if is_net and extra.asked:
        raise InputError(
            f"{price!r} falls by {extra.name!r} whenever there is one, so it is the price paid already. Leave out "
            f"{option('discount')}."
        )
    if is_net or (is_net is None and not extra.asked and _NET.search(words(price))):
        note("price_is_net", price=price, column=extra.name)
        return ledger

    likely = [proven] if proven else sales.likely_kinds(kinds)
    lacks_units = layout.revenues is layout.units
    if extra.asked and (lacks_units or not likely):
        raise InputError(
            f"{option('discount')} needs the units sold. Name their column with {option('units')}."
            if lacks_units
            else f"{extra.name!r} cannot be a discount on {price!r}: it would take more than the whole price, as "
            f"{' or as '.join(KINDS[each] for each in kinds)}. Name another column."
        )
    is_due = extra.asked or is_net is False or _GROSS.search(words(price))
    if not likely or lacks_units or not is_due:
        if not likely or sales.off(likely[0]) @ np.abs(sales.units) > SLIGHT * sales.price @ np.abs(sales.units):
            remedy = {"discount": extra.name} if likely and not lacks_units else {"ignore": extra.name}
            note("discount_unused", remedy, price=price, column=extra.name)
        return ledger
    _say_how_it_was_read(extra, price, likely)
    return _at_prices_paid(ledger, extra, given, likely[0])


def _numbers(ledger: Ledger, extra: Extra, decimal: str | None, may_be_flag: bool) -> list[Floats] | None:
    """For each of the layout's prices, the size of the discount in each row: 0 for a blank, and NaN for a text.

    None for a column that was not asked for and holds no discounts, such as one that says yes or no.
    """
    table, rows, found = ledger.table, ledger.rows[ledger.picked], []
    for column in extra.columns:
        if column is None:
            found.append(np.zeros(len(table.row_numbers)))
            continue
        bare, price = without_percent(column), ledger.layout.prices[0]
        readings = {bare: readings_of(bare), price: readings_of(price)}
        values = np.abs(np.where(readings[bare].blank, 0, settle_numbers(table, readings, (), rows, decimal)[bare]))
        odd = rows[np.isnan(values[rows])]
        is_flag = (
            may_be_flag and values[rows].any() and np.isin(values[rows], (0, 1)).all() and not _has_percent(column)
        )
        if is_flag or not are_few(len(odd), len(rows)):
            if not extra.asked:
                return None
            row = odd[0] if odd.size else rows[values[rows].argmax()]
            raise InputError(
                f"{option('discount', extra.name)} must say how much was taken off, but {table.place(row, column)} "
                f"has {column.text(row)!r}. If it only marks offers, name it with {option('control')} instead."
            )
        found.append(values)
    return found * (len(ledger.layout.prices) // len(found))


def _in_order(ledger: Ledger, given: Sequence[Floats]) -> tuple[DiscountedSales, Ints]:
    """The sound entries, and the row of each."""
    entries = ledger.entries(np.flatnonzero(ledger.picked & (ledger.places.periods >= 0)))
    discounts = given[0][entries.row] if len(given) == 1 else np.array(given)[entries.item, entries.row]
    sound = np.flatnonzero((entries.price > 0) & ~np.isnan(entries.units + discounts))
    series = ledger.series(entries)
    order = sound[np.lexsort((entries.place[sound], series[sound]))]
    return DiscountedSales(series[order], entries.price[order], entries.units[order], discounts[order]), entries.row[
        order
    ]


def _has_percent(column: Column) -> bool:
    return column.typed is not True and any(name.endswith("%") for name in column.labels.names)


def _kinds_by_marks(extra: Extra, largest: float) -> list[DiscountKind]:
    columns = [column for column in extra.columns if column]
    signs = {re.sub(r"[-+()\d.,' ]", "", name) for column in columns for name in column.labels.names[:100]} - {""}
    return kinds_by_marks(extra.name, any(map(_has_percent, columns)), any(map(is_measure, signs)), largest)


def _say_how_it_was_read(extra: Extra, price: str, likely: Sequence[DiscountKind]) -> None:
    taken, *others = likely
    kind = KINDS[taken]
    if others:
        remedy = {"discount": f"{extra.name}:{taken}"}
        note(
            "discount_unclear",
            remedy,
            price=price,
            column=extra.name,
            kind=kind,
            other_kind=KINDS[others[0]],
            other=others[0],
        )
    elif extra.asked:
        note("discount_taken", price=price, column=extra.name, kind=kind)
    else:
        note("discount_assumed", {"ignore": extra.name}, price=price, column=extra.name, kind=kind)


def _at_prices_paid(ledger: Ledger, extra: Extra, given: Sequence[Floats], kind: DiscountKind) -> Ledger:
    layout, values = ledger.layout, ledger.values
    paid = {
        price: (values[price] - amount_off(kind, discounts, values[price], values[units])).round(10)
        for price, units, discounts in zip(layout.prices, layout.units, given, strict=True)
    }
    return replace(ledger, values=values | paid, discount=extra)
