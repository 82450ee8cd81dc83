"""A shop at work: what it charged, what it sold, and what it would sell next."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Floats
from pbexp.common.errors import InputError
from pbexp.markets.shops.customers import Response
from pbexp.markets.shops.paths import fading
from pbexp.markets.shops.truth import LASTING, ShopTruth
from pbexp.markets.shops.world import World
from pbexp.sales.calendar import Calendar
from pbexp.sales.sales import Control, Sales

MEMORY = 0.8  # the weight that customers' idea of the normal price keeps from one period to the next
PANTRY = 0.65  # the share of what they bought ahead that is left a period later


@dataclass(frozen=True, eq=False)
class Shop:
    """A world, its customers, and the `plan` of prices so far, period × store × item, NaN where the shop decides.

    At the `usual` prices a store sells its `volumes` of each item, and a display multiplies an item's appeal by its
    `lift`. `costs` are those at the end of the world's past, and `seed` decides the counts of customers, and the `slip`
    that spoils the export, if there is one.
    """

    world: World
    response: Response
    usual: Floats
    volumes: Floats
    lift: Floats
    costs: Floats
    seed: int
    plan: Floats
    slip: Callable[[Sales, RandomState], Sales] | None = None

    def continued(self, prices: Floats) -> Self:
        """The same shop later, having charged these prices, period × item or period × store × item, without displays.

        Where a price is NaN the shop does as it would have done. Every plan meets the same seasons and shocks.
        """
        prices = np.asarray(prices, dtype=np.float64)
        left = len(self.world.dates) - len(self.plan)
        if len(prices) > left:
            raise InputError(f"The shop can go on for {left} more periods, not {len(prices)}. Shorten the plan.")
        by_store = prices[:, None] if prices.ndim == 2 else prices
        plan = np.concatenate([self.plan, np.broadcast_to(by_store, (len(prices), *self.volumes.shape))])
        return replace(self, plan=plan)

    @cached_property
    def truth(self) -> ShopTruth:
        """As of the latest period. The current prices stay the regular ones from before any plan."""
        today = len(self.plan) - 1
        usual, volumes = self.usual * self.world.money[today], self.volumes * self.world.level[today]

        def units(prices: Floats) -> Floats:
            return (volumes * self.response((prices / usual)[..., None, :], np.ones_like(usual))).sum(axis=-2)

        return ShopTruth(self._regular[self.world.past - 1], self._cost[today], units)

    @cached_property
    def truths(self) -> dict[str, ShopTruth]:
        """The truth in each world of `LASTING`. A history without discounts shows lasting changes, so it has one."""
        short_lived = self.world.discount[: self.world.past].any()
        return {name: self.truth.attenuated(*shares) if short_lived else self.truth for name, shares in LASTING.items()}

    @cached_property
    def sales(self) -> Sales:
        """What the shop's export shows."""
        return self.slip(self._records, RandomState([self.seed, 1])) if self.slip else self._records

    @property
    def _records(self) -> Sales:
        world, periods = self.world, len(self.plan)
        stores, m = self.volumes.shape
        units = RandomState(self.seed).poisson(self._demand).astype(np.float64)
        supply = self._supply
        shown = world.recorded[:periods] & world.listed[:periods, None]

        def entries(values: Floats) -> Floats:
            return np.broadcast_to(values if values.ndim == 3 else values[:periods, None], shown.shape)[shown]

        controls = {name: (self.usual * multiple).round(2) for name, multiple in world.controls.items()}
        if world.display.any():
            controls["display"] = self._display
        period, store, item = np.nonzero(shown)
        return Sales(
            tuple(f"Item {number + 1}" for number in range(m)),
            ("",) if stores == 1 else tuple(f"Store {number + 1}" for number in range(stores)),
            Calendar.of_dates(world.dates[:periods]),
            item=item,
            store=store,
            period=period,
            price=entries(self._prices),
            units=entries(units if supply is None else np.minimum(units, supply)),
            costs=self._cost[periods - 1],
            cost=entries(self._cost),
            stock=None if supply is None else entries(np.maximum(supply - units, 0)),
            controls={name: Control(entries(values), asked=False) for name, values in controls.items()},
        )

    @property
    def profits(self) -> Floats:
        """Each period's profit, without the chance in the counts of customers: compare two plans by it."""
        sold = self._demand if self._supply is None else np.minimum(self._demand, self._supply)
        return ((self._prices - self._cost[: len(self.plan), None]) * sold).sum(axis=(1, 2))

    @property
    def _regular(self) -> Floats:
        return (self.usual * np.exp(self.world.markup)).round(2)

    @property
    def _cost(self) -> Floats:
        return (self.costs * np.exp(self.world.cost - self.world.cost[self.world.past - 1])).round(2)

    @cached_property
    def _prices(self) -> Floats:
        own = (self._regular[:, None] * (1 - self.world.discount)).round(2)
        return np.where(np.isnan(self.plan), own[: len(self.plan)], self.plan)

    @property
    def _display(self) -> Floats:
        return self.world.display[: len(self.plan)] * np.isnan(self.plan)

    @cached_property
    def _response(self) -> Floats:
        world, periods = self.world, len(self.plan)
        real_prices = self._prices / (self.usual * world.money[:periods, None])
        return self.response(real_prices, self.lift**self._display * world.listed[:periods, None])

    @cached_property
    def _demand(self) -> Floats:
        """What customers want: what they use, and what they buy ahead, less what they take from the pantry."""
        used = self.volumes * (self.world.level * self.world.swing)[: len(self.plan)] * self._response
        rise = np.diff(np.log(self._prices), axis=0, prepend=np.log(self._prices[:1]))
        ahead = self.world.hoarding * np.maximum(-fading(rise, MEMORY), 0) * used
        pantry = fading(ahead, PANTRY)
        return np.maximum(used + np.diff(pantry, axis=0, prepend=0), 0)

    @property
    def _supply(self) -> Floats | None:
        """The shop foresees the level of demand, and half of what prices do to it in logs."""
        if self.world.cover is None:
            return None
        return np.ceil((self.world.cover * self.world.level)[: len(self.plan)] * self.volumes * np.sqrt(self._response))
