"""What can be done with one group's sales: one of the paper's methods, or a recommendation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from pbexp.advice.advice import Advice, Origin
from pbexp.advice.advise import advise
from pbexp.advice.catalogue.size import best_sellers, is_catalogue, is_large, require_one_model
from pbexp.advice.market import price_lists
from pbexp.advice.request import Request
from pbexp.advice.review.question import Question
from pbexp.advice.rules import Rules
from pbexp.analysis.estimate import Estimate
from pbexp.analysis.feasible import Feasibility, list_name, listed_as
from pbexp.analysis.limits import rules_for, with_column
from pbexp.analysis.outcome import Analysis
from pbexp.common.arrays import picked
from pbexp.demand.shop import FittedModel
from pbexp.reading import ReadOptions, Source, read_plan
from pbexp.sales.sales import Sales


@dataclass(frozen=True)
class Advise:
    """The fitted model is large, so a recommendation keeps it only `with_basis`. A report needs it `explained`.

    `trial` is the plan of a trial, and the options that the sales were read with. The blocks of a catalogue run
    in so many `jobs`, or on the cluster of a `scheduler`. Any `model` was fitted to the sales already.
    """

    request: Request
    with_basis: bool = False
    explained: bool = False
    trial: tuple[Source, ReadOptions] | None = None
    jobs: int | None = 1
    scheduler: str | None = None
    model: FittedModel | None = None

    def takes_blocks(self, sales: Sales, feasibility: Feasibility) -> bool:
        """The evidence of a trial or an instrument, and the score against a truth, are those of one model."""
        has_experiment = self.trial or sales.instruments or sales.arms or self.request.change != Question()
        return is_catalogue(sales) and not (self.model or has_experiment or feasibility.truth)

    def run(self, group: str, sales: Sales, feasibility: Feasibility, all_items: Sequence[str]) -> dict[str, Analysis]:
        """One analysis for each of the group's zones."""
        sales = feasibility.priced(sales)
        rules = self.zone_rules(group, sales, feasibility, all_items)
        analyses = {}
        for number, (zone, advice) in enumerate(self._advice(group, sales, feasibility, rules).items()):
            constraints = advice.basis.market.constraints if advice.basis else None
            score = feasibility.score(advice.answer, constraints.lower, constraints.upper) if constraints else None
            origin = Origin(rules[zone], group, number, self.request.seed)
            kept = replace(advice, basis=advice.basis if self.with_basis else None, origin=origin)
            explanation = advice.explained() if self.explained else None
            analyses[list_name(group, zone)] = Analysis(advice.answer, kept, score, explanation, sales.warnings)
        return analyses

    def _advice(
        self, group: str, sales: Sales, feasibility: Feasibility, rules: Mapping[str, Rules]
    ) -> dict[str, Advice]:
        if self.model:
            has_own_costs = feasibility.costs is not None and sales.cost_share is None
            own = {zone: _costed(each, sales) for zone, each in rules.items()} if has_own_costs else rules
            return advise(self.model, self.request, own)
        if not self.takes_blocks(sales, feasibility):
            require_one_model(sales, "The evidence of an experiment or an instrument")
            return advise(sales, self.request_for(group, sales), rules)
        from pbexp.advice.catalogue.advise import advise_by_blocks  # which a small shop need not wait for

        jobs = self.jobs if is_large(sales) else 1  # a few small blocks are done before a worker has started
        return advise_by_blocks(sales, self.request, rules, jobs, self.scheduler)

    def request_for(self, group: str, sales: Sales) -> Request:
        if self.trial is None:
            return self.request
        source, options = self.trial
        return replace(self.request, trial=read_plan(source, sales, options, group if options.by else None))

    def zone_rules(
        self, group: str, sales: Sales, feasibility: Feasibility, all_items: Sequence[str]
    ) -> dict[str, Rules]:
        listed = {zone: listed_as(feasibility.limits, group, zone) or group or zone for zone in price_lists(sales)}
        rules = {zone: self.rules_in(name, sales, feasibility, all_items) for zone, name in listed.items()}
        current = {zone: feasibility.current_prices(group, zone, sales.items) for zone in rules}
        return {zone: with_column(rules[zone], "current", current[zone]) for zone in rules}

    def rules_in(self, group: str, sales: Sales, feasibility: Feasibility, all_items: Sequence[str]) -> Rules:
        """With the group's rows of the limits, and any truth file's range where no other is given."""
        rules = rules_for(self.request.rules, feasibility.limits, group, sales.items, all_items)
        rules = replace(rules, cost_share=sales.cost_share)
        if rules.top is not None:
            rules = replace(rules, aside=frozenset(picked(sales.items, ~best_sellers(sales, rules.top))))
        if feasibility.truth is None:
            return rules
        feasibility.check_costs(rules.costs(sales.items, sales.costs))
        truth = feasibility.truth.for_items(sales.items)
        ends: dict[str, Any] = {"p_min": truth.p_min, "p_max": truth.p_max}
        return replace(
            rules,
            **{name: end for name, end in ends.items() if getattr(rules, name) is None and np.isfinite(end).all()},
        )


def _costed(rules: Rules, sales: Sales) -> Rules:
    """With the costs of these sales in the limits, where they overrule those that a model was fitted with."""
    costs = rules.costs(sales.items, sales.costs)
    return rules if costs is None else with_column(rules, "cost", dict(zip(sales.items, costs.tolist(), strict=True)))


Job: TypeAlias = Estimate | Advise
