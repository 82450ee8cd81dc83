"""What a list of lasting prices would bring in a catalogue. Only the blocks in which it changes one are fitted."""

from dataclasses import replace
from functools import partial

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.advice.catalogue.again import by_one_model
from pbexp.advice.catalogue.cells import ratio
from pbexp.advice.catalogue.findings import merged
from pbexp.advice.catalogue.task import Task
from pbexp.advice.market import price_lists
from pbexp.advice.prediction import Prediction, Total
from pbexp.common.arrays import Floats, picked
from pbexp.common.errors import InputError, listing
from pbexp.findings import Finding
from pbexp.sales.plan import Plan

UNITS = ("units", "units_lower", "units_upper")


class ByBlocks:
    def __init__(self, advice: Advice) -> None:
        assert advice.catalogue is not None and advice.current_prices is not None
        self.advice, self.catalogue, self.sales = advice, advice.catalogue, advice.catalogue.given
        self.stores = price_lists(self.sales)[self.catalogue.zone]
        self.current = Plan(self.catalogue.layout.listed, advice.current_prices)

    def predicted(self, plan: Plan, seed: int) -> Prediction:
        if plan.store is not None or plan.period is not None:
            basis = by_one_model(self.catalogue, "A plan by store or period").require_basis()
            return Prediction.of(basis.market, plan, seed)
        if (ended := np.setdiff1d(plan.item, self.current.item)).size:
            names = listing(self.sales.items[j] for j in ended.tolist())
            raise InputError(f"The plan has a price for what is no longer sold: {names}. Leave that out.")
        prices, places = self.current.price.copy(), np.searchsorted(self.current.item, plan.item)
        prices[places] = np.where(plan.relative, prices[places] * plan.price, plan.price)
        return _at(self.advice, prices)


def _at(advice: Advice, prices: Floats) -> Prediction:
    """For one price for each listed item."""
    catalogue, current, items = advice.catalogue, advice.current_prices, advice.answer.items
    assert catalogue is not None and current is not None
    layout, changed = catalogue.layout, ~np.isclose(prices, current, rtol=1e-9, atol=0)
    places = [np.searchsorted(layout.listed, block.items) for block in layout.blocks]
    has_model = ~np.isnan(catalogue.today["units_lower"])
    asked = [number for number, each in enumerate(places) if (changed & has_model)[each].any()]
    tasks = (replace(catalogue.task(number), prices=prices[places[number]]) for number in asked)
    blocks = catalogue.workers.run(partial(_in_block, catalogue.zone), tasks, len(asked))

    units = np.array([catalogue.today[name] for name in UNITS])
    units[0] *= np.where(has_model, 1, (prices / current) ** _borrowed_elasticities(advice))
    spills = np.ones(layout.kinds.max() + 1)
    for number, block in blocks.items():
        count = len(places[number])
        spill = 1 + np.nan_to_num(block.table["units_change"][count:]).sum()  # to the rest of its category, if any
        units[:, places[number]] = np.array([block.table[name][:count] for name in UNITS]) / (spill or 1)
        spills[layout.blocks[number].kind] *= spill
    units *= spills[layout.kinds[layout.listed]]

    before = catalogue.today["units"]
    columns = {"price": prices, **dict(zip(UNITS, units, strict=True)), "current_price": current}
    columns |= {"current_units": before, "units_change": ratio(units[0], before, np.nan) - 1}
    table = {"item": list(items)} | {name: values.tolist() for name, values in columns.items()}
    untried = [Finding("plan_untried", picked(items, changed & ~has_model))] if (changed & ~has_model).any() else []
    findings = merged([((), [*untried, *(each for number in asked for each in blocks[number].findings)])])
    totals = _totals(advice, np.array([prices, current]), np.array([units[0], before]), list(blocks.values()))
    return Prediction(table, totals, tuple(findings))


def _in_block(zone: str, task: Task) -> Prediction:
    assert task.prices is not None
    return Prediction.of(task.market(zone), Plan(np.arange(len(task.prices)), task.prices), task.request.seed)


def _borrowed_elasticities(advice: Advice) -> Floats:
    """For each item the middle one of its category or, if that has none, of all items."""
    assert advice.catalogue is not None
    layout, own = advice.catalogue.layout, advice.answer.elasticities
    kinds, known = layout.kinds[layout.listed], np.isfinite(own)
    borrowed = np.full(kinds.max() + 1, np.median(own[known]) if known.any() else np.nan)
    for kind in np.unique(kinds[known]):
        borrowed[kind] = np.median(own[known & (kinds == kind)])
    return borrowed[kinds]


def _totals(advice: Advice, prices: Floats, units: Floats, blocks: list[Prediction]) -> dict[str, Total]:
    """From the planned and the current `prices` and `units`. The blocks are taken to err together."""
    assert advice.catalogue is not None
    revenue = prices / (1 + advice.catalogue.today["tax"])
    worth_of_a_unit = {"units": np.ones(prices.shape), "revenue": revenue}
    if advice.answer.costs is not None:
        worth_of_a_unit["profit"] = revenue - advice.answer.costs

    def total(measure: str) -> Total:
        planned, current = (units * worth_of_a_unit[measure]).sum(axis=1).tolist()
        parts, size = [block.total[measure] for block in blocks if block.total], abs(current) or np.nan
        below = np.nansum([abs(each.current) * (each.change - each.lower) for each in parts]) / size
        above = np.nansum([abs(each.current) * (each.upper - each.change) for each in parts]) / size
        change = (planned - current) / size
        return Total(current, planned, change, change - float(below), change + float(above))

    return {measure: total(measure) for measure in worth_of_a_unit}
