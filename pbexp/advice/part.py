"""One block's part in a price list: its decision, in a form that can be added up and that holds no model.

A small shop is one block. A catalogue has many, each with a stand-in for the rest of its category.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np

from pbexp.advice.action import Action
from pbexp.advice.cautions import about_advice, about_hedging, about_staying, grounds
from pbexp.advice.contradiction import about_history
from pbexp.advice.decision import Decision
from pbexp.advice.gain import gain_of
from pbexp.advice.held_out import LastStretch, held_out_gain
from pbexp.advice.limited import Limited
from pbexp.advice.market import Market
from pbexp.advice.money import Takings
from pbexp.advice.request import Request
from pbexp.advice.rules import Constraints, RulesCost, VolumeOptions, cost_of_rules, hints, mend, volume_options
from pbexp.advice.stretches import about_stretches
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.todays_state import about_today
from pbexp.advice.total import Stake
from pbexp.bounds.intervals import central_intervals
from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop import EvidenceKind
from pbexp.findings import Finding
from pbexp.panel.standing import Standing
from pbexp.sales.sales import Sales


@dataclass(frozen=True)
class ModelSummary:
    """The weight of each shape, what else was allowed for, and the error of forecasts for held-out periods."""

    shapes: Mapping[str, float]
    controls: tuple[str, ...]
    forecast_error: float = np.nan


@dataclass(frozen=True, eq=False)
class Proposal:
    """Prices for the block's own items and their units, and what those have `earned`.

    They multiply the units of the rest of the category by `spill`. A block without a model has nothing at `stake`.
    Only a list that may be acted on has an `action`.
    """

    prices: Floats
    units: Floats
    earned: float
    spill: float = 1.0
    stake: Stake | None = None
    action: Action | None = None

    @classmethod
    def of(cls, market: Market, prices: Floats, kind: int) -> Self:
        own = market.constraints.shelf.own
        units, before = market.today.units(np.array([prices, market.before(prices)])).clip(0)
        new, old = units[~own].sum(), before[~own].sum()
        earned = float((units * market.constraints.margins(prices))[own].sum())
        return cls(
            prices[own], units[own], earned, float(new / old) if new * old else 1.0, Stake.of(market, prices, kind)
        )


@dataclass(frozen=True, eq=False)
class Appraisal:
    """What a block's model says besides its prices. The gains are those of `Uplift`, but in money."""

    model: ModelSummary
    evidence: EvidenceKind
    folds: int
    in_sample: float
    held_out: float
    held_out_se: float
    optimality: Literal["global", "local"]
    cross_elasticities: Floats
    rules_cost: RulesCost | None

    @classmethod
    def of(cls, decision: Decision) -> Self:
        market, model, best = decision.market, decision.market.model, decision.best
        last, own = LastStretch.of(model, market.stores), market.constraints.shelf.own
        size = abs(float(market.earnings(market.before(best.prices))))
        held_out, held_out_se = held_out_gain(market)
        return cls(
            ModelSummary(market.today.weights, model.controls, last.error if last else np.nan),
            model.evidence,
            len(model.folds),
            in_sample=size * gain_of(market.by_the_data_alone(), best.prices).expected,
            held_out=size * held_out,
            held_out_se=size * held_out_se,
            optimality=best.optimality,
            cross_elasticities=decision.cross_elasticities[np.ix_(own, own)],
            rules_cost=cost_of_rules(best, market.today.units, market.optimum),
        )


@dataclass(frozen=True, eq=False)
class Part:
    """The `best` prices, any `safe` ones, and those nearest to the current ones that the rules let `stay`.

    `earnings` are those of the block's own items at the baseline, and `columns` have one value for each of them.
    `broken` names the rules that today's prices break, and `volumes` are its lists for a trade-off, if one is asked.
    `kind` numbers its category. An `objection` rules out support whatever the gain. Without a model it has no
    `appraisal`.
    """

    best: Proposal
    safe: Proposal | None
    stay: Proposal
    earnings: float
    columns: Mapping[str, Any]
    findings: tuple[Finding, ...]
    broken: tuple[str, ...]
    volumes: VolumeOptions | None
    kind: int = 0
    objection: Finding | None = None
    appraisal: Appraisal | None = None

    @classmethod
    def of(cls, decision: Decision, request: Request, kind: int = 0, is_alone: bool = True) -> Self:
        """A block that `is_alone` knows its list to act on. Which it is for one of several depends on the others."""
        market, own = decision.market, decision.market.constraints.shelf.own
        objection = decision.support.objection(decision.best.prices)

        def proposal(prices: Floats, may_be_acted_on: bool) -> Proposal:
            action = Action.of(market, prices, is_trusted=objection is None) if may_be_acted_on else None
            return replace(Proposal.of(market, prices, kind), action=action)

        best = proposal(decision.best.prices, decision.supported or not (is_alone or objection))
        safe = None
        if decision.safe:
            safe = best if decision.supported else proposal(decision.safe_prices, True)
        before = market.before(decision.best.prices)
        facts = _facts(market.standing, market.constraints, market.today.units(market.constraints.shelf.current))
        return cls(
            best,
            safe,
            proposal(decision.stay.prices, not (is_alone and safe)),
            earnings=float((market.today.units(before) * market.constraints.margins(before))[own].sum()),
            columns=_own(facts | _estimates(decision, request.confidence), own),
            findings=tuple(_findings(decision, request)),
            broken=decision.stay.rules,
            volumes=_volumes(decision, is_alone, objection) if request.trade_off else None,
            kind=kind,
            objection=objection,
            appraisal=Appraisal.of(decision),
        )

    @classmethod
    def kept(
        cls, sales: Sales, standing: Standing, constraints: Constraints, units: Floats, reasons: Sequence[str]
    ) -> Self:
        """For items that have no model for these `reasons`, and sell these `units`. Only a rule moves their prices."""
        shelf, own = constraints.shelf, constraints.shelf.own
        prices = (mended := mend(constraints)).prices
        earnings, moved = float((units * constraints.margins(prices))[own].sum()), constraints.space.changed(prices)
        reasons = np.where(moved[own], "moved to the nearest price that the rules allow", reasons).tolist()
        action = Action(prices[own], Takings.kept(constraints, units, sales, own), tuple(reasons), own[own])
        stay = Proposal(prices[own], units[own].clip(0), earnings, action=action)
        columns = _own(_facts(standing, constraints, units), own)
        findings = (Finding("rules_move_fixed", shelf.names(moved)),) if moved.any() else ()
        volumes = VolumeOptions.of(constraints, lambda lists: np.broadcast_to(units, lists.shape), prices[None])
        return cls(stay, None, stay, earnings, columns, findings, mended.rules, volumes)

    def changed(self, proposal: Proposal) -> Bools:
        return ~np.isclose(proposal.prices, self.columns["current"], rtol=1e-9, atol=0)


def _volumes(decision: Decision, is_alone: bool, objection: Finding | None) -> VolumeOptions:
    """As in the best guess, a block that meets an objection leaves the changes to the others."""
    market = decision.market
    if objection and not is_alone:
        return VolumeOptions.of(market.constraints, market.today.units, decision.stay.prices[None])
    return volume_options(decision.best, market.today.units, alone=is_alone)


def _own(columns: Mapping[str, Any], own: Bools) -> dict[str, Any]:
    return {name: values[own] for name, values in columns.items() if values is not None}


def _facts(standing: Standing, constraints: Constraints, units: Floats) -> dict[str, Any]:
    """The items sell these `units` at their current prices, which is what they have `earned`."""
    shelf = constraints.shelf
    return {
        "current": shelf.current,
        "current_is": np.where(shelf.given, "given", np.array(standing.current_is, dtype=object)),
        "last": standing.last,
        "usual": standing.usual,
        "cost": shelf.costs,
        "tax": constraints.tax,
        "aside": shelf.aside,
        "units": units.clip(0),
        "earned": units * constraints.margins(shelf.current),
    }


def _estimates(decision: Decision, confidence: float) -> dict[str, Any]:
    """`lower` and `upper` hold the draws' best prices, and `worth` says what each item's change adds."""
    market, best, current = decision.market, decision.best.prices, decision.market.constraints.shelf.current
    lower, upper = central_intervals(market.drawn_optima(decision.top), np.array([confidence]))[:, 0]
    lower, upper = np.minimum(lower, best), np.maximum(upper, best)
    limited = Limited.of(market.constraints, best, lower, upper)
    steepest, flattest = np.quantile(np.nan_to_num(decision.support.elasticities), THRESHOLDS.interval, axis=0)
    units_lower, units_upper = np.quantile(market.today.drawn_units(current[None])[:, 0], THRESHOLDS.interval, axis=0)
    undone = np.where(np.eye(len(current), dtype=bool), current, decision.shown)
    return {
        "lower": lower,
        "upper": upper,
        "at": np.array(limited.at, dtype=object),
        "lower_is_limit": limited.lower,
        "upper_is_limit": limited.upper,
        "elasticity": decision.elasticities,
        "elasticity_lower": np.minimum(steepest, decision.elasticities),
        "elasticity_upper": np.maximum(flattest, decision.elasticities),
        "r2": market.model.past(market.stores).r2,
        "units_lower": units_lower,
        "units_upper": units_upper,
        "worth": market.earnings(decision.shown) - market.earnings(undone),
    }


def _findings(decision: Decision, request: Request) -> Iterator[Finding]:
    market, best = decision.market, decision.best.prices
    yield from market.model.findings
    yield from about_today(market)
    yield from about_history(market)
    yield from about_stretches(market, best)
    yield from about_advice(market, decision.shown)
    yield from decision.best.notes
    yield from decision.of_zones
    yield from hints(market.model.sales, market.constraints, decision.safe_prices)
    yield from grounds(market, request.lasting)
    yield from about_hedging(market, decision.shown, best)
    if not decision.safe:
        yield from about_staying(market.constraints, best)
