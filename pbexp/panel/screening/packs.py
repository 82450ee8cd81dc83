"""An item whose pack changed under the same name, or whose price came to be written in another unit."""

from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.findings import Finding
from pbexp.panel.cubes import chain_level, laid_out
from pbexp.panel.regular import LONGEST_DISCOUNT
from pbexp.panel.screening.sheet import Sheet
from pbexp.panel.surprises import log_units
from pbexp.panel.tolerances import TOLERATED

FEWEST_SINCE = 3  # periods; fewer may be slips. One less will do if the cost steps too


def in_todays_packs(sheet: Sheet) -> Sheet:
    """Earlier prices and costs are scaled by the step, and the model gives that time a level of its own."""
    sales = sheet.sales
    prices, sold = (chain_level(logs)[:, 0] for logs in (np.log(sheet.prices), log_units(sheet.units)))
    costs = np.zeros(prices.shape)
    if sales.cost is not None:
        costs = chain_level(np.log(laid_out(sales, np.where(sales.cost > 0, sales.cost, np.nan))))[:, 0]
    longest = LONGEST_DISCOUNT.get(sales.calendar.unit, 0)
    for item in range(len(sales.items)):
        periods = np.flatnonzero(~np.isnan(prices[:, item] + sold[:, item]))
        if found := _change_of_pack(prices[periods, item], costs[periods, item], sold[periods, item], longest):
            sheet = _converted(sheet, item, int(periods[found[0]]), found[1])
    return sheet


def _change_of_pack(prices: Floats, costs: Floats, sold: Floats, longest_discount: int) -> tuple[int, float] | None:
    """When one item's log price took a large step that customers did not answer as one of price, and its size."""
    if len(prices) < TOLERATED.recent + FEWEST_SINCE or np.ptp(prices) < TOLERATED.new_pack:
        return None
    has_costs = not np.isnan(costs).any() and np.ptp(costs) > TOLERATED.same  # one cost for all rows says nothing
    change = _best_split(prices + costs if has_costs else prices)
    reach = max(2 * longest_discount, TOLERATED.recent)
    before, after = slice(max(change - reach, 0), change), slice(change, change + reach)

    def step_of(logs: Floats) -> float:
        return float(np.median(logs[after]) - np.median(logs[before]))

    step, shorter = step_of(prices), min(change, len(prices) - change)
    overall = np.median(prices[change:]) - np.median(prices[:change])
    if abs(step) < TOLERATED.new_pack or overall / step < 0.5 or shorter < FEWEST_SINCE - has_costs:
        return None
    if has_costs and abs(step_of(costs) - step) > max(TOLERATED.jump, abs(step) / 4):
        return None
    is_cheap_end = (step < 0) == (change > len(prices) / 2)
    if not has_costs and is_cheap_end and shorter <= reach:  # an opening offer, or a markdown
        return None
    moves_otherwise = max(np.ptp(prices[:change]), np.ptp(prices[change:])) > TOLERATED.faint
    is_sudden = abs(np.median(prices[after][:FEWEST_SINCE]) - np.median(prices[before][-FEWEST_SINCE:])) > abs(step) / 2
    if moves_otherwise and is_sudden and step_of(sold) / step > TOLERATED.pack_elasticity:
        return change, step_of(costs) if has_costs else step
    return None


def _best_split(logs: Floats) -> int:
    """The first period of the second of two levels that fit best."""
    before = np.arange(1, len(logs))
    sums = (logs - logs.mean()).cumsum()[:-1]
    return int(np.argmax(sums**2 / (before * (len(logs) - before)))) + 1


def _converted(sheet: Sheet, item: int, change: int, step: float) -> Sheet:
    """The periods either side of the change may hold both packs, so they do not count."""
    sales, factor = sheet.sales, float(np.exp(step))
    prices, units = sheet.prices.copy(), sheet.units.copy()
    prices[:change, :, item] *= factor
    prices[change - 1 : change + 1, :, item] = units[change - 1 : change + 1, :, item] = np.nan
    if sales.cost is not None:
        sales = replace(sales, cost=np.where((sales.item == item) & (sales.period < change), factor, 1) * sales.cost)
    finding = Finding("pack_changed", (sales.items[item],), (sales.calendar.labels[change],), {"factor": factor})
    packs = {**sheet.packs, item: int(sales.calendar.steps[change])}
    return replace(sheet, sales=sales, prices=prices, units=units, packs=packs).noting(finding)
