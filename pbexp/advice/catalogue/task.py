"""One block's part in a price list: the ordinary advice for its items, in a form that can be added up."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.advice.advise import advise, price_lists
from pbexp.advice.catalogue.cells import Grouping
from pbexp.advice.catalogue.rest import REST
from pbexp.advice.catalogue.size import LATEST
from pbexp.advice.explanation import ItemExplanation, explained_items
from pbexp.advice.market import Market, shelf_of
from pbexp.advice.request import Request
from pbexp.advice.rules import Rules
from pbexp.advice.rules.goal import Goal
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.total import Stake
from pbexp.common.arrays import Bools, Floats, picked
from pbexp.common.errors import InputError
from pbexp.demand.shop import FittedModel
from pbexp.findings import Finding
from pbexp.panel.standing import Standing
from pbexp.sales.sales import Sales


@dataclass(frozen=True, eq=False)
class Task:
    """The `sales` of the block with this `number`, and each zone's `rules`. Without a `kind` it is not to be fitted.

    The `pictured` items are to be explained. A prediction asks about its items' `prices`.
    """

    number: int
    kind: int | None
    sales: Sales
    request: Request
    rules: Mapping[str, Rules]
    pictured: frozenset[str]
    prices: Floats | None = None

    def model(self) -> FittedModel:
        """Recent changes are not checked against it, as a shop's are: among thousands, many would alarm by chance."""
        return FittedModel.of(self.sales, self.request.specification)


@dataclass(frozen=True, eq=False)
class Proposal:
    """Prices for the block's items and their units, and what those have `earned`.

    They multiply the units of the rest of the category by `spill`.
    """

    prices: Floats
    units: Floats
    earned: float
    spill: float = 1.0
    stake: Stake | None = None

    @classmethod
    def of(cls, market: Market, prices: Floats, kind: int) -> Self:
        own = np.array(market.constraints.shelf.items) != REST
        units, before = market.today.units(np.array([prices, market.baseline])).clip(0)
        spill = float(units[-1] / before[-1]) if not own[-1] and units[-1] * before[-1] else 1.0
        earned = float((units * market.constraints.margins(prices))[own].sum())
        return cls(prices[own], units[own], earned, spill, Stake.of(market, prices, kind))


@dataclass(frozen=True, eq=False)
class Part:
    """The `best` prices, any `safe` ones, and those nearest to the current ones that the rules let `stay`.

    `earnings` are those of the block's own items at the baseline, and `whole` those with the rest. `columns` have one
    value an item, and `worth` says what each one's change adds.
    """

    best: Proposal
    safe: Proposal | None
    stay: Proposal
    earnings: float
    columns: Mapping[str, Any]
    findings: tuple[Finding, ...]
    advice: Advice | None = None
    whole: float = 0.0
    worth: Floats | None = None
    explained: tuple[ItemExplanation, ...] = field(default=())

    @property
    def objection(self) -> Finding | None:
        return next((each for each in self.findings if self.advice and each.message == self.advice.objection), None)

    def changed(self, offer: Proposal) -> Bools:
        return ~np.isclose(offer.prices, self.columns["current"], rtol=1e-9, atol=0)


def parts_of(task: Task) -> dict[str, Part]:
    """For each zone. A block whose model fails keeps its prices, but rules that cannot hold are refused."""
    if task.kind is None:
        return _kept(task, ())
    model = None
    try:
        model = task.model()
        return {zone: _advised(each, task) for zone, each in advise(model, task.request, task.rules).items()}
    except Exception as error:
        if model and isinstance(error, InputError):
            raise
        reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}."
        return _kept(task, (Finding("block_failed", task.sales.items, figures={"reason": reason}),))


def _advised(advice: Advice, task: Task) -> Part:
    market, answer, kind = advice.require_basis().market, advice.answer, task.kind or 0
    assert advice.safe_prices is not None and advice.limits is not None
    constraints, own = market.constraints, np.array(answer.items) != REST
    best, current = Proposal.of(market, answer.prices, kind), constraints.shelf.current
    safe = Proposal.of(market, advice.safe_prices, kind) if advice.safe else None
    nearest = constraints.nearest(current)
    stay = Proposal.of(market, nearest, kind) if Goal.of(constraints, market.today.units).is_met(nearest) else best

    acted_on = advice.safe_prices if safe else answer.prices
    undone = np.where(np.eye(len(current), dtype=bool), current, acted_on)
    units_lower, units_upper = np.quantile(market.today.drawn_units(current[None])[:, 0], THRESHOLDS.interval, axis=0)
    columns = {
        "current": current,
        "last": advice.last_prices,
        "usual": answer.usual_prices,
        "cost": answer.costs,
        "lower": answer.lower,
        "upper": answer.upper,
        "elasticity": answer.elasticities,
        "elasticity_lower": advice.elasticity_lower,
        "elasticity_upper": advice.elasticity_upper,
        "r2": answer.r2,
        "tax": constraints.tax,
        "units": market.today.units(current).clip(0),
        "units_lower": units_lower,
        "units_upper": units_upper,
        "at": np.array(advice.limits.at, dtype=object),
        "lower_is_limit": advice.limits.lower,
        "upper_is_limit": advice.limits.upper,
    }
    earnings = market.today.units(market.baseline) * constraints.margins(market.baseline)
    return Part(
        best,
        safe,
        stay,
        earnings=float(earnings[own].sum()),
        columns={name: values[own] for name, values in columns.items() if values is not None},
        findings=answer.findings,
        advice=replace(advice, basis=None),
        whole=abs(float(earnings.sum())),
        worth=(market.earnings(acted_on) - market.earnings(undone))[own],
        explained=explained_items(advice, [j for j, item in enumerate(answer.items) if item in task.pictured]),
    )


def _kept(task: Task, findings: tuple[Finding, ...]) -> dict[str, Part]:
    sales, parts = task.sales, {}
    own, lines = np.array(sales.items) != REST, Grouping.by(sales.item, sales.store)
    latest = np.where(sales.period >= int((1 - LATEST) * len(sales.calendar)), sales.units, np.nan)
    usual_units, item, store = np.nan_to_num(lines.mean(latest)), sales.item[lines.lasts], sales.store[lines.lasts]
    for zone, stores in price_lists(sales).items():
        standing = Standing.of_sales(sales, stores)
        rules = task.rules[zone]
        constraints = rules.on(replace(shelf_of(sales, standing), fixed=np.ones(len(own), dtype=bool)))
        shelf = constraints.shelf
        prices, units = constraints.nearest(shelf.current), np.bincount(item, usual_units * stores[store], len(own))
        columns = {"current": shelf.current, "last": standing.last, "usual": standing.usual, "cost": shelf.costs}
        moved = picked(sales.items, constraints.space.changed(prices))
        earnings = float((units * constraints.margins(prices))[own].sum())
        columns |= {"units": units.clip(0), "tax": constraints.tax}
        parts[zone] = Part(
            stay := Proposal(prices[own], units[own].clip(0), earnings),
            None,
            stay,
            earnings=earnings,
            columns={name: values[own] for name, values in columns.items() if values is not None},
            findings=(*findings, *([Finding("rules_move_fixed", moved)] if moved else [])),
        )
    return parts
