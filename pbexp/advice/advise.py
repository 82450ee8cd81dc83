"""From sales to a recommendation for each price list."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

import numpy as np

from pbexp.advice.advice import Advice, Basis, ModelSummary
from pbexp.advice.answer import Answer
from pbexp.advice.cautions import about_advice, grounds
from pbexp.advice.contradiction import about_history
from pbexp.advice.gain import gain_of, uplift_of
from pbexp.advice.held_out import LastStretch
from pbexp.advice.limited import Limited
from pbexp.advice.market import Market, lasting_share
from pbexp.advice.review.learning import informed_model
from pbexp.advice.review.question import Question
from pbexp.advice.rules import Rules, choose, cost_of_rules, hints
from pbexp.advice.safe_step import safest
from pbexp.advice.stretches import about_stretches
from pbexp.advice.support import Support, shortfall
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.todays_state import about_current_prices, not_overruled
from pbexp.advice.uplift import Baseline, Gain
from pbexp.advice.verdict import best_guess
from pbexp.bounds.intervals import central_intervals
from pbexp.bounds.problem import Limit
from pbexp.bounds.table import CONFIDENCE
from pbexp.common.arrays import Bools, Floats
from pbexp.common.checks import MAX_SEED, require_choice, require_whole
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.threads import one_thread
from pbexp.demand.excluded import exclusions
from pbexp.demand.history import History
from pbexp.demand.plan import Plan
from pbexp.demand.sales import Sales
from pbexp.demand.shop import FittedModel, Specification
from pbexp.findings import Finding

METHOD = "recommend"


@dataclass(frozen=True)
class Request:
    """What `recommend` is asked besides the sales. `model` names one form, and `timeless` leaves out the calendar.

    `trial` is the plan of a trial that the sales hold, and `trial_command` the command that would plan one. Advice that
    is only the start `for_trial` can do without any change of price. `lasting` is the share of history's response that
    a lasting change is taken to have. The `seed` draws only trials and forecasts. `change` names one that the
    sales hold, such as an experiment in their arms.
    """

    confidence: float = 0.9
    rules: Rules = field(default_factory=Rules)
    baseline: Baseline = "current"
    model: str | None = None
    timeless: bool = False
    seed: int = 0
    trial: Plan | None = None
    trial_command: str = "pbexp trial FILE -o plan.csv"
    for_trial: bool = False
    lasting: Any = None
    exclude: Any = None
    holidays: str | None = None
    change: Question = field(default_factory=Question)

    def __post_init__(self) -> None:
        CONFIDENCE.check(self.confidence)
        require_whole("seed", self.seed, 0, MAX_SEED)
        require_choice("baseline", self.baseline, get_args(Baseline))
        if self.lasting is not None:
            vars(self).update(lasting=lasting_share(self.lasting))
        self.specification  # noqa: B018  (which checks its own part)

    @property
    def specification(self) -> Specification:
        return Specification(
            self.model,
            self.timeless,
            self.trial,
            self.trial_command,
            self.for_trial,
            exclusions(self.exclude),
            self.holidays,
        )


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
            advice[name] = _recommendation(market_in(model, stores, own), own)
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


def _recommendation(market: Market, request: Request) -> Advice:
    model, today, shelf = market.model, market.today, market.constraints.shelf
    if not market.earnings(market.baseline) and not shelf.fixed.all():
        raise InputError(
            "The model expects no sales at the prices that gains are measured from, so it can give no gain. Check the "
            f"last periods' prices and units, or give today's prices with {option('current')}."
        )
    choice = choose(market.constraints, today.units, top := market.optimum(market.constraints))
    market, prices = replace(market, constraints=choice.constraints), choice.prices
    lower, upper = central_intervals(market.drawn_optima(top), np.array([request.confidence]))[:, 0]
    cross, drawn = market.plain.elasticities(market.baseline)
    cross[:, shelf.fixed], drawn = np.nan, np.where(shelf.fixed, np.nan, drawn)
    elasticities, ends = np.diag(cross), np.quantile(np.nan_to_num(drawn), THRESHOLDS.interval, axis=0)
    objective: Literal["revenue", "profit"] = "revenue" if shelf.costs is None else "profit"

    support, gain = Support(market, LastStretch.of(model, market.stores), drawn), gain_of(market, prices)
    uplift = uplift_of(market, prices, gain, support.holds(prices, gain), request.baseline)
    safe_prices, safe = (prices, gain) if uplift.supported else _safe_step(support, prices)
    objection = support.objection(prices)

    findings = [*not_overruled(model.findings, market), *about_current_prices(market), *about_history(market)]
    findings += [*about_stretches(market, prices), *about_advice(market, prices, elasticities)]
    findings += [*choice.notes, *hints(model.sales, choice.constraints, prices if safe is None else safe_prices)]
    findings += grounds(market, safe_prices, request.lasting)
    if safe and market.earnings(safe_prices) < 0:
        findings.append(Finding("still_a_loss"))
    if not uplift.supported:
        trial = Finding("try_a_trial", figures={"command": request.trial_command})
        findings += [objection or shortfall(gain), best_guess(uplift, objective), trial]
    answer = Answer(
        method=METHOD,
        level=request.confidence,
        periods=len(model.sales.calendar),
        objective=objective,
        value=float(market.earnings(prices)),
        optimality=choice.optimality,
        items=shelf.items,
        usual_prices=market.standing.usual,
        costs=shelf.costs,
        lower=np.minimum(lower, prices),
        upper=np.maximum(upper, prices),
        prices=prices,
        units=today.units(prices).clip(0),
        elasticities=elasticities,
        r2=model.past(market.stores).r2,
        findings=tuple(findings),
    )
    rules_cost = cost_of_rules(choice, today.units, market.optimum)
    remarks = [finding.message for finding in findings if _is_remark(finding) and finding not in model.sales.findings]
    if rules_cost:
        remarks.append(rules_cost.sentence(float(market.earnings(market.baseline)), objective))
    return Advice(
        answer,
        uplift,
        shelf.current,
        elasticity_lower=np.minimum(ends[0], elasticities),
        elasticity_upper=np.maximum(ends[1], elasticities),
        cross_elasticities=cross,
        model=ModelSummary(today.weights, model.controls, support.last.error if support.last else np.nan),
        rules_cost=rules_cost,
        objection=objection and objection.message,
        remarks=" ".join(filter(None, remarks)),
        basis=Basis(market),
        last_prices=market.standing.last,
        limits=Limited.of(market.constraints, answer),
        safe_prices=safe_prices,
        safe=safe,
        safe_units=today.units(safe_prices).clip(0),
    )


def _safe_step(support: Support, best: Floats) -> tuple[Floats, Gain | None]:
    """The best change that is supported, and its gain; or else the current prices."""
    market = support.market
    current = market.constraints.shelf.current
    if support.objection(current) is None and market.earnings(best) > market.earnings(market.before(best)):
        prices = safest(market, best)
        if support.holds(prices, gain := gain_of(market, prices)):
            return prices, gain
    return current, None


def _is_remark(finding: Finding) -> bool:
    """A note that the verdict does not hold already."""
    return not (finding.is_warning or finding.code.startswith("against_") or finding.code == "evidence_history")
