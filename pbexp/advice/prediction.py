"""The units and the money to expect at any prices."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from pbexp.advice.dated_plan import PlanComparison, worth_of_a_unit
from pbexp.advice.gain import gain_between
from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Floats, Ints
from pbexp.demand.shop import Today
from pbexp.findings import Finding
from pbexp.sales.plan import Plan

FAR = 1.1  # times the highest price seen, or that fraction of the lowest: about as far as the forms still agree


@dataclass(frozen=True)
class Total:
    """What all items bring in a period at the `current` and at the `planned` prices.

    The `change` is a share of the first, with its 90% interval from `lower` to `upper`.
    """

    current: float
    planned: float
    change: float
    lower: float
    upper: float


@dataclass(frozen=True)
class DatedTotal(Total):
    """Over all the periods of a plan. `planned` includes what the plan adds `afterwards`, which is mostly a dip."""

    afterwards: float


@dataclass(frozen=True)
class PlanSpan:
    """A plan has so many `periods` of this `unit`, and its dip is followed for so many `later` ones."""

    unit: str
    periods: int
    later: int


@dataclass(frozen=True, eq=False)
class Prediction:
    """`table` holds columns by name. The `total` is of units, revenue and, with costs, profit.

    A plan with periods has a `span`.
    """

    table: Mapping[str, list[Any]]
    total: Mapping[str, Total]
    findings: tuple[Finding, ...]
    span: PlanSpan | None = None

    @classmethod
    def of(cls, market: Market, plan: Plan, seed: int) -> Self:
        """With periods, a row for each entry of the plan, and the interval of the units that will be sold in each.

        Without, the plan's entries and then the other items, at their current prices, in each store that it names. The
        interval is then that of the units of an average period, once the prices have lasted.
        """
        current = _current(market)[_list_of(plan), plan.item]
        plan = replace(plan, price=np.where(plan.relative, current * plan.price, plan.price), relative=False)
        findings = tuple(_about_plan(market, plan, current))
        if plan.calendar is None:
            return cls(*_lasting(market, plan), findings)
        comparison = PlanComparison.of(market, plan, seed)
        span = PlanSpan(market.model.sales.calendar.unit, len(plan.calendar), comparison.later)
        totals = {measure: _dated_total(comparison, measure) for measure in comparison.with_plan}
        return cls(_in_periods(market, plan, seed), totals, findings, span)


@dataclass(frozen=True, eq=False)
class _Outcome:
    """One list of `prices` and the current one, as 2 × items, with their `units` and each draw's."""

    prices: Floats
    units: Floats
    drawn: Floats

    @classmethod
    def of(cls, today: Today, planned: Floats, current: Floats) -> Self:
        prices = np.array([planned, current])
        return cls(prices, today.units(prices).clip(0), today.drawn_units(prices).clip(0))

    def columns(self) -> dict[str, Floats]:
        units, before = self.units
        lower, upper = np.quantile(self.drawn[:, 0], THRESHOLDS.interval, axis=0)
        return {
            "price": self.prices[0],
            "units": units,
            "units_lower": np.minimum(lower, units),
            "units_upper": np.maximum(upper, units),
            "current_price": self.prices[1],
            "current_units": before,
            "units_change": units / np.where(before > 0, before, np.nan) - 1,
        }


def _current(market: Market) -> Floats:
    """Each store's current prices, and in the last row those of the price list."""
    return np.vstack([market.store_prices, market.constraints.shelf.current])


def _list_of(plan: Plan) -> Ints:
    """Each entry's row of `_current`."""
    return np.full(len(plan), -1) if plan.store is None else plan.store


def _lasting(market: Market, plan: Plan) -> tuple[dict[str, list[Any]], dict[str, Total]]:
    currents, lists = _current(market), _list_of(plan)
    stocked = market.model.standing(np.ones(len(market.stores), dtype=bool)).stocked
    planned, left_out = currents.copy(), np.vstack([stocked, np.ones(stocked.shape[1], dtype=bool)])
    planned[lists, plan.item], left_out[lists, plan.item] = plan.price, False

    named = np.unique(lists)
    outcomes = [_Outcome.of(_today(market, store, currents[store]), planned[store], currents[store]) for store in named]
    other_lists, other_items = np.nonzero(left_out[named])
    places, items = np.append(np.searchsorted(named, lists), other_lists), np.append(plan.item, other_items)

    table = _labels(market, None if plan.store is None else named[places], items)
    columns = [outcome.columns() for outcome in outcomes]
    table |= {name: np.array([each[name] for each in columns])[places, items].tolist() for name in columns[0]}
    return table, _totals(market, outcomes)


def _today(market: Market, store: int, current: Floats) -> Today:
    return market.today if store < 0 else market.today.in_stores(np.arange(len(market.stores)) == store, current)


def _totals(market: Market, outcomes: list[_Outcome]) -> dict[str, Total]:
    """Draw by draw, so that what one item's buyers spend on another counts in the interval too."""
    prices = np.array([each.prices for each in outcomes])
    units, drawn = np.array([each.units for each in outcomes]), np.array([each.drawn for each in outcomes])

    def total(worth: Floats) -> Total:
        amounts = (units * worth).sum(axis=(0, -1))  # over stores and items
        gain = gain_between(amounts, (drawn * worth[:, None]).sum(axis=(0, -1)))
        return Total(float(amounts[1]), float(amounts[0]), gain.expected, gain.lower, gain.upper)

    return {measure: total(worth) for measure, worth in worth_of_a_unit(market, prices).items()}


def _dated_total(comparison: PlanComparison, measure: str) -> DatedTotal:
    afterwards = comparison.afterwards[measure]
    pairs = np.column_stack([comparison.with_plan[measure] + afterwards, comparison.no_change[measure]])
    (planned, current), gain = pairs[0].tolist(), gain_between(pairs[0], pairs[1:])
    return DatedTotal(current, planned, gain.expected, gain.lower, gain.upper, float(afterwards[0]))


def _in_periods(market: Market, plan: Plan, seed: int) -> dict[str, list[Any]]:
    assert plan.calendar is not None
    forecast = market.model.forecast(plan, np.random.default_rng(seed), market.today.doubts.belief.given)
    if (reach := plan.exposure) is not None:
        forecast = replace(
            forecast, units=reach * forecast.units, lower=reach * forecast.lower, upper=reach * forecast.upper
        )
    periods = np.array(plan.calendar.steps if plan.calendar.dates is None else plan.calendar.labels)
    numbers = {
        "price": plan.price,
        "units": forecast.units,
        "units_lower": forecast.lower,
        "units_upper": forecast.upper,
    }
    if (costs := market.constraints.shelf.costs) is not None:
        numbers["profit"] = forecast.units * (plan.price / (1 + market.constraints.tax[plan.item]) - costs[plan.item])
    table = {"period": periods[plan.period].tolist()} | _labels(market, plan.store, plan.item)
    return table | {name: column.tolist() for name, column in numbers.items()}


def _labels(market: Market, stores: Ints | None, items: Ints) -> dict[str, list[Any]]:
    sales = market.model.sales
    table = {} if stores is None else {"store": [sales.stores[store] for store in stores]}
    return table | {"item": [sales.items[item] for item in items]}


def _about_plan(market: Market, plan: Plan, current: Floats) -> Iterator[Finding]:
    shelf = market.constraints.shelf
    far = (plan.price > FAR * shelf.seen_high[plan.item]) | (plan.price < shelf.seen_low[plan.item] / FAR)
    untried = far | (~market.standing.varying[plan.item] & ~np.isclose(plan.price, current))
    if untried.any():
        yield Finding("plan_untried", tuple(shelf.items[item] for item in np.unique(plan.item[untried])))
    lacking = [name for name in market.model.sales.controls if name not in plan.controls]
    if plan.calendar is not None and lacking:
        yield Finding("plan_lacks_controls", figures={"controls": lacking})
