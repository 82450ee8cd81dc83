"""From a plan, and a sales file or a fitted market, to the units and the money to expect."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from pbexp.advice.advise import fitted
from pbexp.advice.catalogue.size import require_one_model
from pbexp.advice.market import Market, price_lists
from pbexp.advice.prediction import Prediction
from pbexp.advice.request import Request, market_in
from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.limits import rules_for, with_column
from pbexp.common.arrays import Bools, picked
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing
from pbexp.common.threads import one_thread
from pbexp.reading import ReadOptions, Source, read_groups, read_plan
from pbexp.reading.notes import taking_notes
from pbexp.sales.labelled import foreign_frame, per_item
from pbexp.sales.plan import NotInPlan, Plan
from pbexp.sales.sales import Sales


def predict_file(
    source: Source, plan_source: Source, options: ReadOptions, request: Request, feasibility: Feasibility
) -> Prediction:
    """With the findings about the sales too."""
    if isinstance(sales := read_groups(source, options, feasibility.limits)[""], InputError):
        raise sales
    require_one_model(sales, "A prediction")
    feasibility.check_names({"": sales})
    for name, table in (("current", feasibility.current), ("limits", feasibility.limits)):
        if table.groups:
            raise InputError(f"A prediction starts from one price list. Give {option(name)} one row for each item.")
    rules = rules_for(request.rules, feasibility.limits, "", sales.items, sales.omitted)
    request = replace(request, rules=with_column(rules, "current", feasibility.current_prices("", "", sales.items)))
    plan = _in_zones(plan_source, sales, options)
    with one_thread():
        model = fitted(sales, request)
        market = market_in(model, np.ones(len(sales.stores), dtype=bool), request)
        prediction = Prediction.of(market, plan, request.seed)
    return replace(prediction, findings=(*model.findings, *prediction.findings))


def _in_zones(source: Source, sales: Sales, options: ReadOptions) -> Plan:
    """Zones have their own current prices, so a plan without stores or periods becomes one for each store.

    A zone that it does not name keeps its prices.
    """
    zones, plans = price_lists(sales), dict[str, Plan]()
    for zone in zones if len(zones) > 1 else ():
        with taking_notes(aloud=not plans), suppress(NotInPlan):
            plans[zone] = read_plan(source, sales, options, zone, changes=True)
    if not plans or any(each.store is not None or each.period is not None for each in plans.values()):
        return read_plan(source, sales, options, changes=True)
    unchanged, entries = Plan(np.zeros(1, dtype=np.int64), np.ones(1), relative=True), []
    for store, zone in enumerate(sales.zones or ()):
        plan = plans.get(zone, unchanged)
        entries.append((plan.item, plan.price, np.full(len(plan), store), np.broadcast_to(plan.relative, len(plan))))
    item, price, stores, relative = map(np.concatenate, zip(*entries, strict=True))
    return Plan(item, price, stores, relative=relative)


class Predictor(Protocol):
    """A price list in some `stores` of the `sales`."""

    @property
    def sales(self) -> Sales: ...

    @property
    def stores(self) -> Bools: ...

    @property
    def current(self) -> Plan:
        """The listed items and their prices."""

    def predicted(self, plan: Plan, seed: int) -> Prediction: ...


class OneModel:
    def __init__(self, market: Market) -> None:
        prices = market.constraints.shelf.current
        self.market, self.sales, self.stores = market, market.model.sales, market.stores
        self.current = Plan(np.arange(len(prices)), prices)

    def predicted(self, plan: Plan, seed: int) -> Prediction:
        return Prediction.of(self.market, plan, seed)


@dataclass(frozen=True, eq=False)
class WhatIf:
    """Prices as a Python program gives them. A plan is read as the sales were, for the price list of this `name`.

    Where it is one of several, `others` holds the items of all, and prices for other items or stores are passed over.
    """

    market: Predictor
    options: ReadOptions
    name: str = ""
    seed: int = 0
    others: frozenset[str] | None = None

    def predictions(self, prices: Any) -> list[tuple[Any, Prediction]]:
        """One for each list of prices, with its label, which is None unless there may be several."""
        plans = self.plans(prices)
        with one_thread():
            return [(label, self.market.predicted(plan, self.seed)) for label, plan in plans]

    def plans(self, prices: Any) -> list[tuple[Any, Plan]]:
        prices = prices if (foreign := foreign_frame(prices)) is None else foreign.to_pandas()
        if scenarios := _scenarios(prices, [*self.market.sales.items, *(self.others or ())]):
            return [(label, self._listed(given)) for label, given in scenarios]
        return [(None, self._read(prices) if _is_table(prices) else self._listed(prices))]

    def _listed(self, given: Any) -> Plan:
        current = self.market.current
        items = tuple(self.market.sales.items[j] for j in current.item.tolist())
        if hasattr(given, "keys") and self.others and (others := self.others - set(items)):
            given = {item: price for item, price in given.items() if str(item) not in others}
        prices = per_item(_each(_number, given), "prices", items, current.price)
        relative = per_item(_each(_is_change, given), "prices", items, np.zeros(len(prices))) > 0
        if (prices <= 0).any():
            raise InputError(f"prices must be positive, and is not for {listing(picked(items, prices <= 0))}.")
        return Plan(current.item, prices, relative=relative)

    def _read(self, source: Source) -> Plan:
        plan = read_plan(source, self.market.sales, self.options, self.name or None, True, self.others)
        if plan.period is not None and plan.store is None and not self.market.stores.all():
            raise InputError(
                "This price list is one zone's, so a plan of periods needs a column that names its stores."
            )
        return plan if self.others is None else plan.in_stores(self.market.stores)


def _is_table(prices: Any) -> bool:
    is_open_file = callable(getattr(type(prices), "read", None))
    return is_open_file or (isinstance(prices, str | os.PathLike | pd.DataFrame) and not _is_change(prices))


def _is_change(price: Any) -> bool:
    return isinstance(price, str) and price.rstrip().endswith("%")


def _number(price: Any) -> Any:
    """A price as it is, and a change as a factor."""
    if not _is_change(price):
        return price
    try:
        percent = float(text := price.strip().removesuffix("%"))
    except ValueError:
        percent = None
    if percent is None or (percent > 0 and not text.startswith("+")):  # '90%' may be meant as -10%
        raise InputError(f"{price!r} is no change of price. Write one with its sign, such as '+10%' or '-5%'.")
    return 1 + percent / 100


def _each(function: Callable[[Any], Any], given: Any) -> Any:
    """Of one value, of several, or of some by name."""
    if isinstance(given, pd.Series):
        return given.map(function)
    if isinstance(given, Mapping):
        return {item: function(value) for item, value in given.items()}
    return list(map(function, given)) if np.iterable(given) and not isinstance(given, str) else function(given)


def _scenarios(prices: Any, items: Sequence[str]) -> list[tuple[Any, Any]]:
    """Each row and its label, if the rows are lists of prices."""
    if isinstance(prices, pd.DataFrame):
        return list(prices.iterrows()) if set(map(str, prices.columns)) <= set(items) else []
    if not isinstance(prices, list | tuple | np.ndarray) or not np.iterable(prices):
        return []
    return list(enumerate(prices)) if all(np.iterable(row) and not isinstance(row, str) for row in prices) else []
