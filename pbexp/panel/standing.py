"""Where the prices and costs of some stores stand today, how that is known, and where the prices have been."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.panel.costs import TodaysCosts
from pbexp.panel.panel import Panel
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.sales import Sales

CurrentIs: TypeAlias = Literal["charged", "regular", "doubtful"]

JUST_NOW = 3  # periods, or weeks of days


@dataclass(frozen=True, eq=False)
class Standing:
    """One value an item, except that `in_stores` and `stocked` are store × item.

    `current` is the middle store's regular price, and `last` its last one charged. `current_is` "charged" if those
    are the same, "regular" if an offer is on, and "doubtful" if it could well be the `alternative` instead, or if
    the rows are not `in_order` of time. `earlier` is the regular price a few periods ago.

    `average`, `lowest` and `highest` are of past prices in today's money, and `usual` is their average as the file has
    them. Items with the same number in `groups` always kept the ratio of their prices.
    """

    current: Floats
    current_is: tuple[CurrentIs, ...]
    alternative: Floats
    in_order: bool
    last: Floats
    earlier: Floats
    costs: TodaysCosts | None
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
        comparable = panel.seen & ~panel.sheet.before_a_step
        seen = comparable & (stores[:, None] | ~comparable[:, stores].any(axis=(0, 1)))
        stocked, written = panel.on_sale[-1] & stores[:, None], np.exp(panel.written)
        counted = np.where(stocked.any(axis=0), stocked, seen.any(axis=0))

        def middle(prices: Floats) -> Floats:
            return np.nanquantile(np.where(counted, prices, np.nan), 0.5, axis=0, method="lower")

        candidates = np.array([panel.regular.latest, np.exp(panel.regular.today.alternative)])
        current, last = middle(candidates[0]), middle(written[-1])
        lower, higher = middle(candidates.min(axis=0)), middle(candidates.max(axis=0))
        in_order = panel.sales.calendar.in_order or panel.sheet.is_abstract
        doubtful = (np.log(higher / lower) > TOLERATED.deep) | (panel.varying & (not in_order))
        current_is = np.select([doubtful, _differ(current, last, TOLERATED.faint)], ["doubtful", "regular"], "charged")

        just_now = JUST_NOW * (7 if panel.sales.calendar.unit == "day" else 1)
        earlier = max(len(written) - 1 - just_now, 0)
        return cls(
            current=current,
            current_is=tuple(current_is.tolist()),
            alternative=np.where(current < np.sqrt(lower * higher), higher, lower),
            in_order=in_order,
            last=last,
            earlier=middle(written[earlier] / np.exp(panel.regular.depth[earlier])),
            costs=panel.costs,
            in_stores=panel.regular.latest,
            stocked=stocked,
            average=panel.prices.mean(axis=(0, 1), where=seen),
            usual=written.mean(axis=(0, 1), where=seen),
            lowest=panel.prices.min(axis=(0, 1), where=comparable, initial=np.inf),
            highest=panel.prices.max(axis=(0, 1), where=comparable, initial=0),
            varying=panel.varying,
            ever_sold=np.any(panel.units > 0, axis=(0, 1)),
            groups=panel.groups,
        )

    @classmethod
    def of_sales(cls, sales: Sales, stores: Bools) -> Self:
        """For items that need no model."""
        return cls.of(Panel.of(sales), stores)

    @property
    def cost_is_doubtful(self) -> Bools:
        return np.zeros(len(self.current), dtype=bool) if self.costs is None else self.costs.doubtful

    @property
    def is_new(self) -> Bools:
        """Whether the regular price has only just moved by much."""
        return _differ(self.current, self.earlier, TOLERATED.deep)

    @property
    def on_sale(self) -> Bools:
        return np.any(self.stocked, axis=0)


def _differ(first: Floats, second: Floats, in_logs: float) -> Bools:
    return np.abs(np.log(first / second)) > in_logs
