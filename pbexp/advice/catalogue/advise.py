"""The advice for sales that have several categories, or are too many for one model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.advice.assembly import advice_of
from pbexp.advice.catalogue.catalogue import TODAY, Catalogue, Workers
from pbexp.advice.catalogue.findings import about_blocks, about_layout
from pbexp.advice.catalogue.task import BlockAdvice
from pbexp.advice.explanation import Explanation
from pbexp.advice.market import price_lists
from pbexp.advice.request import Request
from pbexp.advice.rules import Rules, ZoneOrder
from pbexp.advice.whole import Whole
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.threads import one_thread
from pbexp.sales.history import MAX_ITEMS
from pbexp.sales.sales import Sales


def advise_by_blocks(
    sales: Sales, request: Request, zone_rules: Mapping[str, Rules], jobs: int | None, scheduler: str | None
) -> dict[str, Advice]:
    """For each zone. Each block keeps its zones in order, but not if the verdict takes its change in only some."""
    with one_thread():
        catalogue = Catalogue.of(sales, request, zone_rules, Workers(jobs, scheduler))
        order, advised = ZoneOrder(zone_rules), dict[int, BlockAdvice]()
        undecided = list(range(len(catalogue.layout.blocks)))
        while undecided:
            advised |= catalogue.advised(undecided)
            free = [advised[number] for number in sorted(advised)]
            _require_a_model(catalogue, free)
            blocks = catalogue.with_few_changes(free)
            wholes = {zone: _whole(catalogue, zone, blocks, rationed=blocks is not free) for zone in zone_rules}
            catalogue, undecided = catalogue.under(order.narrowed({zone: each.lists for zone, each in wholes.items()}))
        return {zone: _advice(replace(catalogue, zone=zone), whole, blocks, free) for zone, whole in wholes.items()}


def _require_a_model(catalogue: Catalogue, blocks: Sequence[BlockAdvice]) -> None:
    parts = [next(iter(block.parts.values())) for block in blocks]
    failures = [each for part in parts for each in part.findings if each.code == "block_failed"]
    if failures and len(failures) == sum(block.kind is not None for block in catalogue.layout.blocks):
        raise InputError(failures[0].figures["reason"])


def _whole(catalogue: Catalogue, zone: str, blocks: Sequence[BlockAdvice], rationed: bool) -> Whole:
    layout, given, request = catalogue.layout, catalogue.given, catalogue.request
    if len(given.items) > MAX_ITEMS:  # too many for a trial
        request = replace(request, trial_command="")
    parts, members = [each.parts[zone] for each in blocks], [block.items for block in layout.blocks]
    stores, calendar = price_lists(given)[zone], layout.sales.calendar
    return Whole(given, stores, calendar, request, parts, members, layout.kinds, rationed)


def _advice(catalogue: Catalogue, whole: Whole, blocks: Sequence[BlockAdvice], free: Sequence[BlockAdvice]) -> Advice:
    """The `free` blocks are what these were before any number of changes was shared out among them."""
    layout, given, request, zone = catalogue.layout, catalogue.given, catalogue.request, catalogue.zone
    findings = [*given.findings, *about_layout(layout), *about_blocks(layout, whole.parts, whole.objection)]
    lost = {}
    if whole.rationed:
        unrationed = replace(whole, parts=[each.parts[zone] for each in free])
        lost[option("max_changes", request.rules.max_changes)] = max(unrationed.value - whole.value, 0)
    advice = advice_of(whole, findings, lost)
    return replace(
        advice,
        explanation=_explanation(catalogue, zone, blocks, advice),
        catalogue=replace(catalogue, today={name: whole.column(name) for name in TODAY}),
    )


def _explanation(catalogue: Catalogue, zone: str, blocks: Sequence[BlockAdvice], advice: Advice) -> Explanation:
    """Of the best sellers, from the one with the most revenue down."""
    calendar, zones, answer = catalogue.layout.sales.calendar, catalogue.given.zones, advice.answer
    places, items = {item: j for j, item in enumerate(answer.items)}, []
    for item in (each for block in blocks for each in block.explained[zone]):
        history = np.pad(item.history, (len(calendar) - len(item.history), 0), constant_values=np.nan)
        items.append(replace(item, price=float(advice.shown_prices[places[item.name]]), history=history))
    items.sort(key=lambda item: -item.price * answer.units[places[item.name]])
    stores = zones.count(zone) if zones else len(catalogue.given.stores)
    return Explanation(answer.objective, calendar, stores, tuple(items), (), None)
