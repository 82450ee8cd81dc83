"""Choose a long file's columns of prices and units, and refuse logarithms in their place."""

import re
from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, NeedsOptions, listing
from pbexp.reading.cells import clock_of, read_cells
from pbexp.reading.columns.product import factors_of_money
from pbexp.reading.columns.totals import is_money, money_columns
from pbexp.reading.labels import matching
from pbexp.reading.names import hinted_names, is_code, is_usual, time_unit, usual_names, words
from pbexp.reading.notes import note
from pbexp.reading.options import COLUMN_OPTIONS, ReadOptions
from pbexp.reading.table import Column, Table

_WHAT = {"price": "the price of one unit", "units": "the number of units sold"}
_LOGARITHM = re.compile(r"\b(log|ln)(\b|10|2|1p|price|unit|q|move|sales|vol|demand)|\bl(price|move|sales)")
_OTHER_ROLES = ("item", "shop", "order", "cost", "stock", "control", "weekday", "discount", "exposure")
_SAMPLE = 1000
_MOST_COLUMNS = 50  # to look into, since each may have to be loaded


def with_factors_of_money(table: Table, options: ReadOptions) -> ReadOptions:
    """Where the names leave the price or the units open, the options with the columns whose product is the money."""
    known = {role: [given] if (given := getattr(options, role)) else usual_names(role, table.names) for role in _WHAT}
    if all(known.values()) or options.count:
        return options
    taken = {name.casefold() for keyword in COLUMN_OPTIONS if keyword not in _WHAT for name in options.names(keyword)}
    pairs = [
        pair
        for pair in factors_of_money(table, taken)
        if all(matching(name, known[role]) or not known[role] for role, name in zip(_WHAT, pair, strict=True))
    ]
    if len(pairs) > 1:
        raise NeedsOptions(
            f"{pairs[0][0]!r} × {pairs[0][1]!r} is another column, but it is not clear which holds the price and which "
            f"the units. Name them with {option('price')} and {option('units')}.",
            *({"price": price, "units": units} for price, units in pairs),
        )
    for price, units in pairs:
        note("found_by_product", price=price, units=units)
        return replace(options, price=price, units=units)
    return options


def amount_column(role: str, table: Table, options: ReadOptions) -> Column:
    """The column of the "price" or the "units": the one given, or the only one with a usual name."""
    found = [given] if (given := getattr(options, role)) else list(dict.fromkeys(usual_names(role, table.names)))
    if len(found) == 1:
        return table.column(found[0], role)
    taken = {name.casefold() for keyword in COLUMN_OPTIONS for name in options.names(keyword)}
    free = {column.name: column for column in table.columns if column.name and column.name.casefold() not in taken}
    hinted = found or hinted_names(role, list(free))
    likely = [name for name in hinted if name in found or _could_be(role, free[name])]
    money = [] if found else [column.name for column in money_columns(list(free.values()))]
    if hinted and not likely and not money:
        refuse_logarithms(role, free[hinted[0]])
    message = (
        f"It is not clear which column holds {_WHAT[role]}: "
        + (f"perhaps {listing(likely)}" if likely else f"the columns are {listing(table.names, 15)}")
        + f". Name it with {option(role)}, or give a pattern such as '{role}_*' if each item has its own column."
        + (f" If {money[0]!r} is the money taken, add {option('revenue', money[0])} instead." if money else "")
    )
    guesses = _guesses(role, likely, money, free)
    if role == "units" and not likely:
        message += f" If each row is one unit, add {option('count', True)}."
    if role == "price" and not (likely or options.join):
        message += f" If another file has the prices, add it with {option('join')}."
    raise NeedsOptions(message, *guesses)


def lacks_units(table: Table, options: ReadOptions) -> bool:
    """Whether the rows are timed or numbered as a till's are, and no column could say how much was sold."""
    if options.units or options.revenue or options.duplicates == "drop" or hinted_names("units", table.names):
        return False
    given = {name.casefold() for keyword in COLUMN_OPTIONS for name in options.names(keyword)}
    free = {column.name: column for column in table.columns if column.name and column.name.casefold() not in given}
    if len(table.row_numbers) < 2 or any(map(is_money, free)) or _fitting("units", free):
        return False
    clocks = (set(map(clock_of, column.part(0, _SAMPLE).labels.names)) for column in table.columns[:_MOST_COLUMNS])
    return any(is_usual("order", name) for name in free) or any(len(times) > 24 for times in clocks)


def refuse_logarithms(role: str, column: Column) -> None:
    """A line fitted to logarithms gives prices that may be wrong even in their direction."""
    if _holds_logarithms(role, column):
        raise InputError(
            f"Column {column.name!r} holds logarithms, and {_WHAT[role]} is needed as it is. Add a column "
            f"{role!r} with their exponential (in a spreadsheet, EXP), or export the plain numbers."
        )


def _sample(column: Column) -> Floats:
    """The column's first numbers, or none unless most of its cells are numbers."""
    values = read_cells(column.part(0, _SAMPLE)).values(".")
    return values[~np.isnan(values)] if np.isnan(values).mean() < 0.5 else values[:0]


def _could_be(role: str, column: Column) -> bool:
    return bool(_sample(column).size) and not _holds_logarithms(role, column)


def _holds_logarithms(role: str, column: Column) -> bool:
    """The name alone does not settle it, since a shop may sell logs: in whole units, for whole cents."""
    if not _LOGARITHM.search(words(column.name)) or not (values := _sample(column)).size:
        return False
    unrounded = np.abs(values - values.round(2 if role == "price" else 0)) > 1e-9
    return bool(np.abs(values).max() < 30 and (unrounded.mean() > 0.5 or (values < 0).mean() > 0.2))


def _guesses(role: str, likely: list[str], money: list[str], free: dict[str, Column]) -> list[dict[str, str]]:
    """Every reading that the names allow: 'sales' may be units or money. Failing those, that of the numbers."""
    named = [name for name in likely if not is_usual("revenue", name) or (role == "units" and "sales" in words(name))]
    plain = [name for name in named if not is_usual("revenue", name)]
    if plain:
        return [{role: name} for name in plain]
    by_name = [*({role: name} for name in named[:1]), *({"revenue": name} for name in money[:1])]
    fitting = [] if by_name else _fitting(role, free)
    return by_name or [{role: name} for name in fitting if len(fitting) <= 2]  # among more, each is a wild guess


def _fitting(role: str, free: dict[str, Column]) -> list[str]:
    """The columns without a usual name whose numbers fit: prices have cents, and units are whole and go up and down."""

    def fits(name: str) -> bool:
        if not _could_be(role, free[name]):
            return False
        values = _sample(free[name])
        whole, counts_up = (values % 1 == 0).all(), np.mean(np.diff(values, prepend=values[0]) >= 0) > 0.85
        return bool(not whole and np.median(values) > 0) if role == "price" else bool(whole and not counts_up)

    others = (*_OTHER_ROLES, *_WHAT)
    unnamed = [
        name
        for name in free
        if not (time_unit(name) or is_code(name) or is_money(name) or any(is_usual(other, name) for other in others))
    ]
    return list(filter(fits, unnamed[:_MOST_COLUMNS]))
