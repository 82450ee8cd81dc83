"""From sales to a recommendation for each price list."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

import numpy as np

from pbexp.advice.answer import Answer
from pbexp.advice.cautions import about_advice, about_sales, objection
from pbexp.advice.held_out import HeldOut
from pbexp.advice.market import Market, average_prices
from pbexp.advice.measures import INTERVAL, r2_of, uplift_of
from pbexp.advice.recommendation import Basis, ModelSummary, Recommendation
from pbexp.advice.rules import Rules, choose, cost_of_rules, hints
from pbexp.advice.slips import require_sales
from pbexp.advice.trial.findings import Findings
from pbexp.advice.uplift import Baseline
from pbexp.advice.verdict import allowances, grounds, is_supported
from pbexp.bounds.intervals import central_intervals
from pbexp.bounds.problem import Limit
from pbexp.bounds.table import CONFIDENCE
from pbexp.common.arrays import Bools
from pbexp.common.checks import MAX_SEED, require_choice, require_whole
from pbexp.common.errors import InputError, counted, listing
from pbexp.common.threads import one_thread
from pbexp.demand.history import History
from pbexp.demand.plan import Plan
from pbexp.demand.sales import Sales
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.evidence import trusted_model
from pbexp.demand.shop.forms import FORMS
from pbexp.demand.shop.panel import Panel

METHOD = "recommend"
FEWEST_PERIODS = 5


@dataclass(frozen=True)
class Request:
    """What `recommend` is asked besides the sales. `model` names one form, and `timeless` leaves out the calendar.

    `trial` is the plan of a trial that the sales hold, and `trial_command` the command that would plan one. Advice that
    is only the start `for_trial` can do without any change of price.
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

    def __post_init__(self) -> None:
        CONFIDENCE.check(self.confidence)
        require_whole("seed", self.seed, 0, MAX_SEED)
        require_choice("baseline", self.baseline, get_args(Baseline))
        if self.model is not None:
            require_choice("model", self.model, FORMS)


def recommend(
    history: Sales | History,
    confidence: float | None = None,
    *,
    p_min: Limit = None,
    p_max: Limit = None,
    seed: int = 0,
) -> Recommendation:
    """Bounds and prices for all the stores together, and their gain."""
    sales = Sales.of(history) if isinstance(history, History) else history
    request = Request(0.9 if confidence is None else confidence, Rules(p_min, p_max), seed=seed)
    return advise(replace(sales, zones=None), request)[""]


def advise(sales: Sales, request: Request, zone_rules: Mapping[str, Rules] | None = None) -> dict[str, Recommendation]:
    """The recommendation for each zone, under its own rules if it has any. Without zones there is one, named ''."""
    with one_thread():
        model = fitted(sales, request)
        held_out, warnings = HeldOut.of(model), tuple(about_sales(model))
        findings, advice = Findings.of(model), {}
        for name, stores in price_lists(sales).items():
            own = replace(request, rules=(zone_rules or {}).get(name, request.rules))
            market = market_in(model, stores, own)
            advice[name] = _recommendation(market, held_out, own, warnings, findings.for_list(market))
        return advice


def fitted(sales: Sales, request: Request) -> ModelAverage:
    """The demand model, or why there can be none."""
    panel = Panel.of(sales, request.timeless)
    if (periods := int(panel.seen.any(axis=2).sum())) < (needed := min(FEWEST_PERIODS, len(sales.items) + 2)):
        raise InputError(
            f"Too few periods: {periods}, where a model of {counted(len(sales.items), 'item')} takes at least "
            f"{needed}, and a useful answer many times that. Add periods."
        )
    require_sales(panel.units)
    if not panel.varying.any() and not request.for_trial:
        raise InputError(
            f"No price ever changes ({listing(sales.items)}), so the data cannot show how sales respond to price. "
            f"Add periods in which the prices differed, or to plan some, run: {request.trial_command}"
        )
    return trusted_model(panel, request.trial, request.model)


def price_lists(sales: Sales) -> dict[str, Bools]:
    """The stores of each zone."""
    zones = np.array(sales.zones or [""] * len(sales.stores))
    return {name: zones == name for name in dict.fromkeys(zones.tolist())}


def market_in(model: ModelAverage, stores: Bools, request: Request) -> Market:
    return Market.of(model, stores, request.rules, request.baseline, np.random.default_rng(request.seed))


def _recommendation(
    market: Market, held_out: HeldOut, request: Request, warnings: tuple[str, ...], findings: Findings
) -> Recommendation:
    model, today, shelf = market.model, market.today, market.constraints.shelf
    choice = choose(market.constraints, today.units, top := market.optimum(market.constraints))
    market, prices = replace(market, constraints=choice.constraints), choice.prices
    lower, upper = central_intervals(market.drawn_optima(top), np.array([request.confidence]))[:, 0]
    cross, drawn = market.elasticities()
    cross[:, shelf.fixed], drawn = np.nan, np.where(shelf.fixed, np.nan, drawn)
    elasticities, ends = np.diag(cross), np.quantile(np.nan_to_num(drawn), INTERVAL, axis=0)
    objective: Literal["revenue", "profit"] = "revenue" if shelf.costs is None else "profit"

    ruled_out = findings.objection or objection(market, held_out, prices, elasticities)
    uplift = uplift_of(market, held_out, prices, request.baseline)
    uplift = replace(uplift, supported=is_supported(uplift) and not ruled_out, evidence=findings.evidence)
    warnings += (*findings.warnings, *about_advice(market, prices, elasticities), *choice.notes)
    answer = Answer(
        method=METHOD,
        level=request.confidence,
        periods=len(model.past.panel.units),
        objective=objective,
        value=float(market.earnings(prices)),
        optimality=choice.optimality,
        items=shelf.items,
        usual_prices=average_prices(np.exp(model.past.panel.written), model.past.panel, market.stores),
        costs=shelf.costs,
        lower=np.minimum(lower, prices),
        upper=np.maximum(upper, prices),
        prices=prices,
        units=today.units(prices).clip(0),
        elasticities=elasticities,
        r2=r2_of(market),
        warnings=(*warnings, *hints(model.past.panel.sales, choice.constraints, prices)),
    )
    rules_cost = cost_of_rules(choice, today.units, market.optimum)
    remarks = [findings.statement, grounds(model, uplift, objective)]
    if rules_cost:
        remarks.append(rules_cost.sentence(float(market.earnings(market.baseline)), objective))
    if uplift.supported and answer.value < 0:
        remarks.append("The result would still be a loss.")
    if not uplift.supported:
        remarks.append(f"To see what a trial would settle, run: {request.trial_command}")
    return Recommendation(
        answer,
        uplift,
        shelf.current,
        elasticity_lower=np.minimum(ends[0], elasticities),
        elasticity_upper=np.maximum(ends[1], elasticities),
        cross_elasticities=cross,
        model=ModelSummary(today.weights, allowances(model), held_out.forecast_error(market.stores)),
        rules_cost=rules_cost,
        objection=ruled_out,
        remarks=" ".join(filter(None, remarks)),
        basis=Basis(market, held_out),
    )
