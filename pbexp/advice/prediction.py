"""The units to expect at any prices."""

from typing import Any

import numpy as np

from pbexp.advice.market import Market
from pbexp.common.arrays import Floats
from pbexp.common.errors import named
from pbexp.demand.plan import Plan
from pbexp.demand.shop import Forecast, Today

FAR = 1.1  # times the highest price seen, or that fraction of the lowest


def predicted(market: Market, plan: Plan, seed: int) -> dict[str, list[Any]]:
    """The columns of a table with one row for each entry of the plan.

    With periods, the interval is that of the units that will be sold in each. Without, it is that of the units of an
    average period, once the prices have lasted; an item that the plan leaves out stays at its current price.
    """
    sales, table = market.model.sales, {}
    if plan.calendar is not None and plan.period is not None:
        forecast = market.model.forecast(plan, np.random.default_rng(seed))
        table["period"] = np.array(plan.calendar.labels if plan.calendar.dates is not None else plan.calendar.steps)[
            plan.period
        ]
    else:
        forecast = _lasting(market, plan)
    if plan.store is not None:
        table["store"] = np.array(sales.stores, dtype=object)[plan.store]
    table |= {"item": np.array(sales.items, dtype=object)[plan.item], "price": plan.price, "units": forecast.units}
    table |= {"units_lower": forecast.lower, "units_upper": forecast.upper}
    return {name: column.tolist() for name, column in table.items()}


def about_plan(market: Market, plan: Plan) -> list[str]:
    shelf, warnings = market.constraints.shelf, []
    far = (plan.price > FAR * shelf.seen_high[plan.item]) | (plan.price < shelf.seen_low[plan.item] / FAR)
    if far.any():
        items = named(shelf.items, np.isin(np.arange(len(shelf.items)), plan.item[far]))
        warnings.append(
            f"The plan's price lies well outside the range ever observed for {items}, so its units are a guess."
        )
    controls = market.model.sales.controls
    if plan.calendar is not None and (lacking := [name for name in controls if name not in plan.controls]):
        warnings.append(f"The plan does not give {', '.join(map(repr, lacking))}, so ordinary periods were assumed.")
    return warnings


def _lasting(market: Market, plan: Plan) -> Forecast:
    found = np.empty((3, len(plan)))
    lists: list[tuple[Today, Floats, Any]] = [(market.today, market.constraints.shelf.current, slice(None))]
    if plan.store is not None:
        stores = np.arange(len(market.stores))
        lists = [
            (market.today.in_stores(stores == store), market.standing.in_stores[store], plan.store == store)
            for store in np.unique(plan.store)
        ]
    for today, current, rows in lists:
        prices, items = current.copy(), plan.item[rows]
        prices[items] = plan.price[rows]
        units = today.units(prices).clip(0)
        lower, upper = np.quantile(today.drawn_units(prices[None])[:, 0], [0.05, 0.95], axis=0).clip(0)
        found[:, rows] = np.array([units, np.minimum(lower, units), np.maximum(upper, units)])[:, items]
    return Forecast(*found)
