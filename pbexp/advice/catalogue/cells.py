"""Sums and means over groups of a sales table's entries, which take time and memory in proportion to the entries."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.sales.sales import Control, Sales

AMOUNTS = ("cost", "stock", "spread", "bulk")  # what an entry may have besides its price, units and controls


@dataclass(frozen=True, eq=False)
class Grouping:
    """`of_entry` numbers each entry's group from 0, in the order of the keys."""

    of_entry: Ints
    count: int

    @classmethod
    def by(cls, *keys: Ints) -> Self:
        joint = np.ravel_multi_index(keys, [int(key.max(initial=0)) + 1 for key in keys])
        numbers, distinct = pd.factorize(joint, sort=True)
        return cls(numbers, len(distinct))

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.of_entry, minlength=self.count)

    @cached_property
    def lasts(self) -> Ints:
        """Each group's last entry."""
        lasts = np.zeros(self.count, dtype=np.int64)
        np.maximum.at(lasts, self.of_entry, np.arange(len(self.of_entry)))
        return lasts

    def sum(self, values: Floats | Ints | Bools) -> Floats:
        return np.bincount(self.of_entry, values, self.count).astype(np.float64, copy=False)

    def mean(self, values: Floats, weights: Floats | None = None) -> Floats:
        """Of the values that are not NaN, and NaN where there are none."""
        known = ~np.isnan(values)
        weights = known * (1.0 if weights is None else weights)
        return ratio(self.sum(np.where(known, values, 0) * weights), self.sum(weights), np.nan)

    def centred(self, values: Floats) -> Floats:
        return values - self.mean(values)[self.of_entry]

    def least(self, values: Floats | Ints) -> Ints:
        """Each group's entry with the least value; of equals, the last."""
        lowest, chosen = np.full(self.count, np.inf), np.zeros(self.count, dtype=np.int64)
        np.minimum.at(lowest, self.of_entry, values)
        entries = np.flatnonzero(values == lowest[self.of_entry])
        np.maximum.at(chosen, self.of_entry[entries], entries)
        return chosen


def by_item(sales: Sales) -> Grouping:
    """With a group for every item, even one without entries."""
    return Grouping(sales.item, len(sales.items))


def by_store(sales: Sales) -> Grouping:
    return Grouping(sales.store, len(sales.stores))


def ratio(above: Floats, below: Floats, otherwise: float = 0.0) -> Floats:
    """`otherwise` where there is nothing to divide by."""
    return np.divide(above, below, out=np.full(np.broadcast(above, below).shape, otherwise), where=below > 0)


def revenues(sales: Sales) -> Floats:
    """Each entry's, with returns counted as no sale."""
    return sales.price * sales.units.clip(0)


def taken(sales: Sales, entries: Ints) -> Sales:
    """With these entries, in this order."""
    keys: dict[str, Any] = {
        name: getattr(sales, name)[entries] for name in ("item", "store", "period", "price", "units")
    }
    return replace(with_extras(sales, lambda values, _: values[entries]), **keys)


def with_extras(sales: Sales, change: Callable[[Floats, bool], Floats]) -> Sales:
    """With a change to all that entries have besides price and units. It is told whether the values are only labels."""
    amounts: dict[str, Any] = {name: change(it, False) for name in AMOUNTS if (it := getattr(sales, name)) is not None}
    changed = with_controls(sales, lambda _, control: change(control.values, bool(control.levels)))
    return replace(changed, literal=None, exposure=None, **amounts)


def controls_of(sales: Sales) -> dict[str, Control]:
    """Those that are used and those that could be, by the names of their columns."""
    return {**sales.unused, **sales.controls}


def with_controls(sales: Sales, values: Callable[[str, Control], Floats]) -> Sales:
    def changed(controls: Mapping[str, Control]) -> dict[str, Control]:
        return {name: replace(control, values=values(name, control)) for name, control in controls.items()}

    return replace(sales, controls=changed(sales.controls), unused=changed(sales.unused))
