"""The blocks' parts as one price list, with one gain and one verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.advice.advise import METHOD
from pbexp.advice.answer import Answer
from pbexp.advice.catalogue.catalogue import TODAY, Catalogue
from pbexp.advice.catalogue.findings import about_layout, merged
from pbexp.advice.catalogue.task import Part, Proposal
from pbexp.advice.cautions import about_no_costs
from pbexp.advice.limited import Limited
from pbexp.advice.rules import RulesCost
from pbexp.advice.summary import cross_elasticities, explanation, model_summary, other_gains
from pbexp.advice.support import LINE_TOTALS, shortfall
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.total import Stake, total, without_luck
from pbexp.advice.uplift import Gain, Uplift
from pbexp.advice.verdict import best_guess
from pbexp.common.arrays import Floats, picked
from pbexp.findings import Finding

# The findings whose codes begin so are about a whole list, so those of the blocks give way.
OF_A_LIST = (
    "against_",
    "best_guess",
    "try_a_trial",
    "still_a_loss",
    "baseline_loss",
    "no_costs",
    "more_units",
    "current_breaks",
)


@dataclass(frozen=True, eq=False)
class Whole:
    """The `parts` of one `zone`, in the order of the catalogue's blocks. They are `rationed` if they had to share
    a number of changes.
    """

    catalogue: Catalogue
    zone: str
    parts: Sequence[Part]
    rationed: bool = False

    @cached_property
    def earnings(self) -> float:
        return sum(part.earnings for part in self.parts)

    @cached_property
    def objection(self) -> Finding | None:
        """Only if no block is free of one. Otherwise those that have one stay as they are."""
        if any(each.code in LINE_TOTALS for each in self.catalogue.given.findings):
            return Finding("against_line_totals")
        fitted = sorted((part for part in self.parts if part.advice), key=lambda part: -abs(part.earnings))
        if not fitted:
            return Finding("against_nothing_to_price")
        return fitted[0].objection if all(part.objection for part in fitted) else None

    @cached_property
    def best(self) -> list[Proposal]:
        """No block is left out for a small gain, so none is in the sum for a lucky one."""
        return [part.stay if part.objection and not self.objection else part.best for part in self.parts]

    @property
    def value(self) -> float:
        return self.earnings + sum(stake.expected for stake in self._stakes(self.best))

    @cached_property
    def gain(self) -> Gain:
        return total(self._stakes(self.best), self.earnings, self.rationed)

    @cached_property
    def cautious(self) -> tuple[list[Proposal], Gain]:
        """The safe steps of the blocks that have one which is no fluke."""
        steps = {number: part.safe for number, part in enumerate(self.parts) if part.safe}
        passed_over = sum(bool(part.advice) for part in self.parts) - len(steps)
        stakes = without_luck([offer.stake for offer in steps.values() if offer.stake], passed_over)
        offers = [part.stay for part in self.parts]
        for (number, offer), stake in zip(steps.items(), stakes, strict=True):
            if stake.lower > 0:
                offers[number] = replace(offer, stake=stake)
        return offers, total(self._stakes(offers), self.earnings, picked=True)

    def advice(self, rules_cost: RulesCost | None) -> Advice:
        gain, request, current = self.gain, self.catalogue.request, self._column("current")
        supported = gain.lower >= THRESHOLDS.worthwhile and self.objection is None
        in_sample, held_out, held_out_se, folds = other_gains(self.parts, self.best, self.earnings)
        uplift = Uplift(in_sample, held_out, held_out_se, supported, folds, request.baseline, **vars(gain))
        offers, safe = (self.best, gain) if supported else self.cautious
        is_safe = safe.lower >= THRESHOLDS.worthwhile and self.objection is None

        safe_units = self._units(offers if is_safe else [part.stay for part in self.parts])
        answer = self._answer(uplift, safe if is_safe else None, safe_units)
        notes = [each for each in answer.findings[len(self.catalogue.given.findings) :] if not each.is_warning]
        remarks = [each.message for each in notes if _is_remark(each)]
        remarks += [rules_cost.sentence(self.earnings, answer.objective)] if rules_cost else []
        is_best = self._joined([offer.prices == part.best.prices for part, offer in self._pairs()])
        at = [limit if kept else None for limit, kept in zip(self._column("at", None), is_best, strict=True)]
        return Advice(
            answer,
            uplift,
            current,
            elasticity_lower=self._column("elasticity_lower"),
            elasticity_upper=self._column("elasticity_upper"),
            cross_elasticities=cross_elasticities(self.catalogue.layout, self.parts),
            model=model_summary(self.parts),
            rules_cost=rules_cost,
            objection=self.objection.message if self.objection else None,
            remarks="\n".join(remarks),
            explanation=explanation(self.catalogue, self.zone, self.parts, answer),
            last_prices=self._column("last"),
            limits=Limited(tuple(at), self._column("lower_is_limit", False), self._column("upper_is_limit", False)),
            safe_prices=self._joined([offer.prices for offer in offers]) if is_safe else current,
            safe=safe if is_safe else None,
            safe_units=safe_units,
            catalogue=replace(self.catalogue, zone=self.zone, today={name: self._column(name) for name in TODAY}),
        )

    def _answer(self, uplift: Uplift, safe: Gain | None, safe_units: Floats) -> Answer:
        layout, prices = self.catalogue.layout, self._joined([offer.prices for offer in self.best])
        objective: Any = "profit" if "cost" in self.parts[0].columns else "revenue"
        findings = [*self.catalogue.given.findings, *about_layout(layout), *self._about_blocks()]
        if objective == "revenue":
            new, old = np.array([safe_units, self._column("units")]) @ self._column("current")  # units differ in size
            findings.append(about_no_costs(new / old if old else 1.0))
        findings += [Finding("baseline_loss")] if self.earnings <= 0 else []
        findings += [Finding("still_a_loss")] if safe and self.earnings + safe.expected * abs(self.earnings) < 0 else []
        items = tuple(layout.sales.items[j] for j in layout.listed.tolist())
        if not safe and (breaking := self._joined([part.changed(part.stay) for part in self.parts])).any():
            findings.append(Finding("current_breaks_rules", picked(items, breaking)))
        if not uplift.supported:
            findings.append(self.objection or shortfall(uplift))
            findings += [best_guess(uplift, objective)] if (prices != self._column("current")).any() else []
        return Answer(
            method=METHOD,
            level=self.catalogue.request.confidence,
            periods=len(layout.sales.calendar),
            objective=objective,
            value=self.value,
            optimality="local",
            items=items,
            usual_prices=self._column("usual"),
            costs=self._column("cost") if objective == "profit" else None,
            lower=np.fmin(self._column("lower"), prices),
            upper=np.fmax(self._column("upper"), prices),
            prices=prices,
            units=self._units(self.best),
            elasticities=self._column("elasticity"),
            r2=self._column("r2"),
            findings=tuple(findings),
        )

    def _stakes(self, offers: Sequence[Proposal]) -> list[Stake]:
        """Each block reckons that the others stay. In truth their spills multiply, and fall on its new earnings."""
        kinds = np.array([block.kind or 0 for block in self.catalogue.layout.blocks])
        spills = np.array([offer.spill for offer in offers])
        multiplied = np.exp(np.bincount(kinds, np.log(spills)))[kinds] / spills - 1
        added = np.bincount(kinds, spills - 1)[kinds] - (spills - 1)
        return [
            offer.stake.plus(float(offer.earned * truly - part.earnings * reckoned))
            for part, offer, truly, reckoned in zip(self.parts, offers, multiplied, added, strict=True)
            if offer.stake
        ]

    def _units(self, offers: Sequence[Proposal]) -> Floats:
        """Each item also gains or loses what the other blocks of its category spill."""
        layout = self.catalogue.layout
        spills = np.ones(layout.kinds.max() + 1)
        for block, offer in zip(layout.blocks, offers, strict=True):
            spills[block.kind or 0] *= offer.spill
        own = [offer.units / offer.spill for offer in offers]
        return self._joined(own) * spills[layout.kinds[layout.listed]]

    def _about_blocks(self) -> Iterator[Finding]:
        layout, blocks, doubted = self.catalogue.layout, [], dict[str, str]()
        for number in np.argsort([-abs(part.earnings) for part in self.parts], kind="stable").tolist():
            part, items = self.parts[number], [layout.sales.items[j] for j in layout.blocks[number].items.tolist()]
            if part.findings:
                blocks.append((items, [each for each in part.findings if not each.code.startswith(OF_A_LIST)]))
            if part.objection and not self.objection:
                doubted |= dict.fromkeys(items, part.objection.message)
        for reason in dict.fromkeys(doubted.values()):
            named = tuple(item for item in doubted if doubted[item] == reason)
            yield Finding("blocks_doubted", named, figures={"reason": reason})
        yield from merged(blocks)

    def _pairs(self) -> Iterator[tuple[Part, Proposal]]:
        return zip(self.parts, self.best, strict=True)

    def _column(self, name: str, otherwise: object = np.nan) -> Any:
        return self._joined([part.columns.get(name, np.full(len(part.best.prices), otherwise)) for part in self.parts])

    def _joined(self, values: Sequence[Any]) -> Any:
        """From one array a block to one value for each listed item."""
        return np.concatenate(values)[np.argsort(np.concatenate([each.items for each in self.catalogue.layout.blocks]))]


def _is_remark(note: Finding) -> bool:
    """Notes on single items would fill a screen, and the list shows what they say."""
    return note.code in ("prices_kept", "items_ended", "excluded") or not (
        note.items or note.code.startswith(("against_", "evidence_"))
    )
