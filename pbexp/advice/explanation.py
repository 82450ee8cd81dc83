"""Why a recommendation is what it is: the numbers behind its pictures, small enough to keep without the model."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.curves import Curve, Points, adjusted_points, gain_curve, sales_curve
from pbexp.advice.held_out import LastStretch
from pbexp.advice.market import Market
from pbexp.common.arrays import Bools, Floats
from pbexp.common.threads import one_thread
from pbexp.demand.shop import Driver
from pbexp.sales.calendar import Calendar


@dataclass(frozen=True, eq=False)
class ItemExplanation:
    """`sales` are the item's units. `gain` is what the whole list earns a period more than at its `current` price.
    Both curves cover the prices that are allowed, from `lowest` to `highest`.

    `history` has its price in each period as the file gives it, averaged over the stores, and NaN in the gaps. The
    data say nothing about a price that is `fixed`, so its curves are only assumed.
    """

    name: str
    current: float
    lowest: float
    highest: float
    price: float
    fixed: bool
    points: Points
    sales: Curve
    gain: Curve
    history: Floats


@dataclass(frozen=True, eq=False)
class HeldOutForecast:
    """The last periods' units and their forecast from the earlier ones, as period × item with NaN in the gaps."""

    calendar: Calendar
    actual: Floats
    forecast: Floats


@dataclass(frozen=True, eq=False)
class Explanation:
    """Histories and drivers have one value for each period of the `calendar`. A short one leaves no `backtest`."""

    objective: str
    calendar: Calendar
    stores: int
    items: tuple[ItemExplanation, ...]
    drivers: tuple[Driver, ...]
    backtest: HeldOutForecast | None

    @classmethod
    def at(cls, market: Market, prices: Floats) -> Self:
        """Of all items, around this list of prices."""
        model, calendar = market.model, market.model.sales.calendar
        backtest = None
        if last := LastStretch.of(model, market.stores):
            actual, forecast = (_total(units, last.compared) for units in (last.actual, last.forecast))
            backtest = HeldOutForecast(calendar.take(last.periods), actual, forecast)
        with one_thread():
            items = items_explained(market, range(len(prices)), prices)
            moved = model.drivers(market.stores)
        return cls(market.objective, calendar, int(market.stores.sum()), items, moved, backtest)


def items_explained(market: Market, items: Iterable[int], prices: Floats) -> tuple[ItemExplanation, ...]:
    """Each one's price moves while the others stay at these `prices`."""
    constraints, past = market.constraints, market.model.past(market.stores)
    shelf = constraints.shelf
    histories = _total(past.written, past.seen) / past.seen.sum(axis=1).clip(1)

    def explained(item: int) -> ItemExplanation:
        marks = np.array([each[item] for each in (shelf.current, constraints.lower, constraints.upper, prices)])
        current, lowest, highest, price = marks.tolist()
        return ItemExplanation(
            shelf.items[item],
            current,
            lowest,
            highest,
            price,
            fixed=bool(shelf.fixed[item] and not (market.rising[item] or market.unsettled[item])),
            points=adjusted_points(market, past, item),
            sales=sales_curve(market, past, item, marks),
            gain=gain_curve(market, item, marks, prices),
            history=histories[:, item],
        )

    return tuple(map(explained, items))


def _total(values: Floats, seen: Bools) -> Floats:
    """Over the stores."""
    return np.where(seen.any(axis=1), values.sum(axis=1, where=seen), np.nan)
