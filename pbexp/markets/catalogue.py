"""A simulated catalogue: categories of very different sizes, a long tail of slow sellers, and a known truth.

Customers choose within a category by a mixed logit, which the demand model has no form for. Costs are those at which
the usual prices would be the best ones, and then some categories' are moved, so that there is something to gain.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, minimize

from pbexp.common.arrays import Bools, Floats
from pbexp.markets.worst import worst_gain

SEGMENTS = 4  # of customers, who differ in thrift and in taste
ITEMS_A_CATEGORY = 40  # on average
REACH = 0.15  # of the current price


@dataclass(frozen=True)
class Setting:
    """`mispriced` is the share of the categories whose prices are not the best by their history.

    A lasting change has a share of the effect that past ones had: `lasting` gives it for one item against the others,
    and for a whole category. A file that `omits_zeros` has no row where nothing was sold.
    """

    items: int = 1000
    stores: int = 1
    weeks: int = 104
    mispriced: float = 0.5
    lasting: tuple[float, float] = (1.0, 1.0)
    omits_zeros: bool = False


@dataclass(frozen=True, eq=False)
class Category:
    """`appeal` at the `current` prices and `sensitivity` are segment × item. Ended items are not `on_sale`."""

    items: tuple[str, ...]
    current: Floats
    on_sale: Bools
    appeal: Floats
    sensitivity: Floats
    visitors: float
    lasting: tuple[float, float]

    @classmethod
    def drawn(cls, name: str, size: int, lasting: tuple[float, float], rng: np.random.Generator) -> Self:
        popularity, buying = rng.lognormal(0, 1.5, size), rng.uniform(0.15, 0.45)
        odds = buying / (1 - buying) * popularity / popularity.sum()
        thrift = rng.lognormal(0, 0.25, (SEGMENTS, 1))
        return cls(
            items=tuple(f"{name} item {number + 1}" for number in range(size)),
            current=(rng.lognormal(1.3, 0.4) * rng.lognormal(0, 0.3, size)).round(2),
            on_sale=(rng.random(size) > 0.08) | (popularity == popularity.max()),
            appeal=odds * rng.lognormal(-0.1, 0.5, (SEGMENTS, size)),
            sensitivity=rng.uniform(2.8, 5) * rng.lognormal(0, 0.15, size) * thrift,
            visitors=size * rng.lognormal(2.7, 0.7) / buying,
            lasting=lasting,
        )

    def demand(self, ratios: Floats, on_sale: Bools) -> Floats:
        """One store's units in a week, at prices that are these multiples of the current ones."""
        pull = self.appeal * on_sale[..., None, :] * np.exp(self.sensitivity * (1 - ratios[..., None, :]))
        return self.visitors * (pull / (1 + pull.sum(axis=-1, keepdims=True))).mean(axis=-2)

    def units(self, prices: Floats) -> Floats:
        """Once these prices have lasted, for one list or each of a stack."""
        changes = np.log(prices / self.current)
        common = np.average(changes, axis=-1, weights=self.appeal.mean(axis=0) * self.on_sale, keepdims=True)
        of_one, of_all = self.lasting
        return self.demand(np.exp(of_one * (changes - common) + of_all * common), self.on_sale)

    def costs_at_best(self) -> Floats:
        """The first-order condition, units + slopes × margins = 0, solved for the margins."""
        units, steps = self.units(self.current), 1e-6 * np.eye(len(self.items))
        slopes = np.array([self.units(self.current + step) - units for step in steps]) / 1e-6
        margins = np.where(self.on_sale, np.linalg.lstsq(slopes, -units, rcond=None)[0], self.current / 3)
        return self.current - margins.clip(max=0.9 * self.current)

    def best_profit(self, costs: Floats, seen: Floats) -> float:
        """Within reach, and within the lowest and the highest price `seen` of each item."""

        def loss(ratios: Floats) -> float:
            return -float(self.units(ratios * self.current) @ (ratios * self.current - costs))

        lowest, highest = np.nan_to_num(seen.T / self.current, nan=1).clip(1 - REACH, 1 + REACH)
        return -float(minimize(loss, np.ones(len(costs)), bounds=Bounds(lowest.clip(max=1), highest.clip(1))).fun)


@dataclass(frozen=True, eq=False)
class SimulatedCatalogue:
    """The `sales` as a shop would export them, and the truth behind them."""

    sales: pd.DataFrame
    categories: tuple[Category, ...]
    costs: tuple[Floats, ...]

    @classmethod
    def simulated(cls, setting: Setting, seed: int) -> Self:
        rng, count = np.random.default_rng(seed), max(setting.items // ITEMS_A_CATEGORY, 1)
        sizes = 1 + rng.multinomial(setting.items - count, rng.dirichlet(np.full(count, 1.5)))
        store_sizes = rng.lognormal(0, 0.4, setting.stores)
        trade = np.exp(rng.normal(0, 0.01, setting.weeks).cumsum() + rng.normal(0, 0.04, setting.weeks))
        categories, costs, tables = [], [], []
        for number, size in enumerate(sizes):
            category = Category.drawn(name := f"aisle {number + 1}", size, setting.lasting, rng)
            cost = replace(category, lasting=(1, 1)).costs_at_best()  # the shop has only its history to go by
            if rng.random() < setting.mispriced:
                cost += category.current * (rng.normal(0, 0.15) + rng.normal(0, 0.08, size))
            categories.append(category)
            costs.append(cost.clip(0.02, 0.95 * category.current).round(2))
            tables.append(_history(category, costs[-1], np.outer(trade, store_sizes), rng).assign(category=name))
        sales = pd.concat(tables, ignore_index=True)
        sales = sales[sales["units"] > 0] if setting.omits_zeros else sales
        return cls(sales if setting.stores > 1 else sales.drop(columns="store"), tuple(categories), tuple(costs))

    def gain(self, changes: dict[str, float]) -> float:
        """The true gain in profit, as a share, when some items' prices change by these shares."""

        def profit(changes: dict[str, float]) -> float:
            total = 0.0
            for category, costs in zip(self.categories, self.costs, strict=True):
                prices = category.current * [1 + changes.get(item, 0.0) for item in category.items]
                total += float(_profit(category, costs, prices))
            return total

        return profit(changes) / profit({}) - 1

    def worst_gain(self, lowest: dict[str, float], highest: dict[str, float]) -> float:
        """The least true gain when each item's price changes by anything from its `lowest` share to its `highest`."""
        today = worst = 0.0
        for category, costs in zip(self.categories, self.costs, strict=True):
            floor, ceiling = (
                category.current * [1 + end.get(j, 0.0) for j in category.items] for end in (lowest, highest)
            )
            today += float(_profit(category, costs, category.current))
            worst += worst_gain(partial(_profit, category, costs), floor, ceiling)
        return worst / today - 1

    def attainable(self) -> float:
        """The gain of the best prices within the limits that `recommend` has by default."""
        pairs = list(zip(self.categories, self.costs, strict=True))
        today = sum(each.units(each.current) @ (each.current - costs) for each, costs in pairs)
        seen = self.sales.groupby("item", observed=True)["price"].agg(["min", "max"])
        best = sum(each.best_profit(costs, seen.reindex(each.items).to_numpy()) for each, costs in pairs)
        return float(best / today - 1)


def _profit(category: Category, costs: Floats, prices: Floats) -> Floats:
    return (category.units(prices) * (prices - costs)).sum(axis=-1)


def _history(category: Category, costs: Floats, trade: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """`trade` is week × store. The chain sets all prices; one item in ten is launched late, and one never moves."""
    (weeks, stores), size = trade.shape, len(category.items)
    week = np.arange(weeks)[:, None]
    launched = week >= rng.integers(0, weeks * 3 // 4, size) * (rng.random(size) < 0.1)
    on_sale = launched & (category.on_sale | (week < rng.integers(weeks // 4, weeks * 3 // 4, size)))

    settled = week >= weeks - 4  # so that the current prices are beyond doubt
    steps = rng.normal(0, 0.06, (weeks, size)) * (rng.random((weeks, size)) < 0.04) * ~settled
    regular = np.exp(steps.cumsum(axis=0) - steps.sum(axis=0))
    on_offer = (rng.random((weeks, size)) < rng.uniform(0, 0.2, size)) & ~settled
    ratios = np.where(rng.random(size) < 0.1, 1, regular * np.where(on_offer, rng.uniform(0.7, 0.9, on_offer.shape), 1))
    prices = (ratios * category.current).round(2)

    season = rng.uniform(0, 0.25) * np.sin(2 * np.pi * (week / 52 + rng.random()))
    fashion = rng.normal(0, 0.015, (weeks, size)).cumsum(axis=0)
    shocks = season + fashion - fashion[-1] + rng.normal(0, 0.08, (weeks, 1)) + rng.normal(0, 0.15, (weeks, size))
    chain = category.demand(prices / category.current, on_sale) * np.exp(shocks)
    units = rng.poisson(chain[:, None] * trade[..., None] * rng.lognormal(0, 0.3, (stores, size)))

    when, where, what = np.nonzero(np.broadcast_to(on_sale[:, None], units.shape))
    columns = {
        "week": np.datetime64("2023-01-02") + when * np.timedelta64(7, "D"),
        "store": where + 1,
        "item": pd.Categorical.from_codes(what, pd.Index(category.items)),
        "price": prices[when, what],
        "units": units[when, where, what],
        "cost": costs[what],
    }
    return pd.DataFrame(columns)
