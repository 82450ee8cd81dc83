"""The work on one block of a catalogue, which may be done in another process."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pbexp.advice.catalogue.cells import Grouping
from pbexp.advice.catalogue.size import LATEST
from pbexp.advice.decision import decisions
from pbexp.advice.explanation import ItemExplanation, items_explained
from pbexp.advice.market import Market, price_lists, shelf_of
from pbexp.advice.part import Part
from pbexp.advice.request import Request, market_in
from pbexp.advice.review.learning import informed_model
from pbexp.advice.rules import Rules
from pbexp.common.arrays import Floats
from pbexp.common.errors import InputError
from pbexp.demand.shop import FittedModel
from pbexp.findings import Finding
from pbexp.panel.standing import Standing
from pbexp.sales.sales import Sales


@dataclass(frozen=True, eq=False)
class Task:
    """The `sales` of the block with this `number`, and each zone's `rules`. Without a `kind` it is not to be fitted.

    The `pictured` items are to be explained. A prediction asks about its items' `prices`. In a file that `is_large`,
    recent changes are not checked against the model unasked: among thousands, many would alarm by chance.
    `why_kept` is what each item is told if it gets no model.
    """

    number: int
    kind: int | None
    sales: Sales
    request: Request
    rules: Mapping[str, Rules]
    pictured: frozenset[str]
    is_large: bool
    why_kept: tuple[str, ...]
    prices: Floats | None = None

    def model(self) -> FittedModel:
        if self.is_large:
            return FittedModel.of(self.sales, self.request.specification)
        return informed_model(self.sales, self.request.specification, self.request.change)

    def market(self, zone: str) -> Market:
        return market_in(self.model(), price_lists(self.sales)[zone], replace(self.request, rules=self.rules[zone]))


@dataclass(frozen=True, eq=False)
class BlockAdvice:
    """A block's `parts` in each zone's list, and its pictured items as they are `explained` there."""

    parts: Mapping[str, Part]
    explained: Mapping[str, tuple[ItemExplanation, ...]]


def advise_block(task: Task) -> BlockAdvice:
    """A block whose model fails keeps its prices, but rules that cannot hold are refused."""
    if task.kind is None:
        return _kept(task, ())
    model = None
    try:
        model = task.model()
        decided = decisions(model, task.request, task.rules)
        pictured = [j for j, item in enumerate(task.sales.items) if item in task.pictured]
        return BlockAdvice(
            {zone: Part.of(each, task.request, task.kind, is_alone=False) for zone, each in decided.items()},
            {zone: items_explained(each.market, pictured, each.shown) for zone, each in decided.items()},
        )
    except Exception as error:
        if model and isinstance(error, InputError):
            raise
        reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}."
        return _kept(task, (Finding("block_failed", task.sales.items, figures={"reason": reason}),))


def _kept(task: Task, findings: tuple[Finding, ...]) -> BlockAdvice:
    sales, count, parts = task.sales, len(task.sales.items), {}
    lines = Grouping.by(sales.item, sales.store)
    latest = np.where(sales.period >= int((1 - LATEST) * len(sales.calendar)), sales.units, np.nan)
    usual_units, item, store = np.nan_to_num(lines.mean(latest)), sales.item[lines.lasts], sales.store[lines.lasts]
    for zone, stores in price_lists(sales).items():
        standing = Standing.of_sales(sales, stores)
        constraints = task.rules[zone].on(replace(shelf_of(sales, standing), fixed=np.ones(count, dtype=bool)))
        units = np.bincount(item, usual_units * stores[store], count).astype(np.float64)
        part = Part.kept(sales, standing, constraints, units, task.why_kept)
        parts[zone] = replace(part, findings=(*findings, *part.findings))
    return BlockAdvice(parts, dict.fromkeys(parts, ()))
