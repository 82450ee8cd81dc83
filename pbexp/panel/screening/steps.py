"""A large step in an item's price that customers hardly answered. The sales do not say what it was.

It may be a real change of price, another pack, or another unit to write the price in. Only the first would say
anything about demand, so the prices on each side are compared among themselves, and not across the step.
"""

from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.findings import Finding
from pbexp.panel.cubes import chain_level
from pbexp.panel.discounts import LONGEST_DISCOUNT, with_dips_filled
from pbexp.panel.screening.sheet import Sheet
from pbexp.panel.surprises import log_units
from pbexp.panel.tolerances import TOLERATED

FEWEST_SINCE = 3  # periods; fewer may be slips. One less will do if the cost steps too
NEARLY = 0.75  # of a step's size
STRAYING = 0.1  # of the periods on one side of the step, whose regular price may be nearer to the other side's


def with_steps_bridged(sheet: Sheet) -> Sheet:
    sales = sheet.sales
    prices, sold = (chain_level(logs)[:, 0] for logs in (np.log(sheet.prices), log_units(sheet.units)))
    costs = sheet.chain_costs
    longest = LONGEST_DISCOUNT.get(sales.calendar.unit, 0)
    for item in sorted(set(range(len(sales.items))) - set(sheet.packs)):
        periods = np.flatnonzero(~np.isnan(prices[:, item] + sold[:, item]))
        if found := _unanswered_step(prices[periods, item], costs[periods, item], sold[periods, item], longest):
            sheet = _bridged(sheet, item, int(periods[found[0]]), float(np.exp(found[1])))
    return sheet


def _unanswered_step(prices: Floats, costs: Floats, sold: Floats, longest_discount: int) -> tuple[int, float] | None:
    """The place and the size of such a step, from the logs of one item's prices, costs and units."""
    if len(prices) < TOLERATED.recent + FEWEST_SINCE or np.ptp(prices) < TOLERATED.large_step:
        return None
    has_costs = not np.isnan(costs).any() and np.ptp(costs) > TOLERATED.same  # one cost for all rows says nothing
    change = _best_split(prices + costs if has_costs else prices)
    reach, shorter_side = max(2 * longest_discount, TOLERATED.recent), min(change, len(prices) - change)

    def step_of(logs: Floats, periods: int = reach) -> float:
        return float(np.median(logs[change:][:periods]) - np.median(logs[:change][-periods:]))

    # It is large, sudden, and the only one of its kind.
    step = step_of(prices)
    if abs(step) < TOLERATED.large_step or step_of(prices, FEWEST_SINCE) / step < 0.5:
        return None
    if shorter_side < FEWEST_SINCE - has_costs or not _is_unique(prices, change, step, longest_discount):
        return None

    # The cost took the same step. Without costs, a short cheap stretch is an opening offer or a last markdown.
    if has_costs and abs(step_of(costs) - step) > max(TOLERATED.jump, abs(step) / 4):
        return None
    shorter_side_is_cheaper = (step < 0) == (change > len(prices) / 2)
    if not has_costs and shorter_side_is_cheaper and shorter_side <= reach:
        return None

    # Sales answered weakly, and the price has other changes to learn from.
    has_other_changes = max(np.ptp(prices[:change]), np.ptp(prices[change:])) > TOLERATED.faint
    if has_other_changes and step_of(sold) / step > TOLERATED.weak_elasticity:
        return change, step_of(costs) if has_costs else step
    return None


def _best_split(logs: Floats) -> int:
    """The first period of the second of two levels that fit best."""
    before = np.arange(1, len(logs))
    sums = (logs - logs.mean()).cumsum()[:-1]
    return int(np.argmax(sums**2 / (before * (len(logs) - before)))) + 1


def _is_unique(prices: Floats, change: int, step: float, longest_discount: int) -> bool:
    """Whether each side keeps to its own level, and has no step of its own that is nearly as large.

    A price that has been at both levels off and on, or that leaps as far at other times, is simply a price.
    """
    before, after = (with_dips_filled(side[:, None, None], longest_discount) for side in np.split(prices, [change]))
    halfway = np.median(before[-TOLERATED.recent :]) + step / 2
    straying = np.mean((before - halfway) * step > 0), np.mean((after - halfway) * step < 0)
    edge = max(longest_discount, 1)  # a discount at either end of a side has not been filled in
    other_steps = (np.abs(np.diff(side[edge:-edge], axis=0)).max(initial=0) for side in (before, after))
    return bool(max(straying) <= STRAYING and max(other_steps) < NEARLY * abs(step))


def _bridged(sheet: Sheet, item: int, change: int, factor: float) -> Sheet:
    """The periods on either side of the step may hold some of both, so they do not count."""
    sheet = sheet.rebased(item, change, np.where(np.arange(len(sheet.prices)) < change, factor, 1))
    prices, units, earlier = sheet.prices.copy(), sheet.units.copy(), sheet.before_a_step.copy()
    prices[change - 1 : change + 1, :, item] = units[change - 1 : change + 1, :, item] = np.nan
    earlier[:change, :, item] = True
    items, labels = sheet.sales.items, sheet.sales.calendar.labels
    finding = Finding("price_stepped", (items[item],), (labels[change],), {"factor": factor})
    return replace(sheet, prices=prices, units=units, before_a_step=earlier).noting(finding)
