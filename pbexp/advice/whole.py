"""The blocks' parts as one price list, with one gain and one verdict. A small shop has only one part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from pbexp.advice.part import Part, Proposal
from pbexp.advice.request import Request
from pbexp.advice.rules import ZoneLists
from pbexp.advice.support import is_worthwhile
from pbexp.advice.total import Stake, total, without_luck
from pbexp.advice.uplift import Gain
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.findings import Finding
from pbexp.sales.calendar import Calendar
from pbexp.sales.sales import Sales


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

    # The list as a whole.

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
        return self.joined([part.columns.get(name, np.full(len(part.best.prices), otherwise)) for part in self.parts])

    @property
    def lists(self) -> ZoneLists:
        decided = np.array([self.prices(self.acted_on), self.prices(self.best)])
        return ZoneLists(self.items, self.column("current"), self.column("units"), decided)

    @property
    def mend(self) -> Gain | None:
        """What it does to obey the rules, if no change is supported and today's prices break one."""
        is_forced = self.safe is None and any(part.changed(part.stay).any() for part in self.parts)
        return self.acted_on.gain if is_forced else None

    @property
    def trusted(self) -> list[Part]:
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

    def prices(self, outcome: Outcome) -> Floats:
        return self.joined([each.prices for each in outcome.proposals])

    def units(self, outcome: Outcome) -> Floats:
        """Each item also gains or loses what the other blocks of its category spill."""
        spills = np.ones(self.kinds.max() + 1)
        for part, proposal in zip(self.parts, outcome.proposals, strict=True):
            spills[part.kind] *= proposal.spill
        return self.joined([each.units / each.spill for each in outcome.proposals]) * spills[self.kinds[self.listed]]

    def joined(self, values: Sequence[Any]) -> Any:
        """From one array a part to one value for each listed item."""
        return np.concatenate(values)[self.order]

    @cached_property
    def order(self) -> Ints:
        return np.argsort(np.concatenate(self.members))

    @cached_property
    def listed(self) -> Ints:
        return np.concatenate(self.members)[self.order]

    @cached_property
    def places(self) -> list[Ints]:
        """Those of each part's items in the list."""
        return [np.searchsorted(self.listed, each) for each in self.members]

    @cached_property
    def items(self) -> tuple[str, ...]:
        return self.of_listed(self.given.items) or ()

    def of_listed(self, labels: Sequence[str] | None) -> tuple[str, ...] | None:
        return None if labels is None else tuple(labels[j] for j in self.listed.tolist())
