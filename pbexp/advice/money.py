"""The gain in money: in an ordinary period, and over the last year as it really went, offers and all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.rules import Constraints
from pbexp.advice.uplift import Gain
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.panel.promotions import on_offer
from pbexp.panel.slips import STRAY
from pbexp.sales.calendar import DAYS_IN, Calendar
from pbexp.sales.sales import Sales

YEAR = 364  # days, so that a year has 52 weeks


@dataclass(frozen=True, eq=False)
class Takings:
    """One block's part of the money. Its own items sell these `units` at today's prices, which hold this `tax`.

    In an ordinary period they earn `today`, and would earn `at_file_costs` had no other costs been given. The new
    prices add `gain` to that, and would have added `year_gain` to the last year, in which the items sold `year_units`,
    some of them `on_offer`. Both gains count what the rest of the category wins or loses.
    """

    units: Floats
    tax: Floats
    today: float
    at_file_costs: float
    gain: float = 0.0
    year_gain: float = 0.0
    year_units: float = 0.0
    on_offer: float = 0.0

    @classmethod
    def of(cls, market: Market, prices: Floats, own: Bools | None = None) -> Self:
        """For the list to act on. Any item that is not the block's `own` stands for the rest of its category."""
        own = np.ones(len(prices), dtype=bool) if own is None else own
        constraints, before = market.constraints, market.before(prices)
        units, at_baseline = market.today.units(np.array([constraints.shelf.current, market.baseline]))
        year = _LastYear.of(market)
        return cls(
            units.clip(0)[own],
            constraints.tax[own],
            *_earnings(constraints, market.baseline, at_baseline * own, market.model.sales),
            gain=float(market.earnings(prices) - market.earnings(before)),
            year_gain=year.earnings(prices) - year.earnings(before),
            year_units=float(year.units[:, own].sum()),
            on_offer=float((year.units * year.on_offer)[:, own].sum()),
        )

    @classmethod
    def kept(cls, constraints: Constraints, units: Floats, sales: Sales, own: Bools) -> Self:
        """For items that have no model, and sell these `units`."""
        earnings = _earnings(constraints, constraints.shelf.current, units * own, sales)
        return cls(units.clip(0)[own], constraints.tax[own], *earnings)


def _earnings(constraints: Constraints, prices: Floats, units: Floats, sales: Sales) -> tuple[float, float]:
    """At the costs in force, and at the file's last ones in place of any that were given."""
    shelf, margins = constraints.shelf, constraints.margins(prices)
    rises = np.zeros(len(prices))
    if shelf.costs is not None and sales.cost is not None:
        for item in np.flatnonzero(shelf.given_costs):
            if (rows := np.flatnonzero((sales.item == item) & (sales.cost >= 0))).size:
                last = rows[sales.period[rows] == sales.period[rows[-1]]]
                rises[item] = shelf.costs[item] - sales.cost[last].mean()
    return float(units @ margins), float(units @ (margins + rises))


@dataclass(frozen=True, eq=False)
class _LastYear:
    """A row for each store and period of the last year, and a column an item: the `units` sold at the prices `paid`."""

    market: Market
    units: Floats
    paid: Floats
    on_offer: Bools

    @classmethod
    def of(cls, market: Market) -> Self:
        """An offer is a short discount, or a price below today's under one of the file's flags for offers."""
        panel, current = market.model.panel, market.constraints.shelf.current
        year = slice(_start_of_last_year(panel.sales.calendar), None)
        seen = panel.seen[year] & market.stores[:, None]
        paid, traded = np.where(seen, panel.prices[year], current), seen.any(axis=2)
        is_flagged = on_offer(panel.sales, panel.prices)[year] & (paid < current)
        is_offer = seen & ((panel.regular.depth[year] < 0) | is_flagged)
        return cls(market, (panel.units[year] * seen)[traded], paid[traded], is_offer[traded])

    def earnings(self, regular: Floats) -> float:
        """What the year would have earned at these regular prices, with the same offers at the same prices.

        The model says by what factor the regular prices would have changed the units that were really sold at regular
        prices. An item on offer wins or loses the customers that those items pass to it at its current price. Were its
        own swollen units scaled too, it would win more customers than the others lose.
        """
        market, current, is_regular = self.market, self.market.constraints.shelf.current, ~self.on_offer
        then, now = (market.today.units(np.where(is_regular, each, current)).clip(0) for each in (self.paid, regular))
        trade = _ratio(*((each * is_regular).sum(axis=1, keepdims=True) for each in (self.units, then)))
        units = np.where(is_regular, self.units * _ratio(now, then), (self.units + trade * (now - then)).clip(0))
        margins = market.constraints.margins(np.where(self.on_offer, self.paid, regular))
        return float((units * margins).sum())


def _ratio(over: Floats, under: Floats) -> Floats:
    return np.divide(over, under, out=np.ones(over.shape), where=under > 0)


@dataclass(frozen=True, eq=False)
class Money:
    """Profit or, without costs, revenue. All amounts are in the file's currency, less any tax.

    An ordinary `period`, which has no offers, earns `today`. The list to act on adds `gain`, with a 90% interval from
    `lower` to `upper`. Where costs were given in place of the file's, `today_at_file_costs` shows what they did.

    The last year really earned `last_year`, in so many `periods`, with an `offer_share` of its units sold on offer. The
    list would have added `year_gain`, with those offers going on at the same times and prices. A file that is shorter,
    or whose periods have no known length, counts as a whole. `units` and `tax` are each item's, at today's prices.
    """

    period: str
    today: float
    gain: float
    lower: float
    upper: float
    last_year: float
    year_gain: float
    periods: int
    is_whole_year: bool
    offer_share: float
    today_at_file_costs: float | None
    units: Floats = field(repr=False)
    tax: Floats = field(repr=False)

    @classmethod
    def of(
        cls, blocks: Sequence[Takings], order: Ints, gain: Gain | None, last_year: float, calendar: Calendar
    ) -> Self:
        """`order` takes the blocks' items, end to end, to those of the list. The `calendar` is that of the models."""

        def total(name: str) -> float:
            return math.fsum(getattr(block, name) for block in blocks)

        today, gain, days = total("today"), gain or Gain(0.0, 0.0, 0.0), calendar.days
        expected, lower, upper = (abs(today) * share for share in (gain.expected, gain.lower, gain.upper))
        # A catalogue's gain is less than its blocks' by their chance of being flukes, and so then is the year's.
        believed = min(expected / total("gain"), 1.0) if expected > 0 and total("gain") > 0 else 1.0
        return cls(
            calendar.unit,
            today,
            expected,
            lower,
            upper,
            last_year,
            year_gain=believed * total("year_gain"),
            periods=len(calendar) - _start_of_last_year(calendar),
            is_whole_year=days is not None and bool(days[-1] - days[0] + DAYS_IN.get(calendar.unit, 0) >= YEAR),
            offer_share=total("on_offer") / (total("year_units") or math.inf),
            today_at_file_costs=None if math.isclose(total("at_file_costs"), today) else total("at_file_costs"),
            units=np.concatenate([block.units for block in blocks])[order],
            tax=np.concatenate([block.tax for block in blocks])[order],
        )

    @classmethod
    def together(cls, lists: Sequence[Self]) -> Self:
        """Of several price lists with the same period. They are taken to err together, so their intervals add up."""
        sums = {
            name: math.fsum(getattr(each, name) for each in lists)
            for name in ("today", "gain", "lower", "upper", "last_year", "year_gain")
        }
        volumes = [each.units.sum() for each in lists]
        at_file_costs = [each.today if each.today_at_file_costs is None else each.today_at_file_costs for each in lists]
        return cls(
            lists[0].period,
            **sums,
            periods=max(each.periods for each in lists),
            is_whole_year=any(each.is_whole_year for each in lists),
            offer_share=float(np.dot(volumes, [each.offer_share for each in lists]) / (sum(volumes) or math.inf)),
            today_at_file_costs=None if math.isclose(sum(at_file_costs), sums["today"]) else sum(at_file_costs),
            units=np.concatenate([each.units for each in lists]),
            tax=np.concatenate([each.tax for each in lists]),
        )

    @property
    def share_of_last_year(self) -> float:
        """NaN if nothing says how long a period is, or if the year earned nothing."""
        return self.year_gain / self.last_year if self.last_year > 0 and self.period in DAYS_IN else math.nan


def earned_last_year(sales: Sales, stores: Bools, costs: Floats | None, tax: Floats) -> float:
    """What these stores really took, row by row, less each row's own cost or else the item's in `costs`.

    `costs` and `tax` have a value for each item of the sales. An item whose cost is unknown adds nothing.
    """
    first = int(np.searchsorted(sales.period, _start_of_last_year(sales.calendar)))
    rows = first + np.flatnonzero(stores[sales.store[first:]])
    item = sales.item[rows]
    margins = _without_slips(sales.price[rows], item) / (1 + tax[item])
    if costs is not None:
        own = np.full(len(rows), np.nan) if sales.cost is None else _without_slips(sales.cost[rows], item)
        margins -= np.where(np.isnan(own), costs[item], own)
    return float(np.nansum(sales.units_sold[rows] * margins))


def _without_slips(amounts: Floats, item: Ints) -> Floats:
    """An amount that is many times the item's usual one, as if typed in cents, is taken for the usual one."""
    known = amounts > 0
    logs = np.bincount(item, np.log(np.where(known, amounts, 1))) / np.bincount(item, known).clip(1)
    usual = np.exp(logs)[item]
    return np.where(amounts > STRAY * usual, usual, amounts)


def _start_of_last_year(calendar: Calendar) -> int:
    days = calendar.days
    return 0 if days is None else int(np.searchsorted(days, days[-1] - YEAR, "right"))
