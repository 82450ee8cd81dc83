"""The advice for sales that are too many for one model."""

from collections.abc import Mapping
from dataclasses import replace

from pbexp.advice.advice import Advice
from pbexp.advice.catalogue.catalogue import Catalogue, Workers
from pbexp.advice.catalogue.changes import most_changed
from pbexp.advice.request import Request
from pbexp.advice.rules import Rules
from pbexp.advice.summary import rules_cost
from pbexp.advice.whole import Whole
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.threads import one_thread
from pbexp.sales.sales import Sales


def advise_by_blocks(
    sales: Sales, request: Request, zone_rules: Mapping[str, Rules], jobs: int | None, scheduler: str | None
) -> dict[str, Advice]:
    """For each zone."""
    with one_thread():
        catalogue = Catalogue.of(sales, request, zone_rules, Workers(jobs, scheduler))
        free = parts = catalogue.parts()
        failures = [each for part in free for each in next(iter(part.values())).findings if each.code == "block_failed"]
        if failures and len(failures) == sum(block.kind is not None for block in catalogue.layout.blocks):
            raise InputError(failures[0].figures["reason"])

        most = request.rules.max_changes
        rationed = most is not None and any(
            sum(most_changed(each[zone]) for each in free) > most for zone in zone_rules
        )
        if most is not None and rationed:
            parts = catalogue.with_few_changes(free, most)

        advice = {}
        for zone in zone_rules:
            whole = Whole(catalogue, zone, [each[zone] for each in parts], rationed)
            unrationed = replace(whole, parts=[each[zone] for each in free])
            further = {option("max_changes", most): max(unrationed.value - whole.value, 0)} if rationed else {}
            advice[zone] = whole.advice(rules_cost(unrationed.parts, whole.value, further))
        return advice
