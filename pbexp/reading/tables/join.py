"""Add the columns of another table to the sales, matched on those that both have."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError, listing
from pbexp.reading.cells import folded, parse_dates
from pbexp.reading.labels import combine
from pbexp.reading.names import hinted_time_unit, is_usual
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table
from pbexp.reading.tables.dated import Dated, date_key


def joined(sales: Table, other: Table, name: str, options: ReadOptions) -> Table:
    """Every row of the sales stays, and stays one: it gets blanks if it has no match, and may not have two."""
    keys = _keys(sales, other, options)
    if not keys:
        raise InputError(
            f"No column of {name} ({listing(other.names)}) is in the sales ({listing(sales.names)}). Give the columns "
            "to match on the same name in both, or first join a table that links them."
        )
    further = [each for each in other.columns if each.name and each not in keys.values()]
    added = [each for each in further if not sales.has(each.name)]
    kept = [each.name for each in further if each not in added]
    if kept and not added:
        raise InputError(
            f"The sales have {listing(kept)} already, so {name} adds nothing. Rename that column in one of the two, "
            "and name the one to use."
        )
    codes = {own: _common_codes(own, theirs) for own, theirs in keys.items()}
    own, theirs = np.split(combine(list(codes.values())), [len(sales.row_numbers)])
    first = np.full(max(own.max(initial=0), theirs.max(initial=0)) + 1, -1)
    first[theirs[::-1]] = np.arange(len(theirs))[::-1]
    labelled = np.logical_and.reduce([column.labels.where(bool) for column in keys])

    if (lacking := labelled & (first[own] < 0)).any() and (date := date_key(keys)):
        series = combine([0 * codes[date], *(each for column, each in codes.items() if column is not date)])
        dated = Dated(other, keys[date], name, _holds_until_changed(added, options))
        latest = dated.rows_for(sales, date, series, labelled, lacking, options.date_order)
        own = np.where(latest >= 0, theirs[latest], own)
    matches = np.where(labelled, first[own], -1)

    def key_of(row: int, columns: Sequence[Column]) -> str:
        return ", ".join(f"{column.name} {column.text(row)!r}" for column in columns)

    again = np.flatnonzero((first[theirs] != np.arange(len(theirs))) & np.isin(theirs, own[labelled]))
    for column in added if again.size else []:
        for row in again[column.labels.codes[again] != column.labels.codes[first[theirs[again]]]][:1]:
            raise InputError(
                f"Rows {other.row_numbers[first[theirs[row]]]} and {other.row_numbers[row]} of {name} are both for "
                f"{key_of(row, list(keys.values()))} but differ in {column.name!r}, so the join would repeat sales. "
                "If a column such as a date tells them apart, give it the same name in both tables, or first join "
                "one that adds it to the sales. Otherwise keep one."
            )
    unmatched = np.flatnonzero(labelled & (matches < 0))
    if unmatched.size and unmatched.size == labelled.sum():
        raise InputError(
            f"No row of {name} matches the sales, whose first has {key_of(unmatched[0], list(keys))}. Write these "
            "alike in both, or rename a column that is not meant to be matched."
        )
    note("joined", table=name, keys=[column.name for column in keys.values()], columns=[each.name for each in added])
    if kept:
        note("own_columns_kept", table=name, columns=kept)
    if unmatched.size:
        example = key_of(unmatched[0], list(keys))
        note("unmatched_rows", count=len(unmatched), total=int(labelled.sum()), table=name, example=example)
    return _with_headers_named(replace(sales, columns=[*sales.columns, *(each.take(matches) for each in added)]), keys)


def _keys(sales: Table, other: Table, options: ReadOptions) -> dict[Column, Column]:
    """Each column of the sales to match on, and its like. Headers match the column that holds their labels.

    Amounts are no keys: a list of products has today's price, and the sales keep their own.
    """
    shared = [name for name in other.names if sales.has(name)]
    labels = [name for name in shared if not _is_amount(name, ("price", "cost", "units", "revenue", "stock"), options)]
    keys = {sales.column(name, "join"): other.column(name, "join") for name in labels}
    if sales.headers and sales.headers not in keys and (holder := _holder(sales.headers, other)):
        keys[sales.headers] = holder
    elif other.headers and other.headers not in keys.values() and (holder := _holder(other.headers, sales)):
        keys[holder] = other.headers
    return keys or {sales.column(name, "join"): other.column(name, "join") for name in shared}


def _is_amount(name: str, roles: Sequence[str], options: ReadOptions) -> bool:
    return any(is_usual(role, name) or name.casefold() == (getattr(options, role) or "").casefold() for role in roles)


def _holds_until_changed(columns: Sequence[Column], options: ReadOptions) -> bool:
    """Prices and costs do, except in a list of promotions alone, whose flag is never off."""
    only_offers = any(is_usual("control", each.name) and len(each.labels.names) == 1 for each in columns)
    return not only_offers and any(_is_amount(each.name, ("price", "cost"), options) for each in columns)


def _holder(headers: Column, table: Table) -> Column | None:
    """Week numbers may well turn up among prices or counts, so a column that is named for a time goes first."""
    labels = headers.labels.names
    held = {column: _matched(*_alike(labels, column.labels.names)) for column in table.columns if column.name}
    enough = [column for column, count in held.items() if count]
    timed = [column for column in enough if hinted_time_unit(column.name)]
    return max(timed or ([] if all(map(str.isdigit, labels)) else enough), key=held.__getitem__, default=None)


def _with_headers_named(table: Table, keys: dict[Column, Column]) -> Table:
    """As the column that they matched, so that the dates which it brought give the period."""
    if table.headers not in keys:
        return table
    named = Column(keys[table.headers].name, table.headers.cells)
    return replace(table, columns=[named if each is table.headers else each for each in table.columns], headers=None)


def _common_codes(own: Column, theirs: Column) -> Ints:
    """The rows of both columns end to end, with equal codes for equal labels."""
    first, second = _alike(own.labels.names, theirs.labels.names)
    codes = pd.factorize(np.array([*first, *second], dtype=object))[0]
    return np.concatenate([codes[own.labels.codes], codes[len(first) + theirs.labels.codes]])


def _alike(first: list[str], second: list[str]) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
    """Both lists in the form in which most of the first are in the second: two programs seldom spell alike."""
    if set(first) - {""} <= set(second):
        return first, second
    dated = any(name and not name.isdigit() and parse_dates([name]) for name in (*first[:2], *second[:2]))
    return max(product(_forms(first, dated), _forms(second, dated)), key=lambda pair: _matched(*pair))


def _matched(first: Sequence[Hashable], second: Sequence[Hashable]) -> int:
    return sum(map(set(second).__contains__, first))


def _forms(names: list[str], dated: bool) -> Iterator[Sequence[Hashable]]:
    """As written; without letter case and idle zeros, unless that makes two names one; and as dates in each order."""
    yield names
    plain = [name.lstrip("0") or "0" if name.isdigit() else folded(name).removesuffix(".0") for name in names]
    if plain != names and len(set(plain)) == len(names):
        yield plain
    if dated and (dates := parse_dates(names)):
        for order in ("dmy", "mdy", "ymd"):
            if None not in (moments := [dates[name].moment(order) if name in dates else name for name in names]):
                yield moments
