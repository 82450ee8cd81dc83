"""The blocks' parts as one price list, with one gain and one verdict. A small shop has only one part."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from pbexp.advice.action import Action, Pooling, bounds_around
from pbexp.advice.advice import Advice
from pbexp.advice.answer import Answer
from pbexp.advice.bounds.promise import ProfitableBounds
from pbexp.advice.cautions import about_no_costs
from pbexp.advice.limited import Limited
from pbexp.advice.money import Money, earned_last_year
from pbexp.advice.part import Part, Proposal
from pbexp.advice.request import Request
from pbexp.advice.rules import VolumeLevel, ZoneLists, trade_off
from pbexp.advice.summary import cross_elasticities, model_summary, remarks, rules_cost, uplift_of
from pbexp.advice.support import is_worthwhile, shortfall
from pbexp.advice.total import Stake, total, without_luck
from pbexp.advice.uplift import Gain, Uplift
from pbexp.advice.verdict import best_guess
from pbexp.common.arrays import Bools, Floats, Ints, picked
from pbexp.findings import Finding
from pbexp.sales.calendar import Calendar
from pbexp.sales.sales import Sales

METHOD = "recommend"


@dataclass(frozen=True, eq=False)
class Outcome:
    """One proposal for each part, and their gain together."""

    proposals: Sequence[Proposal]
    gain: Gain


@dataclass(frozen=True, eq=False)
class Whole:
    """The `parts` of one price list. `members` has each one's items, by their numbers in the sales, and `kinds` the
    number of each of those items' category. The list is for the `stores` of the sales as they were `given`, before a
    catalogue added up any stores, or days to the periods of its `calendar`.

    The parts are `rationed` if they had to share a number of changes.
    """

    given: Sales
    stores: Bools
    calendar: Calendar
    request: Request
    parts: Sequence[Part]
    members: Sequence[Ints]
    kinds: Ints
    rationed: bool = False

    # The verdict.

    @cached_property
    def objection(self) -> Finding | None:
        """Only if no block is free of one. Otherwise those that have one stay as they are."""
        fitted = sorted((part for part in self.parts if part.appraisal), key=lambda part: -abs(part.earnings))
        if not fitted:
            return Finding("against_nothing_to_price")
        return fitted[0].objection if all(part.objection for part in fitted) else None

    @cached_property
    def best(self) -> Outcome:
        """No block is left out for a small gain, so none is in the sum for a lucky one."""
        proposals = [part.stay if part.objection and not self.objection else part.best for part in self.parts]
        return self._outcome(proposals, self.rationed)

    @cached_property
    def cautious(self) -> Outcome:
        """The safe steps of the blocks that have one which is no fluke."""
        steps = {number: part.safe for number, part in enumerate(self.parts) if part.safe}
        passed_over = sum(bool(part.appraisal) for part in self.parts) - len(steps)
        stakes = without_luck([step.stake for step in steps.values() if step.stake], passed_over)
        proposals = [part.stay for part in self.parts]
        for (number, step), stake in zip(steps.items(), stakes, strict=True):
            if stake.lower > 0:
                proposals[number] = replace(step, stake=stake)
        return self._outcome(proposals, is_picked=True)

    @cached_property
    def supported(self) -> bool:
        return self.objection is None and is_worthwhile(self.best.gain, self._priced_share)

    @cached_property
    def safe(self) -> Outcome | None:
        """The best prices if they are supported, or else the cautious ones if those are."""
        if self.supported:
            return self.best
        has_step = any(part.safe for part in self.parts)
        return self.cautious if has_step and is_worthwhile(self.cautious.gain, self._priced_share) else None

    @cached_property
    def acted_on(self) -> Outcome:
        return self.safe or self._outcome([part.stay for part in self.parts])

    # The advice.

    def advice(self, findings: Sequence[Finding], further_costs: dict[str, float] | None = None) -> Advice:
        """`findings` are those about the sales and the blocks. Rules across the blocks may have `further_costs`."""
        best = self.best.proposals
        uplift = uplift_of(self.parts, best, self.best.gain, self.earnings, self.supported, self.request.baseline)
        answer = self._answer((*findings, *self._about_the_list(uplift)))
        cost = rules_cost(self._trusted, self.value, further_costs or {})
        cost_in_words = [cost.sentence(self.earnings, self.objective)] if cost else []
        is_best = self._joined([each.prices == part.best.prices for part, each in zip(self.parts, best, strict=True)])
        at = np.where(is_best, self.column("at", None), np.array(None))
        return Advice(
            answer,
            uplift,
            self.column("current"),
            elasticity_lower=self.column("elasticity_lower"),
            elasticity_upper=self.column("elasticity_upper"),
            cross_elasticities=cross_elasticities(self.parts, self._places),
            model=model_summary(self.parts),
            rules_cost=cost,
            objection=self.objection.message if self.objection else None,
            remarks="\n".join([*cost_in_words, *remarks(answer.findings, self.given.findings, len(answer.items))]),
            last_prices=self.column("last"),
            limits=Limited(tuple(at), self.column("lower_is_limit", False), self.column("upper_is_limit", False)),
            safe_prices=self._prices(self.acted_on),
            safe=self.safe.gain if self.safe else None,
            safe_units=self._units(self.acted_on),
            mend=self._mend,
            current_is=tuple(self.column("current_is")),
            bounds=self._bounds(),
            money=self._money(),
            reasons=tuple(self._joined([np.array(each.reasons, dtype=object) for each in self._actions])),
            names=self._of_listed(self.given.names),
            codes=self._of_listed(self.given.codes),
            trade_off=self._trade_off() if self.request.trade_off else (),
        )

    @cached_property
    def earnings(self) -> float:
        """At the baseline."""
        return sum(part.earnings for part in self.parts)

    @property
    def value(self) -> float:
        """At the best prices."""
        return self.earnings + sum(stake.expected for stake in self._stakes(self.best.proposals))

    @property
    def objective(self) -> Literal["revenue", "profit"]:
        return "profit" if "cost" in self.parts[0].columns else "revenue"

    def column(self, name: str, otherwise: object = np.nan) -> Any:
        """One value for each listed item."""
        return self._joined([part.columns.get(name, np.full(len(part.best.prices), otherwise)) for part in self.parts])

    def _answer(self, findings: tuple[Finding, ...]) -> Answer:
        prices, appraisal = self._prices(self.best), self.parts[0].appraisal
        return Answer(
            method=METHOD,
            level=self.request.confidence,
            periods=len(self.calendar),
            objective=self.objective,
            value=self.value,
            optimality=appraisal.optimality if appraisal and len(self.parts) == 1 else "local",
            items=self._items,
            usual_prices=self.column("usual"),
            costs=self.column("cost") if self.objective == "profit" else None,
            lower=np.fmin(self.column("lower"), prices),
            upper=np.fmax(self.column("upper"), prices),
            prices=prices,
            units=self._units(self.best),
            elasticities=self.column("elasticity"),
            r2=self.column("r2"),
            findings=findings,
        )

    def _bounds(self) -> ProfitableBounds:
        """The blocks' draws are made to agree with the list's interval, which knows what doubts the blocks share."""
        proposals, gain, size = self.acted_on.proposals, self.acted_on.gain, abs(self.earnings)
        stakes = [each.stake for each in self._as_reckoned(proposals) if each.stake]
        expected, below = sum(each.expected for each in stakes), sum(each.expected - each.lower for each in stakes)
        pooling = Pooling()
        if size and below:
            pooling = Pooling(expected, size * gain.expected, size * (gain.expected - gain.lower) / below)
        changes = sum(int(part.changed(each).sum()) for part, each in zip(self.parts, proposals, strict=True))
        today = float(self.column("earned").sum())
        return bounds_around(self._actions, self._order, pooling, today, changes, self.request)

    def _as_reckoned(self, proposals: Sequence[Proposal]) -> Iterator[Proposal]:
        """As the blocks made them, before any allowance for luck."""
        for part, proposal in zip(self.parts, proposals, strict=True):
            yield part.safe if part.safe and proposal.action is part.safe.action else proposal

    def _trade_off(self) -> tuple[VolumeLevel, ...]:
        levels = trade_off([part.volumes for part in self.parts if part.volumes])
        return tuple(replace(level, prices=level.prices[self._order]) for level in levels)

    @property
    def lists(self) -> ZoneLists:
        decided = np.array([self._prices(self.acted_on), self._prices(self.best)])
        return ZoneLists(self._items, self.column("current"), self.column("units"), decided)

    def _money(self) -> Money:
        costs, tax = np.full(len(self.given.items), np.nan), np.zeros(len(self.given.items))
        costs[self._listed], tax[self._listed] = self.column("cost"), self.column("tax")
        last_year = earned_last_year(self.given, self.stores, costs if self.objective == "profit" else None, tax)
        gain = self.safe.gain if self.safe else self._mend
        return Money.of([each.takings for each in self._actions], self._order, gain, last_year, self.calendar)

    @cached_property
    def _actions(self) -> list[Action]:
        actions = [each.action for each in self.acted_on.proposals if each.action]
        assert len(actions) == len(self.parts)
        return actions

    def _about_the_list(self, uplift: Uplift) -> Iterator[Finding]:
        current = self.column("current")
        if self.objective == "revenue":
            new, old = np.array([self._units(self.acted_on), self.column("units")]) @ current  # units differ in size
            yield about_no_costs(new / old if old else 1.0)
        if self.earnings <= 0:
            yield Finding("baseline_loss")
        if self.safe and self.earnings + self.safe.gain.expected * abs(self.earnings) < 0:
            yield Finding("still_a_loss")
        if self._mend:
            moved = picked(self._items, self._prices(self.acted_on) != current)
            broken = tuple(dict.fromkeys(rule for part in self.parts for rule in part.broken))
            yield Finding("current_breaks_rules", moved, figures={"rules": " and ".join(broken[:3]) or "a rule"})
        if not uplift.supported:
            yield self.objection or shortfall(uplift)
            if (self._prices(self.best) != current).any():
                yield best_guess(uplift, self.objective)
            if self.request.trial_command:
                yield Finding("try_a_trial", figures={"command": self.request.trial_command})

    @property
    def _mend(self) -> Gain | None:
        """What it does to obey the rules, if no change is supported and today's prices break one."""
        is_forced = self.safe is None and any(part.changed(part.stay).any() for part in self.parts)
        return self.acted_on.gain if is_forced else None

    @property
    def _trusted(self) -> list[Part]:
        """The parts whose best prices are in the best guess."""
        return [part for part in self.parts if self.objection or not part.objection]

    @property
    def _priced_share(self) -> float:
        """The share of the revenue that is not set aside."""
        revenues = self.column("units") * self.column("current")
        return float(revenues[~self.column("aside", False)].sum() / revenues.sum()) if revenues.any() else 1.0

    # Adding up.

    def _outcome(self, proposals: Sequence[Proposal], is_picked: bool = False) -> Outcome:
        return Outcome(proposals, total(self._stakes(proposals), self.earnings, is_picked))

    def _stakes(self, proposals: Sequence[Proposal]) -> list[Stake]:
        """Each block reckons that the others stay. In truth their spills multiply, and fall on its new earnings."""
        kinds, spills = np.array([part.kind for part in self.parts]), np.array([each.spill for each in proposals])
        multiplied = np.exp(np.bincount(kinds, np.log(spills)))[kinds] / spills - 1
        added = np.bincount(kinds, spills - 1)[kinds] - (spills - 1)
        return [
            proposal.stake.plus(float(proposal.earned * truly - part.earnings * reckoned))
            for part, proposal, truly, reckoned in zip(self.parts, proposals, multiplied, added, strict=True)
            if proposal.stake
        ]

    def _prices(self, outcome: Outcome) -> Floats:
        return self._joined([each.prices for each in outcome.proposals])

    def _units(self, outcome: Outcome) -> Floats:
        """Each item also gains or loses what the other blocks of its category spill."""
        spills = np.ones(self.kinds.max() + 1)
        for part, proposal in zip(self.parts, outcome.proposals, strict=True):
            spills[part.kind] *= proposal.spill
        return self._joined([each.units / each.spill for each in outcome.proposals]) * spills[self.kinds[self._listed]]

    def _joined(self, values: Sequence[Any]) -> Any:
        """From one array a part to one value for each listed item."""
        return np.concatenate(values)[self._order]

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(np.concatenate(self.members))

    @cached_property
    def _listed(self) -> Ints:
        return np.concatenate(self.members)[self._order]

    @cached_property
    def _places(self) -> list[Ints]:
        """Those of each part's items in the list."""
        return [np.searchsorted(self._listed, each) for each in self.members]

    @cached_property
    def _items(self) -> tuple[str, ...]:
        return self._of_listed(self.given.items) or ()

    def _of_listed(self, labels: Sequence[str] | None) -> tuple[str, ...] | None:
        return None if labels is None else tuple(labels[j] for j in self._listed.tolist())
