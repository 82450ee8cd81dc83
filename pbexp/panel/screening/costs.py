"""Costs that cannot be believed. Today's never rests on one period."""

from dataclasses import replace

import numpy as np

from pbexp.findings import Finding
from pbexp.panel.cubes import carried_forward, laid_out, median
from pbexp.panel.promotions import on_offer
from pbexp.panel.screening.sheet import Sheet
from pbexp.panel.tolerances import TOLERATED

JUST_NOW = 3  # periods, whose median is a cost that has been seen twice


def with_regular_costs(sheet: Sheet) -> Sheet:
    """The cost before, where the last is nil, or that of a case, or lowered by a supplier for a running offer."""
    sales = sheet.sales
    if sales.cost is None or sales.costs is None:
        return sheet
    cube, highest = laid_out(sales, sales.cost), np.fmax.reduce(sheet.prices, axis=(0, 1))
    impossible, offered = (cube <= 0) | (cube > TOLERATED.highest_cost * highest), on_offer(sales, sheet.prices)
    if not (impossible | offered)[-1].any():
        return sheet
    regular = np.where(impossible | offered, np.nan, cube)
    before = carried_forward(regular, ~np.isnan(regular))[-1]
    is_odd = impossible[-1] | (offered[-1] & (cube[-1] < before * np.exp(-TOLERATED.deep)))
    costs, findings = sales.costs.copy(), []
    for item in np.flatnonzero((is_odd & ~np.isnan(before)).any(axis=0)):
        stores = ~np.isnan(cube[-1, :, item] + before[:, item])
        last, taken = (
            float(cube[-1, stores, item].mean()),
            float(np.where(is_odd, before, cube[-1])[stores, item].mean()),
        )
        if np.isclose(last, costs[item]):  # or else it was given elsewhere
            costs[item] = taken
            findings.append(Finding("cost_set_aside", (sales.items[item],), figures={"last": last, "taken": taken}))
    return replace(sheet, sales=replace(sales, costs=costs), findings=(*sheet.findings, *findings))


def with_settled_costs(sheet: Sheet) -> Sheet:
    """A jump in the last period alone is not believed yet. One just before it is, unless it is a slipped decimal."""
    sales = sheet.sales
    if sales.cost is None or sales.costs is None:
        return sheet
    cube, costs, findings = laid_out(sales, sales.cost), sales.costs.copy(), []
    for item, name in enumerate(sales.items):
        periods = np.flatnonzero(~np.isnan(cube[..., item]).all(axis=1))
        if len(periods) <= JUST_NOW or not np.isclose(np.nanmean(cube[periods[-1], :, item]), costs[item]):
            continue  # too new to tell, or the cost was given elsewhere
        known = cube[periods, :, item, None]
        history = carried_forward(known, ~np.isnan(known))[:, ~np.isnan(known[-1, :, 0]), 0]  # period × store
        logs = np.log(history.clip(1e-300))
        earlier_moves = np.abs(np.diff(logs[:-JUST_NOW], axis=0))
        jump = max(TOLERATED.jump, np.quantile(earlier_moves, 1 - 2 * TOLERATED.chance) if earlier_moves.size else 0)
        settled = median(history[-JUST_NOW:])
        taken = np.where(np.abs(logs[-1] - np.log(settled.clip(1e-300))) > jump, settled, history[-1])
        earlier = median(history[-2 * JUST_NOW : -JUST_NOW])
        slipped = (earlier > 0) & (np.maximum(taken, earlier) > TOLERATED.stray_price * np.minimum(taken, earlier))
        taken, before = np.where(slipped, earlier, taken), float(earlier.mean())
        if (taken != history[-1]).any():
            costs[item] = taken.mean()
        elif not (np.exp(jump) * min(before, costs[item]) < max(before, costs[item])):
            continue
        figures = {"last": float(sales.costs[item]), "before": before, "taken": float(costs[item])}
        findings.append(Finding("cost_jump", (name,), (sales.calendar.labels[periods[-1]],), figures))
    return replace(sheet, sales=replace(sales, costs=costs), findings=(*sheet.findings, *findings))


def without_stray_costs(sheet: Sheet) -> Sheet:
    """The cells whose cost is many times the item's usual one, or a small fraction of it."""
    if sheet.sales.cost is None:
        return sheet
    costs = laid_out(sheet.sales, sheet.sales.cost)
    usual = median(median(costs, 1))
    is_stray = np.maximum(costs, usual) > TOLERATED.stray_price * np.minimum(costs, usual)
    return sheet.without(is_stray & (usual > 0), "cost_left_out")
