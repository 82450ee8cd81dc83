"""From sales to a recommendation for each price list."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from pbexp.advice.advice import Advice, Basis, ModelSummary
from pbexp.advice.answer import Answer
from pbexp.advice.cautions import about_advice, grounds
from pbexp.advice.contradiction import about_history
from pbexp.advice.decision import Decision
from pbexp.advice.gain import uplift_of
from pbexp.advice.held_out import LastStretch
from pbexp.advice.limited import Limited
from pbexp.advice.market import Market
from pbexp.advice.request import Request
from pbexp.advice.review.learning import informed_model
from pbexp.advice.rules import Constraints, Rules, cost_of_rules, hints
from pbexp.advice.rules.defaults import REACH
from pbexp.advice.stretches import about_stretches
from pbexp.advice.support import shortfall
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.todays_state import about_current_prices, not_overruled
from pbexp.advice.uplift import Uplift
from pbexp.advice.verdict import best_guess
from pbexp.bounds.intervals import central_intervals
from pbexp.bounds.problem import Limit
from pbexp.common.arrays import Bools, Floats
from pbexp.common.threads import one_thread
from pbexp.demand.shop import FittedModel
from pbexp.findings import Finding
from pbexp.sales.history import History
from pbexp.sales.sales import Sales

METHOD = "recommend"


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
    request = Request(0.9 if confidence is None else confidence, Rules(p_min, p_max), seed=seed)
    return advise(replace(sales, zones=None), request)[""]


def advise(
    sales: Sales | FittedModel, request: Request, zone_rules: Mapping[str, Rules] | None = None
) -> dict[str, Advice]:
    """The recommendation for each zone, under its own rules if it has any. Without zones there is one, named ''."""
    model, advice = sales if isinstance(sales, FittedModel) else fitted(sales, request), {}
    with one_thread():
        for name, stores in price_lists(model.sales).items():
            own = replace(request, rules=(zone_rules or {}).get(name, request.rules))
            advice[name] = _advice(Decision.of(market_in(model, stores, own)), own)
    return advice


def fitted(sales: Sales, request: Request) -> FittedModel:
    with one_thread():
        return informed_model(sales, request.specification, request.change)


def price_lists(sales: Sales) -> dict[str, Bools]:
    """The stores of each zone."""
    zones = np.array(sales.zones or [""] * len(sales.stores))
    return {name: zones == name for name in dict.fromkeys(zones.tolist())}


def market_in(model: FittedModel, stores: Bools, request: Request) -> Market:
    return Market.of(model, stores, request.rules, request.baseline, request.lasting)


def _advice(decision: Decision, request: Request) -> Advice:
    market, model, support, prices = decision.market, decision.market.model, decision.support, decision.best.prices
    uplift = uplift_of(market, prices, decision.gain, decision.supported, request.baseline)
    answer = _answer(decision, request.confidence, tuple(_findings(decision, uplift, request)))
    low, high = np.quantile(np.nan_to_num(support.elasticities), THRESHOLDS.interval, axis=0)
    objection, last = support.objection(prices), LastStretch.of(model, market.stores)

    # The reader's notes were told as the file was read.
    remarks = [each.message for each in answer.findings if _is_remark(each) and each not in model.sales.findings]
    if rules_cost := cost_of_rules(decision.best, market.today.units, market.optimum):
        remarks.insert(0, rules_cost.sentence(float(market.earnings(market.baseline)), market.objective))
    return Advice(
        answer,
        uplift,
        market.constraints.shelf.current,
        elasticity_lower=np.minimum(low, decision.elasticities),
        elasticity_upper=np.maximum(high, decision.elasticities),
        cross_elasticities=decision.cross_elasticities,
        model=ModelSummary(market.today.weights, model.controls, last.error if last else np.nan),
        rules_cost=rules_cost,
        objection=objection.message if objection else None,
        remarks="\n".join(remarks),
        basis=Basis(market),
        last_prices=market.standing.last,
        limits=Limited.of(market.constraints, answer),
        safe_prices=decision.safe_prices,
        safe=decision.safe,
        safe_units=market.today.units(decision.safe_prices).clip(0),
    )


def _answer(decision: Decision, confidence: float, findings: tuple[Finding, ...]) -> Answer:
    market, prices = decision.market, decision.best.prices
    lower, upper = central_intervals(market.drawn_optima(decision.top), np.array([confidence]))[:, 0]
    return Answer(
        method=METHOD,
        level=confidence,
        periods=len(market.model.sales.calendar),
        objective=market.objective,
        value=float(market.earnings(prices)),
        optimality=decision.best.optimality,
        items=market.constraints.shelf.items,
        usual_prices=market.standing.usual,
        costs=market.constraints.shelf.costs,
        lower=np.minimum(lower, prices),
        upper=np.maximum(upper, prices),
        prices=prices,
        units=market.today.units(prices).clip(0),
        elasticities=decision.elasticities,
        r2=market.model.past(market.stores).r2,
        findings=findings,
    )


def _findings(decision: Decision, uplift: Uplift, request: Request) -> Iterator[Finding]:
    market, best = decision.market, decision.best.prices
    shown = decision.safe_prices if decision.safe else best
    yield from not_overruled(market.model.findings, market)
    yield from about_current_prices(market)
    yield from about_history(market)
    yield from about_stretches(market, best)
    yield from about_advice(market, shown, decision.elasticities)
    yield from decision.best.notes
    yield from hints(market.model.sales, market.constraints, shown)
    yield from grounds(market, decision.safe_prices, request.lasting)
    if ((shown - market.baseline) * (best - market.baseline) < 0).any():
        yield Finding("hedged")
    if decision.safe and market.earnings(shown) < 0:
        yield Finding("still_a_loss")
    if not decision.safe:
        yield from _about_staying(market.constraints, best)
    if not decision.supported:
        yield decision.support.objection(best) or shortfall(decision.gain)
        if (best != market.baseline).any():
            yield best_guess(uplift, market.objective)
        yield Finding("try_a_trial", figures={"command": request.trial_command})


def _about_staying(constraints: Constraints, best: Floats) -> Iterator[Finding]:
    """The list to act on is the current one. The rules may not allow that, or the default range be what keeps it."""
    shelf, space = constraints.shelf, constraints.space
    if (breaking := space.changed(constraints.nearest(shelf.current))).any():
        yield Finding("current_breaks_rules", shelf.names(breaking))
    at_top = np.isclose(best, space.high) & np.isclose(best, shelf.seen_high)
    at_bottom = np.isclose(best, space.low) & np.isclose(best, shelf.seen_low)
    if (penned := (at_top | at_bottom) & (space.high > space.low) & ~space.changed(best)).any():
        yield Finding("at_end_of_range", shelf.names(penned), remedy={"max_change": f"{REACH:.0%}"})


def _is_remark(finding: Finding) -> bool:
    """A note that the verdict does not hold already."""
    return not (finding.is_warning or finding.code.startswith("against_") or finding.code == "evidence_history")
