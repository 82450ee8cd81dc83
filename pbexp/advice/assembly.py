"""From a whole list to its advice: the prices, with their bounds, money, reasons and findings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pbexp.advice.action import Action, Pooling, bounds_around
from pbexp.advice.advice import Advice
from pbexp.advice.answer import AnswerRecord
from pbexp.advice.bounds.promise import ProfitableBounds
from pbexp.advice.cautions import about_no_costs
from pbexp.advice.limited import Limited
from pbexp.advice.money import Money, earned_last_year
from pbexp.advice.part import Proposal
from pbexp.advice.rules import VolumeLevel, trade_off
from pbexp.advice.summary import cross_elasticities, model_summary, remarks, rules_cost, uplift_of
from pbexp.advice.support import shortfall
from pbexp.advice.uplift import Uplift
from pbexp.advice.verdict import best_guess
from pbexp.advice.whole import Whole
from pbexp.common.arrays import picked
from pbexp.findings import Finding

METHOD = "recommend"
NAMED = 3  # of the rules that today's prices break


def advice_of(whole: Whole, findings: Sequence[Finding], further_costs: dict[str, float] | None = None) -> Advice:
    """`findings` are those about the sales and the blocks. Rules across the blocks may have `further_costs`."""
    best = whole.best.proposals
    uplift = uplift_of(whole.parts, best, whole.best.gain, whole.earnings, whole.supported, whole.request.baseline)
    answer = _answer(whole, (*findings, *_about_the_list(whole, uplift)))
    cost = rules_cost(whole.trusted, whole.value, further_costs or {})
    cost_in_words = [cost.sentence(whole.earnings, whole.objective)] if cost else []
    is_best = whole.joined([each.prices == part.best.prices for part, each in zip(whole.parts, best, strict=True)])
    at = np.where(is_best, whole.column("at", None), np.array(None))
    return Advice(
        answer,
        uplift,
        whole.column("current"),
        elasticity_lower=whole.column("elasticity_lower"),
        elasticity_upper=whole.column("elasticity_upper"),
        cross_elasticities=cross_elasticities(whole.parts, whole.places),
        model=model_summary(whole.parts),
        rules_cost=cost,
        objection=whole.objection.message if whole.objection else None,
        remarks="\n".join([*cost_in_words, *remarks(answer.findings, whole.given.findings, len(answer.items))]),
        last_prices=whole.column("last"),
        limits=Limited(tuple(at), whole.column("lower_is_limit", False), whole.column("upper_is_limit", False)),
        safe_prices=whole.prices(whole.acted_on),
        safe=whole.safe.gain if whole.safe else None,
        safe_units=whole.units(whole.acted_on),
        mend=whole.mend,
        current_is=tuple(whole.column("current_is")),
        bounds=_bounds(whole),
        money=_money(whole),
        reasons=tuple(whole.joined([np.array(each.reasons, dtype=object) for each in _actions(whole)])),
        names=whole.of_listed(whole.given.names),
        codes=whole.of_listed(whole.given.codes),
        trade_off=_trade_off(whole) if whole.request.trade_off else (),
    )


def _answer(whole: Whole, findings: tuple[Finding, ...]) -> AnswerRecord:
    prices, appraisal = whole.prices(whole.best), whole.parts[0].appraisal
    return AnswerRecord(
        method=METHOD,
        level=whole.request.confidence,
        periods=len(whole.calendar),
        objective=whole.objective,
        value=whole.value,
        optimality=appraisal.optimality if appraisal and len(whole.parts) == 1 else "local",
        items=whole.items,
        usual_prices=whole.column("usual"),
        costs=whole.column("cost") if whole.objective == "profit" else None,
        lower=np.fmin(whole.column("lower"), prices),
        upper=np.fmax(whole.column("upper"), prices),
        prices=prices,
        units=whole.units(whole.best),
        elasticities=whole.column("elasticity"),
        r2=whole.column("r2"),
        findings=findings,
    )


def _bounds(whole: Whole) -> ProfitableBounds:
    """The blocks' draws are made to agree with the list's interval, which knows what doubts the blocks share."""
    proposals, gain, size = whole.acted_on.proposals, whole.acted_on.gain, abs(whole.earnings)
    stakes = [each.stake for each in _as_reckoned(whole, proposals) if each.stake]
    expected, below = sum(each.expected for each in stakes), sum(each.expected - each.lower for each in stakes)
    pooling = Pooling()
    if size and below:
        pooling = Pooling(expected, size * gain.expected, size * (gain.expected - gain.lower) / below)
    changes = sum(int(part.changed(each).sum()) for part, each in zip(whole.parts, proposals, strict=True))
    today = float(whole.column("earned").sum())
    return bounds_around(_actions(whole), whole.order, pooling, today, changes, whole.request)


def _as_reckoned(whole: Whole, proposals: Sequence[Proposal]) -> Iterator[Proposal]:
    """As the blocks made them, before any allowance for luck."""
    for part, proposal in zip(whole.parts, proposals, strict=True):
        yield part.safe if part.safe and proposal.action is part.safe.action else proposal


def _trade_off(whole: Whole) -> tuple[VolumeLevel, ...]:
    levels = trade_off([part.volumes for part in whole.parts if part.volumes])
    return tuple(replace(level, prices=level.prices[whole.order]) for level in levels)


def _money(whole: Whole) -> Money:
    costs, tax = np.full(len(whole.given.items), np.nan), np.zeros(len(whole.given.items))
    costs[whole.listed], tax[whole.listed] = whole.column("cost"), whole.column("tax")
    last_year = earned_last_year(whole.given, whole.stores, costs if whole.objective == "profit" else None, tax)
    gain = whole.safe.gain if whole.safe else whole.mend
    return Money.of([each.takings for each in _actions(whole)], whole.order, gain, last_year, whole.calendar)


def _actions(whole: Whole) -> list[Action]:
    actions = [each.action for each in whole.acted_on.proposals if each.action]
    assert len(actions) == len(whole.parts)
    return actions


def _about_the_list(whole: Whole, uplift: Uplift) -> Iterator[Finding]:
    current = whole.column("current")
    if whole.objective == "revenue":
        new, old = np.array([whole.units(whole.acted_on), whole.column("units")]) @ current  # units differ in size
        yield about_no_costs(new / old if old else 1.0)
    if whole.earnings <= 0:
        yield Finding("baseline_loss")
    if whole.safe and whole.earnings + whole.safe.gain.expected * abs(whole.earnings) < 0:
        yield Finding("still_a_loss")
    if whole.mend:
        moved = picked(whole.items, whole.prices(whole.acted_on) != current)
        broken = tuple(dict.fromkeys(rule for part in whole.parts for rule in part.broken))
        more = f" and {len(broken) - NAMED:,} more" if len(broken) > NAMED else ""
        yield Finding("current_breaks_rules", moved, figures={"rules": ", ".join(broken[:NAMED]) + more or "a rule"})
    if not uplift.supported:
        yield whole.objection or shortfall(uplift)
        if (whole.prices(whole.best) != current).any():
            yield best_guess(uplift, whole.objective)
        knows_today = whole.objection != Finding("against_unknown_today")  # a trial varies today's prices
        if whole.request.trial_command and knows_today:
            yield Finding("try_a_trial", figures={"command": whole.request.trial_command})
