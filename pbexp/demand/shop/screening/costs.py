"""Today's cost, which never rests on one period."""

from dataclasses import replace

import numpy as np

from pbexp.demand.shop.cubes import carried_forward, laid_out, median
from pbexp.demand.shop.screening.sheet import Sheet
from pbexp.demand.shop.tolerances import TOLERATED
from pbexp.findings import Finding

JUST_NOW = 3  # periods, whose median is a cost that has been seen twice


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
