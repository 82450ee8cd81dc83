"""Tell which labels of two tables are the same, though two programs seldom spell alike."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

from pbexp.common.arrays import Ints
from pbexp.reading.cells import as_key, parse_dates
from pbexp.reading.labels import combine
from pbexp.reading.names import hinted_time_unit, is_usual
from pbexp.reading.table import Column, Table

_AS_SPELLED = "\x01"  # marks a name that is not made a key; older pandas would end a text at a NUL


def common_codes(sales: Table, other: Table, keys: dict[Column, Column], own: Column) -> Ints:
    """The rows of a key in both tables end to end, with equal codes for labels that are the same.

    As within one file, spellings of a name are one thing unless they stand side by side, for one store and period.
    """
    theirs = keys[own]
    apart: set[str] = set()
    if set(own.labels.names) != set(theirs.labels.names):
        apart = _side_by_side(theirs, _places(other, list(keys.values())))
        if any(hinted_time_unit(name) for name in sales.names) or sales.headers:
            apart |= _side_by_side(own, _places(sales, list(keys)))
    first, second = _alike(own.labels.names, theirs.labels.names, apart)
    codes = pd.factorize(np.array([*first, *second], dtype=object))[0]
    return np.concatenate([codes[own.labels.codes], codes[len(first) + theirs.labels.codes]])


def count_found(own: Column, theirs: Column) -> int:
    """How many of the first column's labels the second has too."""
    return _matched(*_alike(own.labels.names, theirs.labels.names, set()))


def _places(table: Table, keys: Sequence[Column]) -> list[Column]:
    return [
        each for each in table.columns if each in keys or hinted_time_unit(each.name) or is_usual("shop", each.name)
    ]


def _side_by_side(column: Column, places: Sequence[Column]) -> set[str]:
    """The keys of which two spellings are in rows that agree in all the other `places`."""
    labels = column.labels
    keys = labels.renamed(as_key)
    if len(keys.names) == len(labels.names):
        return set()
    slots = combine([keys.codes, *(each.labels.codes for each in places if each is not column)])
    spellings = np.bincount(slots[np.unique(combine([slots, labels.codes]), return_index=True)[1]])
    return set(keys.take(np.flatnonzero(spellings[slots] > 1)).names)


def _alike(first: list[str], second: list[str], apart: set[str]) -> tuple[Sequence[Hashable], Sequence[Hashable]]:
    """Both lists in the form in which most of the first are in the second."""
    if set(first) == set(second):
        return first, second
    dated = any(name and not name.isdigit() and parse_dates([name]) for name in (*first[:2], *second[:2]))
    return max(product(_forms(first, dated, apart), _forms(second, dated, apart)), key=lambda pair: _matched(*pair))


def _matched(first: Sequence[Hashable], second: Sequence[Hashable]) -> int:
    return sum(map(set(second).__contains__, first))


def _forms(names: list[str], dated: bool, apart: set[str]) -> Iterator[Sequence[Hashable]]:
    """As keys, except those to be kept `apart`; and as dates, in each order of day and month."""
    yield [_AS_SPELLED + name if (key := as_key(name)) in apart else key for name in names]
    if dated and (dates := parse_dates(names)):
        for order in ("dmy", "mdy", "ymd"):
            if None not in (moments := [dates[name].moment(order) if name in dates else name for name in names]):
                yield moments
