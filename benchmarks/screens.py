"""The steps that settle the facts before a fit, each with the way to switch it off. See docs/facts.md."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np

from benchmarks.measure import DATA, Rows
from benchmarks.switches import CASES, REAL, Switch, case, decided, real_sales, rows
from benchmarks.todays_prices import FILES
from pbexp import read_sales, recommend
from pbexp.advice.request import Request
from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop import FittedModel
from pbexp.panel import panel
from pbexp.panel.costs import TodaysCosts
from pbexp.panel.cubes import carried_forward
from pbexp.panel.discounts import Discounts
from pbexp.panel.panel import Panel
from pbexp.panel.screening.screen import FOR_A_FIT, screened
from pbexp.sales.sales import Sales

Off = Callable[[], AbstractContextManager[object]]


def _replacing(name: str, stand_in: Callable[..., object]) -> Off:
    return partial(mock.patch.object, panel, name, stand_in)


def _without_screen(name: str) -> Off:
    (screen,) = (each for each in FOR_A_FIT if each.__name__ == name)
    return _replacing("screened", partial(screened, screens=[each for each in FOR_A_FIT if each is not screen]))


def _no_discounts(logs: Floats, seen: Bools, longest: int) -> Discounts:
    return Discounts(np.zeros_like(seen), np.zeros(logs.shape[2]))


def _affected_items(off: Off, sales: Sales) -> Bools:
    """Those with any cell, or a cost, that a fit would see otherwise without a step."""

    def facts() -> list[Floats | Bools]:
        made = Panel.of(sales)
        costs = np.zeros(len(sales.items)) if made.sales.costs is None else made.sales.costs
        return [made.seen, made.prices, made.regular.depth, made.sold_out, costs]

    with_it = facts()
    with off():
        differ = [~np.isclose(one, other) for one, other in zip(with_it, facts(), strict=True)]
    return np.any([each.reshape(-1, len(sales.items)).any(axis=0) for each in differ], axis=0)


def _elasticity_is(name: str, item: str, truth: float) -> bool:
    decision = case(f"advice/{name}")
    return bool(abs(decision.elasticities[decision.market.model.sales.items.index(item)] - truth) < 0.5)


def _prices_and_costs_are_the_usual(name: str) -> bool:
    shelf = case(f"advice/{name}").market.constraints.shelf
    assert shelf.costs is not None
    return np.allclose(shelf.current, [4, 3, 6, 2]) and np.allclose(shelf.costs, [1.8, 1.5, 3, 1])


def _next_week_is_near_300() -> bool:
    forecast = recommend(CASES / "advice/partial_week.csv", cost="cost").predict(CASES / "advice/next_week_plan.csv")
    return bool(abs(forecast["units"].iloc[0] / 300 - 1) < 0.05)


def _does_no_harm(spoil: Callable[[Sales], Sales], name: str = "advice/sale_flag.csv") -> bool:
    """Whether a spoilt copy of a case gives about the elasticities, the gain and the range of prices of the case."""
    sales = read_sales(CASES / name, cost="cost")
    clean, spoilt = (decided(each, Request()) for each in (sales, spoil(sales)))
    return (
        np.allclose(clean.elasticities, spoilt.elasticities, atol=0.2)
        and np.allclose([clean.gain.lower, clean.gain.upper], [spoilt.gain.lower, spoilt.gain.upper], atol=0.03)
        and np.allclose(clean.market.standing.highest, spoilt.market.standing.highest, rtol=0.1)
    )


def _with_weeks_in_cents(sales: Sales) -> Sales:
    return replace(sales, price=np.where((sales.item == 0) & (sales.period // 10 == 4), 100, 1) * sales.price)


def _with_a_large_order(sales: Sales) -> Sales:
    order = (sales.item == 0) & (sales.period == 50)
    return replace(sales, price=np.where(order, 0.7, 1) * sales.price, units=np.where(order, 25, 1) * sales.units)


def _with_inflation(sales: Sales) -> Sales:
    assert sales.cost is not None
    money = 1.2 ** ((sales.period - sales.period[-1]) / 52)
    return replace(sales, price=(sales.price * money).round(2), cost=sales.cost * money)


def _switch(
    name: str, off: Off, kinds: tuple[str, ...], cases: Mapping[str, Callable[[], bool]] | None = None
) -> Switch:
    def fires(model: FittedModel) -> bool:
        given = next(sales for sales in map(real_sales, REAL) if sales.items == model.sales.items)
        return bool(_affected_items(off, given).any())

    return Switch(name, off, fires, kinds, cases or {})


SCREENS = (
    _switch(
        "stray prices",
        _without_screen("without_stray_prices"),
        ("slipped-decimal",),
        {
            "`last_price_cents.csv`": partial(_prices_and_costs_are_the_usual, "last_price_cents.csv"),
            "ten weeks in cents": partial(_does_no_harm, _with_weeks_in_cents),
        },
    ),
    _switch(
        "stray sales",
        _without_screen("without_stray_sales"),
        ("large-order",),
        {"one large order": partial(_does_no_harm, _with_a_large_order)},
    ),
    _switch(
        "outages",
        _without_screen("without_outages"),
        ("outage",),
        {"`outage.csv`": partial(_elasticity_is, "outage.csv", "Beans", -2.5)},
    ),
    _switch(
        "part periods",
        _without_screen("without_part_periods"),
        ("part-weeks",),
        {"`partial_week.csv`": _next_week_is_near_300},
    ),
    _switch(
        "clearances",
        _without_screen("without_clearances"),
        ("clearance",),
        {"`clearance.csv`": partial(_elasticity_is, "clearance.csv", "Honey", -2)},
    ),
    _switch(
        "large steps",
        _without_screen("with_steps_bridged"),
        ("changed-pack",),
        {"`pack_size.csv`": partial(_elasticity_is, "pack_size.csv", "Oats", -3)},
    ),
    _switch(
        "the checks of today's cost",
        partial(mock.patch.object, TodaysCosts, "of", lambda *_: None),
        ("mistyped-cost", "halved-cost"),
        {"`last_cost.csv`": partial(_prices_and_costs_are_the_usual, "last_cost.csv")},
    ),
    _switch(
        "ceilings",
        _replacing("ceilings", lambda units, prices, seen: np.zeros_like(seen)),
        (),
        {"`soldout.csv` without its stock": partial(_does_no_harm, partial(replace, stock=None), "soldout.csv")},
    ),
    _switch(
        "today's money",
        _replacing("money_index", lambda regular, *_: np.ones(len(regular))),
        ("inflation",),
        {"inflation of 20% a year": partial(_does_no_harm, _with_inflation)},
    ),
    _switch(
        "other stores' prices for lost rows",
        _replacing("filled_prices", lambda prices: carried_forward(prices, ~np.isnan(prices))),
        ("lost-rows",),
    ),
    _switch("past discounts", partial(mock.patch.object, Discounts, "of", _no_discounts), ("pypricing",)),
)


def run() -> Rows:
    yield from rows(SCREENS)


def on_real_items() -> Rows:
    """How many of the best sellers of `todays_prices` each step acts on, anywhere in their history."""
    files = FILES if DATA.is_dir() else {}
    sales = [read_sales(file.rows(), cost=file.options.get("cost") and "cost") for file in files.values()]
    yield ["items affected by", *(f"{label}, of {file.best}" for label, file in files.items())]
    for switch in SCREENS:
        yield [switch.name, *(str(_affected_items(switch.off, each).sum()) for each in sales)]
