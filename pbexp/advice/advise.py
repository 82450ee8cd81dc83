"""From sales to a recommendation for each price list, by one model."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pbexp.advice.advice import Advice, Basis
from pbexp.advice.assembly import advice_of
from pbexp.advice.decision import decisions
from pbexp.advice.part import Part
from pbexp.advice.request import Request
from pbexp.advice.review.learning import informed_model
from pbexp.advice.rules import Rules
from pbexp.advice.whole import Whole
from pbexp.bounds.problem import Limit
from pbexp.common.threads import one_thread
from pbexp.demand.shop import FittedModel
from pbexp.sales.history import History
from pbexp.sales.sales import Sales


def recommend(
    history: Sales | History,
    confidence: float | None = None,
    *,
    p_min: Limit = None,
    p_max: Limit = None,
    seed: int = 0,
) -> Advice:
    """Bounds and prices for all the stores together, and their gain."""
    sales = Sales.of(history) if isinstance(history, History) else history
    return advise(replace(sales, zones=None), Request.of(confidence=confidence, p_min=p_min, p_max=p_max, seed=seed))[
        ""
    ]


def advise(
    sales: Sales | FittedModel, request: Request, zone_rules: Mapping[str, Rules] | None = None
) -> dict[str, Advice]:
    """The recommendation for each zone, under its own rules if it has any. Without zones there is one, named ''."""
    model, advice = sales if isinstance(sales, FittedModel) else fitted(sales, request), {}
    sales, items = model.sales, np.arange(len(model.sales.items))
    with one_thread():
        for zone, decision in decisions(model, request, zone_rules or {}).items():
            part = Part.of(decision, request)
            whole = Whole(
                sales, decision.market.stores, sales.calendar, request, [part], [items], kinds=np.zeros_like(items)
            )
            advice[zone] = replace(advice_of(whole, part.findings), basis=Basis(decision.market))
    return advice


def fitted(sales: Sales, request: Request) -> FittedModel:
    with one_thread():
        return informed_model(sales, request.specification, request.change)
