"""Where the prices of some stores stand today, and where they have been."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.panel.panel import Panel
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.sales import Sales

CurrentIs: TypeAlias = Literal["charged", "regular", "doubtful"]

JUST_NOW = 3  # periods, or weeks of days


@dataclass(frozen=True, eq=False)
class Standing:
    """One value an item, except that `in_stores` and `stocked` are store × item.

    `current` is the middle store's regular price, and `last` its last one charged. `average`, `lowest` and `highest`
    are of past prices in today's money, and `usual` is their average as the file has them. Items with the same number
    in `groups` always kept the ratio of their prices. `earlier` is the regular price a few periods ago. A current
    price is `guessed` if the last one was set aside with no flag to go by.
    """

    current: Floats
    last: Floats
    earlier: Floats
    guessed: Bools
    current_is: tuple[CurrentIs, ...]
    cost_is_doubtful: Bools
    in_stores: Floats
    stocked: Bools
    average: Floats
    usual: Floats
    lowest: Floats
    highest: Floats
    varying: Bools
    ever_sold: Bools
    groups: Ints

    @classmethod
    def of(cls, panel: Panel, stores: Bools) -> Self:
        """An item that these stores never had is described by the others."""
        seen = panel.seen & (stores[:, None] | ~panel.seen[:, stores].any(axis=(0, 1)))
        stocked, written = panel.on_sale[-1] & stores[:, None], np.exp(panel.written)
        counted = np.where(stocked.any(axis=0), stocked, seen.any(axis=0))

        week = 7 if panel.sales.calendar.unit == "day" else 1

        def middle(prices: Floats) -> Floats:
            return np.nanquantile(np.where(counted, prices, np.nan), 0.5, axis=0, method="lower")

        current, last = middle(panel.regular.latest), middle(written[-1])
        return cls(
            current=current,
            last=last,
            current_is=tuple("charged" if same else "regular" for same in np.isclose(current, last, TOLERATED.faint)),
            cost_is_doubtful=np.zeros(len(current), dtype=bool),
            earlier=middle((written / np.exp(panel.regular.depth))[-1 - JUST_NOW * week :][0]),
            guessed=np.any(panel.regular.guessed & counted, axis=0),
            in_stores=panel.regular.latest,
            stocked=stocked,
            average=panel.prices.mean(axis=(0, 1), where=seen),
            usual=written.mean(axis=(0, 1), where=seen),
            lowest=panel.prices.min(axis=(0, 1), where=panel.seen, initial=np.inf),
            highest=panel.prices.max(axis=(0, 1), where=panel.seen, initial=0),
            varying=panel.varying,
            ever_sold=np.any(panel.units > 0, axis=(0, 1)),
            groups=panel.groups,
        )

    @classmethod
    def of_sales(cls, sales: Sales, stores: Bools) -> Self:
        """For items that need no model."""
        return cls.of(Panel.of(sales), stores)

    @property
    def not_last(self) -> Bools:
        return np.abs(np.log(self.current / self.last)) > TOLERATED.faint

    @property
    def jumped(self) -> Bools:
        return np.abs(np.log(self.current / self.earlier)) > TOLERATED.deep

    @property
    def on_sale(self) -> Bools:
        return np.any(self.stocked, axis=0)
