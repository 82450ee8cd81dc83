"""Add the columns of another table to the sales, matched on those that both have."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Bools, Ints
from pbexp.common.errors import InputError, listing
from pbexp.reading.labels import combine
from pbexp.reading.names import is_total, is_usual
from pbexp.reading.notes import note
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, JoinedFrom, Table
from pbexp.reading.tables.dated import DatedTable, Matches
from pbexp.reading.tables.keys import JoinKeys, find_keys, is_amount
from pbexp.reading.tables.labels import common_codes


def joined(sales: Table, other: Table, name: str, options: ReadOptions) -> Table:
    """Every row of the sales stays, and stays one: it gets blanks if it has no match, and may not have two."""
    if not len(other.row_numbers):
        raise InputError(f"{name} has a header but no rows. Export it again.")
    keys = find_keys(sales, other, options)
    added, kept = _columns_to_add(sales, other, name, keys)
    codes = {own: common_codes(sales, other, keys.pairs, own) for own in keys.pairs}
    own, theirs = np.split(combine(list(codes.values())), [len(sales.row_numbers)])
    first = np.full(max(own.max(initial=0), theirs.max(initial=0)) + 1, -1)
    first[theirs[::-1]] = np.arange(len(theirs))[::-1]
    labelled = _labelled(keys.pairs, keys.pairs.values())

    rows = np.where(labelled, first[own], -1)
    matches = Matches(rows, np.isin(theirs, own[labelled]), is_exact=bool((rows[labelled] >= 0).all()))
    if keys.date and not (matches.is_exact and matches.used.all()):
        series = combine([0 * codes[keys.date], *(each for column, each in codes.items() if column is not keys.date)])
        dated = DatedTable(other, keys.pairs[keys.date], name, _holds_until_changed(added, options))
        matches = dated.matched_in_time(sales, keys.date, series, labelled, matches, options.date_order)

    taken = np.isin(theirs, theirs[matches.rows[matches.rows >= 0]])
    _refuse_rivals(other, name, keys, added, np.where(taken, first[theirs], np.arange(len(theirs))))
    unmatched = np.flatnonzero(labelled & (matches.rows < 0))
    if unmatched.size and unmatched.size == labelled.sum():
        raise InputError(
            f"No row of {name} matches the sales, whose first has {_key_of(unmatched[0], keys.pairs)}. Write these "
            "alike in both, or rename a column that is not meant to be matched."
        )
    note("joined", table=name, keys=[each.name for each in keys.pairs.values()], columns=[each.name for each in added])
    if kept:
        note("own_columns_kept", table=name, columns=kept)
    if unmatched.size:
        example = _key_of(unmatched[0], keys.pairs)
        note("unmatched_rows", count=len(unmatched), total=int(labelled.sum()), table=name, example=example)
    _tell_of_rows_left(other, name, keys, ~(matches.used | taken), matters=not matches.is_exact)
    new = dict.fromkeys((each.take(matches.rows) for each in added), JoinedFrom(name, other.row_numbers, matches.rows))
    table = replace(sales, columns=[*sales.columns, *new], origins={**sales.origins, **new})
    return _with_headers_named(table, keys.pairs)


def _columns_to_add(sales: Table, other: Table, name: str, keys: JoinKeys) -> tuple[list[Column], list[str]]:
    """And the names of those that the sales have already."""
    if not keys.pairs and keys.idle:
        raise InputError(
            f"{keys.idle[0].name!r} is blank or holds only remarks, so {name} cannot be matched on it. "
            "Fill it in, or give both tables another column to match on."
        )
    if not keys.pairs:
        raise InputError(
            f"No column of {name} ({listing(other.names)}) is in the sales ({listing(sales.names)}). Give the columns "
            "to match on the same name in both, or first join a table that links them."
        )
    further = [each for each in other.columns if each.name and each not in (*keys.pairs.values(), *keys.idle)]
    added = [each for each in further if not sales.has(each.name)]
    kept = [each.name for each in further if each not in added]
    if kept and not added:
        raise InputError(
            f"The sales have {listing(kept)} already, so {name} adds nothing. Rename that column in one of the two, "
            "and name the one to use."
        )
    return added, kept


def _labelled(columns: Iterable[Column], likes: Iterable[Column]) -> Bools:
    """The rows that have every key. One may be blank if it is so in the other table too, as an item's size may be."""
    filled = [column.labels.where(bool) for column in columns]
    needed = [each for each, like in zip(filled, likes, strict=True) if "" not in like.labels.names]
    return np.asarray(np.logical_and.reduce([np.logical_or.reduce(filled), *needed]))


def _key_of(row: int, columns: Iterable[Column]) -> str:
    return ", ".join(f"{column.name} {column.text(row)!r}" for column in columns)


def _refuse_rivals(other: Table, name: str, keys: JoinKeys, added: Sequence[Column], firsts: Ints) -> None:
    """`firsts` has, for each row that is used, the first one with the same key. They must say the same."""
    again = np.flatnonzero(firsts != np.arange(len(firsts)))
    for column in added if again.size else []:
        for row in again[column.labels.codes[again] != column.labels.codes[firsts[again]]][:1]:
            raise InputError(
                f"Rows {other.row_numbers[firsts[row]]} and {other.row_numbers[row]} of {name} are both for "
                f"{_key_of(row, keys.pairs.values())} but differ in {column.name!r}, so the join would repeat sales. "
                "If a column such as a date tells them apart, give it the same name in both tables, or first join "
                "one that adds it to the sales. Otherwise keep one."
            )


def _tell_of_rows_left(other: Table, name: str, keys: JoinKeys, left: Bools, matters: bool) -> None:
    """It is a warning only where some row of the sales had no exact match, and so may have been meant."""
    columns = list(keys.pairs.values())
    is_data = _labelled(columns, keys.pairs)
    for column in columns if left.any() else []:
        is_data &= ~(column.labels.where(is_total) | column.labels.where(column.name.__eq__))
    if (rows := np.flatnonzero(left & is_data)).size:
        examples = "; ".join(f"row {other.row_numbers[row]} has {_key_of(row, columns)}" for row in rows[:3])
        code = "rows_not_joined" if matters else "rows_not_needed"
        note(code, count=len(rows), total=int(is_data.sum()), table=name, examples=examples)


def _holds_until_changed(columns: Sequence[Column], options: ReadOptions) -> bool:
    """Prices and costs do, except in a list of promotions alone, whose flag is never off."""
    only_offers = any(is_usual("control", each.name) and len(each.labels.names) == 1 for each in columns)
    return not only_offers and any(is_amount(each.name, ("price", "cost"), options) for each in columns)


def _with_headers_named(table: Table, keys: dict[Column, Column]) -> Table:
    """As the column that they matched, so that the dates which it brought give the period."""
    if table.headers not in keys:
        return table
    named = Column(keys[table.headers].name, table.headers.cells)
    return replace(table, columns=[named if each is table.headers else each for each in table.columns], headers=None)
