"""Prices to ask a model about: one list for any period, or those of the coming periods."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.errors import InputError
from pbexp.sales.calendar import Calendar


class NotInPlan(InputError):
    """A plan has no price for these items or stores, though it may have some for other groups."""


@dataclass(frozen=True, eq=False)
class Plan:
    """One entry for each item in each row of a plan, in its order.

    `item` and `store` index the items and stores of the sales that it was read for; without `store`, an entry holds
    for all stores. `period` indexes `calendar`, whose steps are on the scale of the sales' own. `controls` has those
    of the sales' controls that the plan gives, under their names and codes, with NaN for a blank. Where an entry is
    `relative`, its `price` is a factor of the current one. Any `exposure` is a multiple of today's.
    """

    item: Ints
    price: Floats
    store: Ints | None = None
    period: Ints | None = None
    calendar: Calendar | None = None
    controls: Mapping[str, Floats] = field(default_factory=dict)
    relative: Bools | bool = False
    exposure: Floats | None = None

    def __len__(self) -> int:
        return len(self.price)

    def in_stores(self, stores: Bools) -> Self:
        """Without the entries of any other stores."""
        if self.store is None:
            return self
        if not (kept := stores[self.store]).any():
            raise NotInPlan("The plan has no price for any of these stores. Give at least one.")
        entries: dict[str, Any] = {
            name: each[kept] for name, each in vars(self).items() if isinstance(each, np.ndarray)
        }
        return replace(self, **entries, controls={name: each[kept] for name, each in self.controls.items()})
