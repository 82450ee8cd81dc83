"""What a plan for coming periods earns against no change, with the dip after it: whether an offer pays."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.advice.market import Market
from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop import DIP_REACH
from pbexp.panel.cubes import laid_out
from pbexp.panel.panel import Panel
from pbexp.panel.promotions import is_flag, on_offer
from pbexp.sales.calendar import Calendar
from pbexp.sales.plan import Plan


@dataclass(frozen=True, eq=False)
class WholePlan:
    """The `prices` and `controls` of every item, as period × store × item. The `stocked` cells, store × item, count."""

    calendar: Calendar
    stocked: Bools
    prices: Floats
    controls: dict[str, Floats]
    exposure: Floats  # as a multiple of today's

    @classmethod
    def of(cls, market: Market, plan: Plan) -> Self:
        """What the plan leaves out has its current price. If it names stores, only those count."""
        assert plan.calendar is not None and plan.period is not None
        cells = (plan.period, slice(None) if plan.store is None else plan.store, plan.item)
        shape = (len(plan.calendar), *market.store_prices.shape)

        def spread(values: Floats, otherwise: Floats | float) -> Floats:
            cube = np.full(shape, otherwise)
            cube[cells] = values[:, None] if plan.store is None else values
            return cube

        named = np.asarray(spread(np.ones(len(plan)), 0.0).any(axis=0))
        if plan.store is None:  # a price for all stores does not put the item on every shelf
            named &= market.model.counted.any(axis=0) & market.stores[:, None]
        stocked = named | (market.model.panel.on_sale[-1] & named.any(axis=1, keepdims=True))
        controls = {name: spread(values, np.nan) for name, values in plan.controls.items()}
        exposure = np.ones(shape) if plan.exposure is None else spread(plan.exposure, 1.0)
        return cls(plan.calendar, stocked, spread(plan.price, market.store_prices), controls, exposure)

    def unchanged(self, market: Market) -> Self:
        """At the current prices and without promotions, but with the same weather, holidays and the like."""
        controls = {name: each for name, each in self.controls.items() if not _promotes(market.model.panel, name)}
        return replace(self, prices=np.broadcast_to(market.store_prices, self.prices.shape), controls=controls)

    def followed_by(self, later: Calendar, current: Floats) -> tuple[Self, Bools]:
        """With these ordinary periods at the `current` prices too, and which of its periods they are."""
        order = np.argsort(np.append(self.calendar.steps, later.steps))
        dates = (
            None if later.dates is None or self.calendar.dates is None else np.append(self.calendar.dates, later.dates)
        )

        def extended(cube: Floats, otherwise: Floats | float) -> Floats:
            return np.concatenate([cube, np.full((len(later), *cube.shape[1:]), otherwise)])[order]

        calendar = Calendar(np.append(self.calendar.steps, later.steps), later.unit, dates).take(order)
        controls = {name: extended(cube, np.nan) for name, cube in self.controls.items()}
        prices, exposure = extended(self.prices, current), extended(self.exposure, 1.0)
        whole = replace(self, calendar=calendar, prices=prices, controls=controls, exposure=exposure)
        return whole, order >= len(self.calendar)

    def amounts(self, market: Market, seed: int, periods: Bools | None = None) -> dict[str, Floats]:
        """Each measure's sum over these periods, or all: first as expected, and then by each draw."""
        cells = period, store, item = np.nonzero(np.broadcast_to(self.stocked, self.prices.shape))
        controls = {name: cube[cells] for name, cube in self.controls.items()}
        plan = Plan(item, self.prices[cells], store, period, self.calendar, controls)
        forecast = market.model.forecast(plan, np.random.default_rng(seed), market.today.doubts.belief.given)
        units = np.vstack([forecast.units, forecast.drawn.clip(0)]) * (True if periods is None else periods[period])
        units *= self.exposure[cells]
        return {measure: units @ worth[cells] for measure, worth in worth_of_a_unit(market, self.prices).items()}


@dataclass(frozen=True, eq=False)
class PlanComparison:
    """Each measure in the plan's periods, with the plan and with no change, and what it adds `afterwards`.

    That is in the `later` periods, in which the prices are taken to be the current ones again. Each array has the
    expected amount, and then each draw's.
    """

    with_plan: dict[str, Floats]
    no_change: dict[str, Floats]
    afterwards: dict[str, Floats]
    later: int

    @classmethod
    def of(cls, market: Market, plan: Plan, seed: int) -> Self:
        planned = WholePlan.of(market, plan)
        schedules = planned, planned.unchanged(market)
        with_plan, no_change = (each.amounts(market, seed) for each in schedules)
        later = _periods_after(planned.calendar, market.model.sales.calendar)
        afterwards = {measure: np.zeros(len(amounts)) for measure, amounts in with_plan.items()}
        for sign, schedule in zip((1, -1), schedules, strict=True) if len(later) else ():
            whole, is_later = schedule.followed_by(later, market.store_prices)
            for measure, amounts in whole.amounts(market, seed, is_later).items():
                afterwards[measure] += sign * amounts
        return cls(with_plan, no_change, afterwards, len(later))


def worth_of_a_unit(market: Market, prices: Floats) -> dict[str, Floats]:
    """In each measure, for prices whose last axis is the items."""
    constraints = market.constraints
    worth = {"units": np.ones(prices.shape), "revenue": prices / (1 + constraints.tax)}
    return worth if constraints.shelf.costs is None else worth | {"profit": constraints.margins(prices)}


def _periods_after(plan: Calendar, past: Calendar) -> Calendar:
    """The coming periods that the plan lacks, and that a dip after one of its own can reach."""
    reach = max(DIP_REACH.get(past.unit, (0,)))
    coming = past.following(max(int(plan.steps[-1] - past.steps[-1]) + reach, 0))
    before = np.searchsorted(plan.steps, coming.steps, "right") - 1
    since = coming.steps - plan.steps[before]
    return coming.take(np.flatnonzero((before >= 0) & (since > 0) & (since <= reach)))


def _promotes(panel: Panel, name: str) -> bool:
    """Whether a control is a flag that the shop itself sets: it comes with offers, or is on for some items only."""
    sales, control = panel.sales, panel.sales.controls[name]
    if not is_flag(control):
        return False
    values = laid_out(sales, control.values)
    differs = (np.fmax.reduce(values, axis=2) > np.fmin.reduce(values, axis=2)).any()
    return bool(differs or on_offer(replace(sales, controls={name: control}), panel.prices).any())
