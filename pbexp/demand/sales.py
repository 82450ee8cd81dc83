"""All that a sales file says: store × period × item, with gaps."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.demand.calendar import Calendar
from pbexp.demand.history import History


@dataclass(frozen=True, eq=False)
class Control:
    """Something besides price that moves sales, with one value an entry and NaN where the file has none.

    A flag is 0 or 1. A category's values index `levels`. `asked` is false for one found by its usual name.
    """

    values: Floats
    levels: tuple[str, ...] | None = None
    asked: bool = True


@dataclass(frozen=True, eq=False)
class Sales:
    """One entry for each item that was on sale in a store and period, sorted by period, store and item.

    `item`, `store` and `period` index `items`, `stores` and `calendar`. A single shop's one store is named "". An
    item that sold nothing has an entry with 0 `units`; one that was not on sale, or not recorded, has none.

    `price` and `units` have one value an entry, as do these where the file gives them, with NaN for a blank:
    `cost`, the `stock` left, each of `controls` and `instruments`, and for receipts that were added up, `spread`,
    the range of the prices paid as a share of their mean, and `bulk`, the share by which the larger orders paid less
    for a unit than the smaller ones.

    `costs` holds each item's latest cost, and makes the objective profit. `zones` names each store's price list.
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
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.price)

    @classmethod
    def of(cls, history: History) -> Self:
        """The sales that a history holds."""
        stores = np.zeros(history.n, dtype=np.int64) if history.stores is None else history.stores
        rows = np.lexsort((stores, history.timeline))
        return cls(
            history.items,
            ("",) if history.stores is None else tuple(str(store + 1) for store in range(stores.max() + 1)),
            Calendar(np.arange(history.timeline.max() + 1) + 1),
            item=np.tile(np.arange(history.m), history.n),
            store=stores[rows].repeat(history.m),
            period=history.timeline[rows].repeat(history.m),
            price=history.prices[rows].ravel(),
            units=history.units[rows].ravel(),
            costs=history.costs,
            warnings=history.warnings,
        )
