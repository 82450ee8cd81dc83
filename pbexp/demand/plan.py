"""Prices to ask a model about: one list for any period, or those of the coming periods."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pbexp.common.arrays import Floats, Ints
from pbexp.demand.calendar import Calendar


@dataclass(frozen=True, eq=False)
class Plan:
    """One entry for each item in each row of a plan, in its order.

    `item` and `store` index the items and stores of the sales that it was read for; without `store`, an entry holds
    for all stores. `period` indexes `calendar`, whose steps are on the scale of the sales' own. `controls` has those
    of the sales' controls that the plan gives, under their names and codes, with NaN for a blank.
    """

    item: Ints
    price: Floats
    store: Ints | None = None
    period: Ints | None = None
    calendar: Calendar | None = None
    controls: Mapping[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.price)
