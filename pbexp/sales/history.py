"""Past prices and sales: the one form that every source of data takes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from pbexp.common.arrays import Bools, Floats, Ints, as_floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.findings import Finding
from pbexp.sales.calendar import Calendar
from pbexp.sales.dated import calendar_behind
from pbexp.sales.labelled import PerItem, aligned, dates_of, in_order_of, per_item
from pbexp.sales.told import UNTOLD, in_step

MAX_ITEMS = 300
MAX_CELLS = 50_000_000  # periods × items


def check_size(periods: int, items: int) -> None:
    """Refuse a history too large to analyse. Call it before allocating one."""
    if items > MAX_ITEMS:
        raise InputError(
            f"{items:,} items are more than the {MAX_ITEMS} that the paper's methods can hold. "
            f"Pick related items with {option('items')}, or split them by category with {option('by')}."
        )
    if periods * items > MAX_CELLS:
        raise InputError(
            f"{periods:,} periods of {items:,} items are more than the {MAX_CELLS:,} prices that one analysis "
            f"can hold. Use fewer periods or items, or split them with {option('by')}."
        )


@dataclass(frozen=True, init=False, eq=False)
class History:
    """Prices and units sold, one row a period and one column an item (the paper's X).

    `items` names the columns, by default as a DataFrame does, or "1", "2", ... `costs` holds one unit cost an
    item, in order or by name; with it, the objective is profit. `times` gives each row's place in time, if not
    its date or position, and `stores` each row's store, where several are pooled. `warnings` go into every answer;
    `findings` holds them as records, with the notes on how a file was read.

    `calendar` remembers the dates that `times` ranks, and `origin` the sales that the history was made from.
    Read both through `Sales.of`, which checks that they still fit.
    """

    prices: Floats
    units: Floats
    items: tuple[str, ...]
    costs: Floats | None
    times: Ints | None
    stores: Ints | None
    warnings: tuple[str, ...]
    calendar: Calendar | None = field(repr=False)
    origin: object = field(repr=False)
    findings: tuple[Finding, ...] = field(repr=False)

    def __init__(
        self,
        prices: ArrayLike,
        units: ArrayLike,
        items: Sequence[str] | None = None,
        *,
        costs: PerItem | None = None,
        times: ArrayLike | None = None,
        stores: ArrayLike | None = None,
        warnings: Sequence[str] = UNTOLD,
        calendar: Calendar | None = None,
        origin: object = None,
        findings: Sequence[Finding] = (),
    ) -> None:
        times = dates_of(prices) if times is None else in_order_of(prices, times)
        stores = in_order_of(prices, stores)
        prices, units, items = aligned(prices, units, items)
        # Column by column in memory, which makes sums over periods several times faster.
        prices, units = as_floats(prices, "prices", order="F"), as_floats(units, "units", order="F")
        if prices.ndim != 2 or prices.shape != units.shape or not prices.size:
            raise InputError(
                "prices and units must both have one row a period and one column an item, "
                f"but their shapes are {prices.shape} and {units.shape}."
            )
        check_size(*prices.shape)
        n, m = prices.shape
        names = _checked_names(items, m)
        ranks = _ranks(times, "times", n)
        vars(self).update(
            prices=prices,
            units=units,
            items=names,
            costs=None if costs is None else per_item(costs, "costs", names, np.full(m, np.nan)),
            times=ranks,
            stores=_ranks(stores, "stores", n),
            calendar=None if ranks is None else calendar_behind(times, ranks, calendar),
            origin=origin,
            **in_step(findings, warnings),
        )
        self._check_cells()

    @property
    def n(self) -> int:
        """The number of periods."""
        return int(self.prices.shape[0])

    @property
    def m(self) -> int:
        """The number of items."""
        return int(self.prices.shape[1])

    @property
    def price_range(self) -> tuple[Floats, Floats]:
        """Each item's lowest and highest price."""
        return self.prices.min(axis=0), self.prices.max(axis=0)

    @property
    def timeline(self) -> Ints:
        """Each row's place in time: `times`, or else its position."""
        return np.arange(self.n) if self.times is None else self.times

    def named(self, chosen: Bools) -> str:
        """The chosen items, for a message."""
        names = [name for name, taken in zip(self.items, chosen, strict=True) if taken]
        return f"item{'s' if len(names) > 1 else ''} {listing(names)}"

    def within_stores(self) -> Self:
        """The history with each store's average prices and sales moved to those of all stores."""
        if (stores := self.stores) is None:
            return self

        def levelled(values: Floats) -> Floats:
            means = np.column_stack([np.bincount(stores, column) for column in values.T]) / np.bincount(stores)[:, None]
            return values - means[stores] + values.mean(axis=0)

        prices = levelled(self.prices).clip(1e-6 * self.prices.mean(axis=0))  # a dear store's deep cut stays positive
        return replace(self, prices=prices, units=levelled(self.units))

    def _check_cells(self) -> None:
        for what, cells, sound, rule in (
            ("price", self.prices, np.isfinite(self.prices) & (self.prices > 0), "a positive number"),
            ("units", self.units, np.isfinite(self.units), "a number"),
        ):
            if not sound.all():
                row, column = np.argwhere(~sound)[0]
                raise InputError(
                    f"Item {self.items[column]!r} has {what} {cells[row, column]:g} in row {row + 1}, "
                    f"where {rule} is needed. Correct it or leave the row out."
                )


def _checked_names(items: Sequence[str] | None, m: int) -> tuple[str, ...]:
    names = tuple(map(str, range(1, m + 1) if items is None else items))
    if len(names) != m:
        raise InputError(f"{len(names)} item names were given for {m} columns. Give one a column.")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"More than one item is named {listing(repeated)}. Give each its own name.")
    return names


def _ranks(labels: ArrayLike | None, name: str, n: int) -> Ints | None:
    if labels is None:
        return None
    if np.shape(labels) != (n,):
        raise InputError(f"{name} must be {n} values, one a period.")
    return np.unique(np.asarray(labels), return_inverse=True)[1]
