"""From a catalogue's sales to the advice for each of its price lists, block by block."""

from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from pbexp.advice.catalogue.changes import allowances, most_changed
from pbexp.advice.catalogue.findings import REASONS
from pbexp.advice.catalogue.layout import Arrangement
from pbexp.advice.catalogue.roles import Role
from pbexp.advice.catalogue.rules import WholeRules
from pbexp.advice.catalogue.size import best_sellers, is_large
from pbexp.advice.catalogue.task import BlockAdvice, Task, advise_block
from pbexp.advice.request import Request
from pbexp.advice.rules import Rules
from pbexp.common.arrays import Floats, picked
from pbexp.common.errors import InputError
from pbexp.common.fanout import Failure, fan_out
from pbexp.common.progress import Progress
from pbexp.sales.sales import Sales

PICTURED = 24  # best sellers, whose curves are kept for a report
TODAY = ("units", "units_lower", "units_upper", "tax", "earned")

Result = TypeVar("Result")


@dataclass(frozen=True)
class Workers:
    jobs: int | None = None
    scheduler: str | None = None

    def run(self, work: Callable[[Task], Result], tasks: Iterable[Task], count: int) -> dict[int, Result]:
        """By the blocks' numbers. Several blocks take seconds, so their progress shows from the start."""
        found, outcomes = {}, fan_out(work, tasks, count, self.jobs, self.scheduler)
        with Progress("Blocks", count, "block", delay=0 if count > 2 else 2) as bar, closing(outcomes):
            for task, outcome in outcomes:
                if isinstance(outcome, Failure):
                    raise InputError(outcome.message)
                found[task.number] = outcome
                bar.update()
        return found


@dataclass(frozen=True, eq=False)
class Catalogue:
    """The sales as they were `given`, their blocks, and what is asked of them in each zone. It holds no model.

    Once it belongs to the advice for one `zone`, it knows each listed item's units, tax and earnings `today`.
    """

    given: Sales
    layout: Arrangement
    request: Request
    rules: Mapping[str, WholeRules]
    workers: Workers
    zone: str = ""
    today: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, given: Sales, request: Request, zone_rules: Mapping[str, Rules], workers: Workers) -> Self:
        rules = {zone: WholeRules.of(each, given.items) for zone, each in zone_rules.items()}
        first = next(iter(rules.values()))
        aside = np.array([item in first.rules.aside for item in given.items])
        layout = Arrangement.of(
            given, aside, first.links.values(), first.rules.taxes(given.items), request.specification.exclude
        )

        # The rest of a category needs its items' costs too, but an item that has ended needs none.
        listed, items = layout.listed, picked(given.items, layout.roles != Role.ENDED)
        known = first.among((), items).costs(items, None if given.costs is None else given.costs[listed])
        if known is not None:
            costs = np.zeros(len(given.items))
            costs[listed] = known
            layout = replace(layout, added=replace(layout.added, sales=replace(layout.sales, costs=costs)))
        return cls(given, layout, request, rules, workers)

    def task(self, number: int, most_changes: Mapping[str, int] | None = None) -> Task:
        block = self.layout.blocks[number]
        sales, tax = self.layout.sales_of(block)
        rules = {zone: each.among(block.items.tolist(), sales.items, tax) for zone, each in self.rules.items()}
        if most_changes:
            rules = {zone: replace(each, max_changes=most_changes[zone]) for zone, each in rules.items()}
        request = replace(self.request, rules=Rules(), exclude=self.layout.exclusions(sales.calendar))
        pictured = self._pictured.intersection(sales.items)
        why_kept = tuple(REASONS.get(role, "no model could be fitted") for role in self.layout.roles[block.items])
        return Task(number, block.kind, sales, request, rules, pictured, is_large(self.given), why_kept)

    def advised(self, numbers: Collection[int]) -> dict[int, BlockAdvice]:
        return self.workers.run(advise_block, map(self.task, numbers), len(numbers))

    def under(self, rules: Mapping[str, Rules]) -> tuple[Self, list[int]]:
        """With these zones' rules, which have new limits for their order; and the blocks that those concern."""
        limited = {
            item
            for zone, each in rules.items()
            for item, _ in each.order_limits.items() - self.rules[zone].rules.order_limits.items()
        }
        concerned = np.array([item in limited for item in self.given.items])
        narrowed = {zone: replace(each, rules=rules.get(zone, each.rules)) for zone, each in self.rules.items()}
        numbers = [number for number, block in enumerate(self.layout.blocks) if concerned[block.items].any()]
        return replace(self, rules=narrowed), numbers

    def with_few_changes(self, blocks: list[BlockAdvice]) -> list[BlockAdvice]:
        """The blocks that change more prices than their share of those allowed choose again, or stay if it is none."""
        parts, most = [block.parts for block in blocks], self.request.rules.max_changes
        if most is None or all(sum(most_changed(each[zone]) for each in parts) <= most for zone in self.rules):
            return blocks
        shares = {zone: allowances([each[zone] for each in parts], most) for zone in self.rules}
        allowed = [{zone: int(shares[zone][number]) for zone in shares} for number in range(len(parts))]
        over = [n for n, each in enumerate(parts) if any(most_changed(each[z]) > allowed[n][z] for z in each)]
        again = [number for number in over if any(allowed[number].values())]
        found = self.workers.run(advise_block, (self.task(number, allowed[number]) for number in again), len(again))
        for number in set(over) - set(again):
            staying = {zone: replace(part, best=part.stay, safe=None) for zone, part in parts[number].items()}
            found[number] = replace(blocks[number], parts=staying)
        return [found.get(number, each) for number, each in enumerate(blocks)]

    @cached_property
    def _pictured(self) -> frozenset[str]:
        priced = self.layout.roles == Role.PRICED
        return frozenset(picked(self.given.items, priced & best_sellers(self.layout.sales, PICTURED, priced)))
