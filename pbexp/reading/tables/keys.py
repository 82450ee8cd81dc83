"""Choose the columns on which a table is matched to the sales."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pbexp.reading.cells import as_key
from pbexp.reading.columns.keys import dated_column
from pbexp.reading.labels import count_distinct
from pbexp.reading.names import hinted_time_unit, is_code, is_place, is_usual, words
from pbexp.reading.options import ReadOptions
from pbexp.reading.table import Column, Table
from pbexp.reading.tables.labels import count_found

_REMARK = re.compile(r"\b(notes?|comments?|remarks?|memo|bemerkung|notiz)\b")
_WORDING = re.compile(r"name|desc|title|bezeichnung")
_START = re.compile(r"\b(from|since|effective|start|starts|changed|ab)\b")
_AMOUNTS = ("price", "cost", "units", "revenue", "stock", "discount", "exposure")


@dataclass(frozen=True)
class JoinKeys:
    """`pairs` has each column of the sales to match on, and its like in the other table. One may be the `date`.

    `idle` are the other table's columns that the sales have too, but that only describe a key or hold remarks.
    """

    pairs: dict[Column, Column]
    date: Column | None
    idle: Sequence[Column]


def find_keys(sales: Table, other: Table, options: ReadOptions) -> JoinKeys:
    """Amounts are no keys: a list of products has today's price, and the sales keep their own."""
    shared = {sales.column(name, "join"): other.column(name, "join") for name in other.names if sales.has(name)}
    labels = {own: theirs for own, theirs in shared.items() if not is_amount(own.name, _AMOUNTS, options)}
    pairs = {own: theirs for own, theirs in labels.items() if not _is_remark(own, theirs)}
    for own in sorted(pairs, key=lambda column: (count_found(column, pairs[column]) > 0, is_code(column.name))):
        if _only_describes(own, pairs):
            del pairs[own]
    idle = [theirs for own, theirs in labels.items() if own not in pairs]

    if sales.headers and sales.headers not in pairs and (holder := _holder(sales.headers, other)):
        pairs[sales.headers] = holder
    elif other.headers and other.headers not in pairs.values() and (holder := _holder(other.headers, sales)):
        pairs[holder] = other.headers
    timed = [column for column in pairs if hinted_time_unit(column.name)]
    if not timed and (dates := _dates_of_other_names(sales, other, pairs)):
        return JoinKeys(pairs | dict([dates]), dates[0], idle)
    pairs = pairs or {own: theirs for own, theirs in shared.items() if own not in labels}
    return JoinKeys(pairs, timed[0] if len(timed) == 1 else None, idle)


def is_amount(name: str, roles: Sequence[str], options: ReadOptions) -> bool:
    """Whether a column has one of these roles, by its usual name or by an option."""
    return any(is_usual(role, name) or name.casefold() == (getattr(options, role) or "").casefold() for role in roles)


def _is_remark(own: Column, theirs: Column) -> bool:
    is_empty = any(not any(column.labels.names) for column in (own, theirs))
    return is_empty or (bool(_REMARK.search(words(own.name))) and not is_code(own.name))


def _only_describes(own: Column, pairs: dict[Column, Column]) -> bool:
    """Whether another key settles this one, as a code does an item's name, which may be reworded in either table."""
    if hinted_time_unit(own.name):
        return False
    rest = {column: theirs for column, theirs in pairs.items() if column is not own}
    anchors = [
        column
        for column in rest
        if not hinted_time_unit(column.name)
        and is_place(column.name) == is_place(own.name)
        and len(column.labels.names) > 1
        and count_found(column, rest[column])
    ]
    if not anchors or not _settle(list(rest.values()), pairs[own]):
        return False
    is_wording = bool(_WORDING.search(words(own.name))) or (is_usual("item", own.name) and not is_code(own.name))
    return any(
        (is_wording and is_code(column.name)) or (_settle([column], own) and _settle([rest[column]], pairs[own]))
        for column in anchors
    )


def _settle(known: Sequence[Column], column: Column) -> bool:
    """Whether rows that agree in the `known` columns always agree in this one."""
    codes = [each.labels.codes for each in known]
    return count_distinct(*codes, column.labels.codes) == count_distinct(*codes)


def _holder(headers: Column, table: Table) -> Column | None:
    """The column that holds the labels which stood as headers in the other table.

    Week numbers may well turn up among prices or counts, so a column that is named for a time goes first.
    """
    held = {column: count_found(headers, column) for column in table.columns if column.name}
    enough = [column for column, count in held.items() if count]
    timed = [column for column in enough if hinted_time_unit(column.name)]
    are_numbers = all(map(str.isdigit, headers.labels.names))
    return max(timed or ([] if are_numbers else enough), key=held.__getitem__, default=None)


def _dates_of_other_names(sales: Table, other: Table, pairs: dict[Column, Column]) -> tuple[Column, Column] | None:
    """Such as 'sold at' and 'valid from', where the other table needs its one column of dates to tell rows apart."""
    rows = np.arange(len(other.row_numbers))
    if count_distinct(0 * rows, *(each.labels.renamed(as_key).codes for each in pairs.values())) == len(rows):
        return None
    theirs = dated_column(other, other.names, rows)
    if not theirs or dated_column(other, [name for name in other.names if name != theirs.name], rows):
        return None
    own = dated_column(sales, sales.names, np.arange(len(sales.row_numbers)))
    is_start = hinted_time_unit(theirs.name) or _START.search(words(theirs.name))
    return (own, theirs) if own and is_start else None
