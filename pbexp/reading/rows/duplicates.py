"""Periods that have an item more than once."""

import shlex
from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.errors import InputError, counted
from pbexp.reading.labels import combine, count_distinct
from pbexp.reading.rows.ledger import Ledger, Sales
from pbexp.reading.table import Column

_SAMPLE = 200_000


def resolve_duplicates(ledger: Ledger, sales: Sales, slots: Ints, how: str) -> tuple[Sales, list[str]]:
    """Sales with each item at most once a period, and a warning if that took any change.

    `slots` numbers the pairs of period and item.
    """
    repeated = np.bincount(slots)[slots] > 1
    if not repeated.any():
        return sales, []
    periods = np.unique(sales.period[repeated])
    first = ledger.period_name(sales.row[np.argmax(repeated)])
    which = f"{counted(len(periods), 'period')} with an item more than once (the first is {first})"
    if how == "sum":
        return _summed(sales, slots, repeated), [f"In {which}, units were added at their volume-weighted price."]
    kept = ~np.isin(sales.period, periods)
    if how == "drop" and kept.any():
        return sales.take(kept), [f"Left out {which}."]
    raise _refusal(ledger, sales, slots, repeated, can_drop=bool(kept.any()))


def _summed(sales: Sales, slots: Ints, repeated: Bools) -> Sales:
    """Each slot's units, at their volume-weighted price."""
    order = np.flatnonzero(repeated)
    order = order[np.lexsort((sales.units[order], sales.price[order], slots[order]))]  # rounds alike in any order
    _, starts, slot = np.unique(slots[order], return_index=True, return_inverse=True)
    price, units = sales.price[order], sales.units[order]
    merged = replace(sales, price=sales.price.copy(), units=sales.units.copy())
    # Measured from the lowest price, so that a price that never changes stays exactly constant.
    merged.price[order[starts]] += _weighted_means(slot, price - price[starts][slot], units, starts)
    merged.units[order[starts]] = np.bincount(slot, units)
    kept = ~repeated
    kept[order[starts]] = True
    return merged.take(kept)


def _weighted_means(slot: Ints, excess: Floats, units: Floats, starts: Ints) -> Floats:
    """A return cancels its sale. Where that would give a price never charged, it counts like a sale instead."""

    def mean(weights: Floats) -> Floats:
        total = np.bincount(slot, weights)
        return np.bincount(slot, weights * excess) / np.where(total > 0, total, np.nan)

    net, gross, highest = mean(units), mean(np.abs(units)), np.maximum.reduceat(excess, starts)
    charged = np.abs(net - net.clip(0, highest)) <= 1e-9 * highest
    return np.where(charged, net.clip(0, highest), np.where(np.isnan(gross), mean(np.ones(len(slot))), gross))


def _refusal(ledger: Ledger, sales: Sales, slots: Ints, repeated: Bools, can_drop: bool) -> InputError:
    first, layout = int(np.argmax(repeated)), ledger.layout
    numbers = ledger.table.row_numbers[sales.row[slots == slots[first]]]
    rows = ", ".join(map(str, numbers[:4])) + (", ..." if len(numbers) > 4 else "")
    subject = f"item {ledger.items[sales.item[first]]!r} in " if layout.item else ""
    cause = f"{len(numbers):,} rows ({rows}) are for {subject}{ledger.period_name(sales.row[first])}"
    if (periods := count_distinct(sales.period[repeated])) > 1:
        cause += f" (one of {periods:,} periods with repeats)"
    remedy = "--duplicates sum to add them up"
    if can_drop:
        remedy = f"--duplicates drop to leave out such periods, or {remedy}"
    if column := _explanation(ledger, sales.row[repeated], slots[repeated]):
        return InputError(f"{cause}: they differ in {column.name!r}. Add {_flags(ledger, column)}, or {remedy}.")
    hint = "name the column of items with --item" if not layout.item and not layout.items else "correct them"
    return InputError(f"{cause}. Either {hint}, or add {remedy}.")


def _explanation(ledger: Ledger, rows: Ints, slots: Ints) -> Column | None:
    """The column with the fewest values that tells nearly all the repeats apart, as a store's name does."""
    sample = np.argsort(slots, kind="stable")[:_SAMPLE]
    rows, slots = rows[sample], combine([slots[sample]])
    deepest, taken = np.bincount(slots).max(), {*ledger.layout.amounts, *ledger.layout.keys}
    found = {}
    for column in ledger.table.columns:
        if column.name and column not in taken:
            codes = Column(column.name, column.cells.take(rows)).distinct[0]
            values = count_distinct(codes)
            if values <= 2 * deepest < len(rows) and count_distinct(slots, codes) >= 0.95 * len(rows):
                found[column] = values
    return min(found, key=found.__getitem__, default=None)


def _flags(ledger: Ledger, column: Column) -> str:
    layout = ledger.layout
    name = as_argument([column.name])
    pooled = as_argument([column.name, *(period.name for period in layout.periods)])
    flags = [f"--item {name} if those are items"] if not layout.item and not layout.items else []
    flags += [] if layout.by else [f"--by {name} to analyse each on its own"]
    return ", ".join([*flags, f"--period {pooled} to pool them"])


def as_argument(names: list[str]) -> str:
    """Names as the value of an option, ready to paste into a shell."""
    value = ",".join(names)
    return shlex.quote(value) if value.isprintable() else repr(value)
