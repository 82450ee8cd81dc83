"""All that a sales file says: store × period × item, with gaps."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.common.errors import InputError, counted, listing
from pbexp.findings import Finding
from pbexp.sales.calendar import Calendar
from pbexp.sales.gaps import report_gaps
from pbexp.sales.history import History, check_size
from pbexp.sales.told import UNTOLD, in_step

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Control:
    """Something besides price that moves sales, with one value an entry and NaN where the file has none.

    A flag is 0 or 1, or its mean where rows were added up. A category's values index `levels`.
    `asked` is false for one found by its usual name. Where rows of several categories were added up, the values may
    be the share of those that lack the `usual` one.
    """

    values: Floats
    levels: tuple[str, ...] | None = None
    asked: bool = True
    usual: str | None = None


@dataclass(frozen=True, eq=False)
class Exposure:
    """What units are in proportion to, by the name of its `column`. One value an entry: how much of it was `seen`,
    how much that item and store have `today`, and the units that were really `sold`.
    """

    column: str
    seen: Floats
    today: Floats
    sold: Floats

    def take(self, entries: slice | Ints) -> "Exposure":
        return Exposure(self.column, self.seen[entries], self.today[entries], self.sold[entries])


@dataclass(frozen=True, eq=False, repr=False)
class Sales:
    """One entry for each item that was on sale in a store and period, sorted by period, store and item.

    `item`, `store` and `period` index `items`, `stores` and `calendar`. A single shop's one store is named "". An
    item that sold nothing has an entry with 0 `units`; one that was not on sale, or not recorded, has none.

    `price` and `units` have one value an entry, as do these where the file gives them, with NaN for a blank:
    `cost`, the `stock` left, each of `controls` and `instruments`, and for receipts that were added up, `spread`,
    the range of the prices paid as a share of their mean, and `bulk`, the share by which the larger orders paid less
    for a unit than the smaller ones.

    `costs` holds each item's latest cost, and makes the objective profit. `zones` names each store's price list,
    `arms` what it got in an experiment, and `categories` each item's kind, with "" for none. `unused` are the file's
    other columns that could be controls. `omits_zeros` says that the file has no row where nothing was sold: such
    entries are filled in unless they are very many, as in a large catalogue. `decimals` are those of the shop's
    own prices, where `price` has more for being averaged or divided.

    `cost_share` says that the user gave each cost as that share of the current price. Where the file has both a code
    and a name for its items, `items` holds one of them, and `names` or `codes` the other, with "" for a blank.

    With an `exposure`, such as visitors, the `units` are those that would have sold at its level of today.

    `omitted` names the file's other items, where only some were picked. `findings` say what was assumed or left out,
    and `warnings` are those of them that ask for attention, in words.

    Three fields serve `history`. `literal` is the file read without what was assumed about its stores and periods,
    or why it cannot be read so. `empty` counts the stores' periods that the file lists without any entry, and
    `remedy` says what to do if too few periods are complete.
    """

    items: tuple[str, ...]
    stores: tuple[str, ...]
    calendar: Calendar
    item: Ints
    store: Ints
    period: Ints
    price: Floats
    units: Floats
    costs: Floats | None = None
    cost: Floats | None = None
    stock: Floats | None = None
    spread: Floats | None = None
    bulk: Floats | None = None
    controls: Mapping[str, Control] = field(default_factory=dict)
    instruments: Mapping[str, Floats] = field(default_factory=dict)
    zones: tuple[str, ...] | None = None
    warnings: tuple[str, ...] = UNTOLD
    omitted: tuple[str, ...] = ()
    literal: "Sales | str | None" = None
    empty: int = 0
    remedy: str = ""
    findings: tuple[Finding, ...] = ()
    categories: tuple[str, ...] | None = None
    arms: tuple[str, ...] | None = None
    unused: Mapping[str, Control] = field(default_factory=dict)
    omits_zeros: bool = False
    decimals: int | None = None
    cost_share: float | None = None
    names: tuple[str, ...] | None = None
    codes: tuple[str, ...] | None = None
    exposure: Exposure | None = None

    def __post_init__(self) -> None:
        vars(self).update(in_step(self.findings, self.warnings))

    def __len__(self) -> int:
        return len(self.price)

    def __repr__(self) -> str:
        first, last = self.calendar.take(np.array([0, -1])).labels
        parts = [
            counted(len(self.items), "item"),
            *([counted(len(self.stores), "store")] if len(self.stores) > 1 else []),
            f"{counted(len(self.calendar), self.calendar.unit)} from {first} to {last}",
            counted(len(self), "row"),
            *([f"controls {listing(self.controls)}"] if self.controls else []),
        ]
        return f"<Sales: {', '.join(parts)}>"

    @property
    def units_sold(self) -> Floats:
        """As the file has them, whatever the exposure."""
        return self.exposure.sold if self.exposure else self.units

    @classmethod
    def of(cls, history: History) -> "Sales":
        """The sales behind a history: all that its file says, unless more than its costs was changed since."""
        origin = history.origin
        if (
            isinstance(origin, Sales)
            and origin.items == history.items
            and _same_numbers(made := origin.history(), history)
        ):
            added = [finding for finding in history.findings if finding not in made.findings]
            share = origin.cost_share if _same(history.costs, origin.costs) else None
            return replace(origin, costs=history.costs, cost_share=share, findings=(*origin.findings, *added))
        stores = np.zeros(history.n, dtype=np.int64) if history.stores is None else history.stores
        rows = np.lexsort((stores, history.timeline))
        return cls(
            history.items,
            ("",) if history.stores is None else tuple(str(store + 1) for store in range(stores.max() + 1)),
            history.calendar or Calendar(np.arange(history.timeline.max() + 1) + 1),
            item=np.tile(np.arange(history.m), history.n),
            store=stores[rows].repeat(history.m),
            period=history.timeline[rows].repeat(history.m),
            price=history.prices[rows].ravel(),
            units=history.units[rows].ravel(),
            costs=history.costs,
            findings=history.findings,
        )

    def during(self, start: int, stop: int) -> "Sales":
        """Only the periods from `start` up to `stop`, with the same items and stores."""
        kept = slice(*np.searchsorted(self.period, [start, stop]))
        names = ("item", "store", "price", "units", "cost", "stock", "spread", "bulk")
        entries: dict[str, Any] = {name: each[kept] for name in names if (each := getattr(self, name)) is not None}
        return replace(
            self,
            calendar=self.calendar.take(np.arange(start, stop)),
            period=self.period[kept] - start,
            controls={name: replace(each, values=each.values[kept]) for name, each in self.controls.items()},
            unused={name: replace(each, values=each.values[kept]) for name, each in self.unused.items()},
            instruments={name: values[kept] for name, values in self.instruments.items()},
            exposure=self.exposure.take(kept) if self.exposure else None,
            literal=None,
            empty=0,
            **entries,
        )

    def history(self, literal: bool = True) -> History:
        """The paper's complete matrix: the periods that have every item.

        Its model has no place for a store's level, so stores are pooled only if they were named or `literal` is false.
        """
        sales = self.literal if literal and self.literal is not None else self
        if isinstance(sales, str):
            raise InputError(sales)
        prices, units, periods, stores, gaps = _complete_periods(sales)
        used, times = np.unique(periods, return_inverse=True)
        return History(
            prices,
            units,
            sales.items,
            costs=self.costs if sales.items == self.items else sales.costs,
            times=times,
            stores=None if sales.stores == ("",) else stores,
            findings=(*sales.findings, *gaps),
            calendar=sales.calendar.take(used),
            origin=self if literal or self.literal is None else replace(self, literal=None),
        )

    def to_frame(self) -> "pd.DataFrame":
        """One row an entry: `period`, `store` if there are any, `item`, `price`, `units`, and the rest."""
        import pandas as pd

        def named(codes: Ints, names: tuple[str, ...]) -> "pd.Categorical[str]":
            return pd.Categorical.from_codes(codes, pd.Index(names))

        calendar = self.calendar
        frame = pd.DataFrame({"period": (calendar.steps if calendar.dates is None else calendar.dates)[self.period]})
        if self.stores != ("",):
            frame["store"] = named(self.store, self.stores)
        if self.zones:
            frame["zone"] = pd.Categorical(self.zones)[self.store]
        if self.arms:
            frame["arm"] = pd.Categorical(self.arms)[self.store]
        frame["item"] = named(self.item, self.items)
        if self.categories:
            frame["category"] = pd.Categorical(self.categories)[self.item]
        for name in ("price", "units", "cost", "stock", "spread", "bulk"):
            if (values := getattr(self, name)) is not None:
                frame[name] = values
        if self.exposure:
            frame["units_sold"], frame["exposure"] = self.exposure.sold, self.exposure.seen
        further = {name: Control(values) for name, values in self.instruments.items()} | dict(self.controls)
        for name, control in further.items():
            values, levels = control.values, control.levels
            column = named(np.nan_to_num(values, nan=-1).astype(np.int64), levels) if levels else values
            if name not in frame or not frame[name].equals(pd.Series(column)):
                frame[f"{name} (file)" if name in frame else name] = column
        return frame


def _same_numbers(first: History, second: History) -> bool:
    fields = ("prices", "units", "times", "stores")
    calendars = [each.calendar and each.calendar.days for each in (first, second)]
    pairs = [(getattr(first, name), getattr(second, name)) for name in fields]
    return all(_same(*pair) for pair in (*pairs, calendars))


def _same(first: Any, second: Any) -> bool:
    """Of two arrays, either of which may be None."""
    return np.array_equal(first, second)


def _complete_periods(sales: Sales) -> tuple[Floats, Floats, Ints, Ints, list[Finding]]:
    """Their prices and units, one row each, each row's period and store, and a warning about the others."""
    check_size(0, len(sales.items))
    starts = np.concatenate([[True], (sales.period[1:] != sales.period[:-1]) | (sales.store[1:] != sales.store[:-1])])
    periods, stores = sales.period[starts], sales.store[starts]
    shape = len(periods) + sales.empty, len(sales.items)
    check_size(*shape)
    if len(sales) == shape[0] * shape[1]:
        return sales.price.reshape(shape), sales.units.reshape(shape), periods, stores, []
    cell = starts.cumsum() - 1, sales.item
    prices, units = np.full((2, *shape), np.nan)
    prices[cell], units[cell] = sales.price, sales.units
    warnings = report_gaps(prices, list(sales.items), sales.remedy)
    kept = np.flatnonzero(~np.isnan(prices).any(axis=1))
    return prices[kept], units[kept], periods[kept], stores[kept], warnings
