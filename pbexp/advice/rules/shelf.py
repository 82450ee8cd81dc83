"""What the rules need to know about the items."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.errors import InputError, listing, suggestion


@dataclass(frozen=True, eq=False)
class Shelf:
    """One value for each item. Without `costs` the objective is revenue.

    `seen_low` and `seen_high` are the range of past prices in today's money. The data say nothing about the prices
    that are `fixed`. Items with the same number in `groups` have always kept the ratio of their prices. `decimals` are
    those of the file's prices, or None if they are not rounded. Any items that are set `aside` are not being priced.
    The `current` prices that were `given` overrule those read off the sales, as do the `given_costs`.
    The `stand_ins` are no items of this
    list: each stands for others that are priced elsewhere, as the rest of a category does in a block of a catalogue.
    Prices from `order_low` to `order_high` keep a zone in its place among the others.
    """

    items: tuple[str, ...]
    current: Floats
    costs: Floats | None
    seen_low: Floats
    seen_high: Floats
    fixed: Bools
    groups: Ints
    decimals: int | None
    aside: Bools | None = None
    given: Bools | bool = False
    given_costs: Bools | bool = False
    stand_ins: Bools | bool = False
    order_low: Floats | float = 0.0
    order_high: Floats | float = np.inf

    @property
    def own(self) -> Bools:
        return ~np.broadcast_to(self.stand_ins, len(self.items))

    def named(self, which: Bools) -> str:
        return listing(self.names(which))

    def names(self, which: Bools) -> tuple[str, ...]:
        return tuple(self.items[j] for j in np.flatnonzero(which))


def find_item(name: str, items: Sequence[str]) -> int | None:
    """The item with this name, or else the only one that differs from it just in spacing and letter case."""
    if name in items:
        return items.index(name)
    alike = [j for j, item in enumerate(items) if item.casefold().split() == name.casefold().split()]
    return alike[0] if len(alike) == 1 else None


def require_item(name: str, items: Sequence[str], where: str) -> int:
    if (found := find_item(name, items)) is None:
        raise InputError(f"{where} names {name!r}, which is no item. {suggestion(name, items)}")
    return found
