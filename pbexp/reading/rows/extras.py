"""Read the cells of controls, stock and instruments: numbers, flags or categories."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.findings import Finding
from pbexp.reading.cells import folded, readings_of, settle_numbers, with_commonest_spellings, without_percent
from pbexp.reading.columns import FEW_LEVELS, Extra
from pbexp.reading.labels import count_distinct, natural_key
from pbexp.reading.rows.entries import Key
from pbexp.reading.table import Column, Table

MAX_LEVELS = 60
_FEW = 0.05  # the share of cells that may be odd in a column of numbers
_ROLES = {"weekday": "control", "promotion": "control", "sold out": "stock"}
_YES = ("yes", "y", "true", "t", "x", "on", "1", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "verdadero", "vero")
_NO = ("no", "n", "false", "f", "off", "0", "nein", "falsch", "non", "faux", "falso")
_NOTHING = ("", "-", "na", "n/a", "#n/a", "<na>", "nan", "null", "none")
FLAGS = dict.fromkeys(_YES, 1.0) | dict.fromkeys((*_NO, *_NOTHING), 0.0)


@dataclass(frozen=True, eq=False)
class Values:
    """For each of an extra's columns, one value a row of the table. A category's values index `levels`.

    A category that was reduced to a flag is 1 in the rows that lack its `usual` value.
    """

    extra: Extra
    columns: Sequence[Floats]
    levels: tuple[str, ...] | None = None
    findings: tuple[Finding, ...] = ()
    usual: str | None = None

    @property
    def key(self) -> Key:
        """Under which the entries hold these values."""
        return _ROLES.get(self.extra.role, self.extra.role), self.extra.name

    def at(self, rows: Ints, items: Ints) -> Floats:
        """The value of each of these entries."""
        return self.columns[0][rows] if len(self.columns) == 1 else np.array(self.columns)[items, rows]


def read_extras(table: Table, extras: Sequence[Extra], rows: Ints, price: Column, decimal: str | None) -> list[Values]:
    """One that was not asked for is passed over if it cannot be read, or is a second of stock or of exposure."""
    found: list[Values] = []
    for extra in extras:
        try:
            values = read_extra(table, extra, rows, price, decimal)
        except InputError:
            if extra.asked:
                raise
            continue
        if extra.role == "promotion":
            found += _if_flag(values, rows)
        elif values.key[0] not in ("stock", "exposure") or all(each.key[0] != values.key[0] for each in found):
            found.append(values)
    return found


def _if_flag(values: Values, rows: Ints) -> list[Values]:
    flags, name = np.nan_to_num(values.columns[0]), values.extra.name
    if not (np.isin(flags[rows], (0, 1)).all() and np.ptp(flags[rows])):
        return []
    assumed = Finding("promotion_assumed", figures={"column": name}, remedy={"control": name})
    return [replace(values, columns=[flags], findings=(assumed,))]


def read_spare(table: Table, extras: Sequence[Extra], rows: Ints, price: Column, decimal: str | None) -> list[Values]:
    """Those that are numbers, flags or a few categories, under the role "unused"."""
    return [
        Values(replace(each.extra, role="unused"), each.columns, each.levels)
        for each in read_extras(table, extras, rows, price, decimal)
        if len(each.levels or ()) <= FEW_LEVELS
    ]


def as_flag_if_mixed(values: Values, rows: Ints, cells: Ints) -> Values:
    """A category that differs among the `rows` of one cell, as the way to pay does, is added up as a share of them."""
    if values.levels is None:
        return values
    codes = np.nan_to_num(values.columns[0][rows]).astype(np.int64)
    if count_distinct(cells, codes) == count_distinct(cells):
        return values
    usual = int(np.bincount(codes).argmax())
    return Values(values.extra, [1.0 * (values.columns[0] != usual)], usual=values.levels[usual])


def read_extra(table: Table, extra: Extra, rows: Ints, price: Column, decimal: str | None) -> Values:
    """`price` is a column whose numbers may show the decimal mark."""
    columns = [column for column in extra.columns if column]
    odd = {column: rows[~(readings_of(column).numeric | readings_of(column).blank)[rows]] for column in columns}
    count = sum(map(len, odd.values()))
    numeric = sum(int(readings_of(column).numeric[rows].sum()) for column in columns)
    levels, findings = None, []
    if extra.role != "weekday" and (count <= _FEW * numeric or (count < numeric and _has_many_numbers(columns, rows))):
        values = {column: _numbers(table, column, rows, price, decimal, extra.role) for column in columns}
        findings = [_about_odd(table, extra, column, odd[column][0], count) for column in columns if odd[column].size]
    elif (written := {folded(name) for each in columns for name in each.labels.take(rows).names}) <= FLAGS.keys():
        values = {column: coded(column, FLAGS) for column in columns}
    elif all(name in _NOTHING or name.endswith("%") or name == "0" for name in written):
        values = {
            column: _numbers(table, without_percent(column), rows, price, decimal, "") / 100 for column in columns
        }
    elif extra.role in ("control", "weekday"):
        levels = _levels(extra, columns, rows)
        values = {column: coded(column, codes_of(levels)) for column in columns}
    else:
        column = next(column for column in columns if odd[column].size)
        raise InputError(
            f"{extra.name!r} must hold numbers, but {table.place(odd[column][0], column)} has "
            f"{column.text(odd[column][0])!r}. Correct it, or name another column."
        )
    if extra.role == "sold out":
        values = {column: np.where(flags > 0, 0.0, np.nan) for column, flags in values.items()}
    absent = np.full(len(table.row_numbers), 0.0 if extra.role == "control" else np.nan)
    return Values(
        extra, [values[column] if column else absent for column in extra.columns], levels, tuple(findings[:1])
    )


def _has_many_numbers(columns: Sequence[Column], rows: Ints) -> bool:
    """More than a category has levels. In a joined table, one odd cell may reach many rows."""
    numbers = np.concatenate([readings_of(column).values(".")[rows] for column in columns])
    return len(np.unique(numbers[~np.isnan(numbers)])) > FEW_LEVELS


def _about_odd(table: Table, extra: Extra, column: Column, row: int, count: int) -> Finding:
    cell = f"{extra.name!r} has {column.text(row)!r} in {table.place(row, column)}"
    return Finding("faulty_cells", figures={"cell": cell, "needed": "a number", "others": count - 1})


def codes_of(levels: Sequence[str]) -> dict[str, float]:
    """Each level's index, under every spelling of it in lower case."""
    codes = {folded(level): float(index) for index, level in enumerate(levels)}
    return codes | (dict.fromkeys(_NOTHING, codes["none"]) if "none" in codes else {})


def coded(column: Column, codes: dict[str, float]) -> Floats:
    """Each row's code, NaN for a text that has none."""
    return np.array([codes.get(folded(name), np.nan) for name in column.labels.names])[column.labels.codes]


def _numbers(table: Table, column: Column, rows: Ints, price: Column, decimal: str | None, role: str) -> Floats:
    """A control that is 1 or blank is a flag."""
    readings = {column: readings_of(column)}
    if readings[column].doubtful[rows].any():
        readings[price] = readings_of(price)
    values = settle_numbers(table, readings, (), rows, decimal)[column]
    is_flag = role == "control" and (np.nan_to_num(values[rows], nan=1) == 1).all()
    return np.nan_to_num(values) if is_flag else values


def _levels(extra: Extra, columns: Sequence[Column], rows: Ints) -> tuple[str, ...]:
    """The categories in natural order, whatever their letter case. A blank is the category 'none'."""
    names = [name for column in columns for name in with_commonest_spellings(column.labels.take(rows)).names]
    named = {folded(name): name for name in sorted(names, reverse=True) if folded(name) not in _NOTHING}
    if len(named) > MAX_LEVELS:
        raise InputError(
            f"{option('control', extra.name)} has {len(named):,} different texts, and a category may have "
            f"{MAX_LEVELS}. "
            "Group them, or give numbers."
        )
    blank = any(folded(name) in _NOTHING for name in names)
    return ("none",) * blank + tuple(sorted(named.values(), key=natural_key))
