"""One item's sales, and all items' earnings, along that item's price."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop import FLOOR, Past

STEPS, MOST_POINTS = 17, 200
RARE = 0.02  # the share of past prices at either end that is left out, or one deep discount would flatten the rest
MARGIN = 0.03  # of a price, by which a curve passes its outermost mark


@dataclass(frozen=True, eq=False)
class Curve:
    """What to expect in an ordinary period once each of the `prices` has lasted, with a 90% band."""

    prices: Floats
    expected: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, prices: Floats, expected: Floats, drawn: Floats) -> Self:
        lower, upper = np.quantile(drawn, THRESHOLDS.interval, axis=0)
        return cls(prices, expected, np.minimum(lower, expected), np.maximum(upper, expected))


@dataclass(frozen=True, eq=False)
class Points:
    """Past sales, a store and period each, as they would have been in an ordinary period today in all the stores.

    So each misses the curve by as much as it missed the fit. Prices are in today's money.
    """

    prices: Floats
    units: Floats
    discounted: Bools


def sales_curve(market: Market, past: Past, item: int, marks: Floats) -> Curve:
    """The item's units over its past prices and the `marks`, with the other items at their current prices."""
    charged = past.prices[..., item][_shown(past, item)]
    prices = _steps(np.concatenate([charged, marks]))
    lists = _lists(market, item, prices, market.constraints.shelf.current)
    return Curve.of(prices, market.today.units(lists)[:, item], market.today.drawn_units(lists)[..., item])


def gain_curve(market: Market, item: int, marks: Floats, advised: Floats) -> Curve:
    """What all items earn more than with this one at its current price, while the others have their `advised` ones."""
    current, prices = market.constraints.shelf.current[item], np.union1d(_steps(marks), marks)
    lists = _lists(market, item, np.append(current, prices), advised)
    expected, drawn = market.earnings(lists), market.drawn_earnings(lists)
    return Curve.of(prices, expected[1:] - expected[0], drawn[:, 1:] - drawn[:, :1])


def adjusted_points(market: Market, past: Past, item: int) -> Points:
    """At most `MOST_POINTS`, evenly spread over the order of their prices."""
    current, fitted, seen = market.constraints.shelf.current, past.fitted[..., item], past.seen[..., item]
    periods, stores = np.nonzero(_shown(past, item))
    order = np.argsort(past.prices[periods, stores, item], kind="stable")
    kept = order[np.linspace(0, len(order) - 1, min(len(order), MOST_POINTS)).round().astype(int)]
    cells = periods[kept], stores[kept]
    prices = past.prices[..., item][cells]

    today = market.today.units(_lists(market, item, np.append(current[item], prices), current))[:, item]
    usual = (np.abs(fitted) * seen).sum(axis=0) / seen.sum(axis=0).clip(1)
    scale = np.maximum(np.abs(today[1:]), FLOOR * abs(today[0]))
    scale /= np.maximum(np.abs(fitted[cells]), FLOOR * usual[cells[1]]).clip(1e-300)
    units = today[1:] + (past.units[..., item][cells] - fitted[cells]) * scale
    return Points(prices, units if past.signed else units.clip(0), past.discounted[..., item][cells])


def _shown(past: Past, item: int) -> Bools:
    """As period × store: the item's sales that show what its price does, but for the rarest prices."""
    prices, shown = past.prices[..., item], past.telling[..., item]
    if not shown.any():
        return shown
    lowest, highest = np.quantile(prices[shown], [RARE, 1 - RARE], method="nearest")
    return shown & (lowest <= prices) & (prices <= highest)


def _steps(prices: Floats) -> Floats:
    return np.linspace(prices.min() * (1 - MARGIN), prices.max() * (1 + MARGIN), STEPS)


def _lists(market: Market, item: int, prices: Floats, others: Floats) -> Floats:
    """A price list for each of the item's prices. Items that are priced with it move along."""
    groups = market.constraints.groups
    return np.where(groups == groups[item], others * (prices / others[item])[:, None], others)
