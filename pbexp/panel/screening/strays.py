"""Single cells that stand apart: a slipped decimal, a mistyped number, one outsize order."""

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.costs import are_slips
from pbexp.panel.cubes import carried_forward, laid_out, median
from pbexp.panel.promotions import under_a_flag
from pbexp.panel.screening.sheet import Sheet
from pbexp.panel.surprises import of_the_others
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import in_other_years


def without_stray_prices(sheet: Sheet) -> Sheet:
    """A price many times the usual one, or a small fraction of it, which did not get there by degrees."""
    logs, far = np.log(sheet.prices), np.log(TOLERATED.stray_price)
    chain = median(logs, 1)[:, None]
    usual = median(chain)[0]
    leaps = (np.abs(np.diff(carried_forward(logs, ~np.isnan(logs)), axis=0)) > far / 2).any(axis=0)
    stray = (np.abs(logs - usual) > far) & (leaps | (np.abs(logs - chain) > far / 2))
    return _without_slips(sheet, stray, "price", sheet.prices, np.exp(usual))


def without_stray_costs(sheet: Sheet) -> Sheet:
    """A review reckons the profit of each period, so it cannot use a cell whose cost is a slip."""
    if sheet.sales.cost is None:
        return sheet
    costs = laid_out(sheet.sales, sheet.sales.cost)
    usual = median(median(costs, 1))
    return _without_slips(sheet, are_slips(costs, usual, np.fmax.reduce(sheet.prices, (0, 1))), "cost", costs, usual)


def _without_slips(sheet: Sheet, slips: Bools, what: str, amounts: Floats, usual: Floats) -> Sheet:
    """The finding gives the last of them as an example."""
    if not slips.any():
        return sheet
    period, store, item = np.argwhere(slips)[-1]
    example = {"what": what, "price": float(amounts[period, store, item]), "usual": float(usual[item])}
    return sheet.without(slips, "price_left_out", unpriced=what == "price", **example)


def without_stray_sales(sheet: Sheet) -> Sheet:
    """Units that the price cannot explain, by far more than is ever so otherwise. Either of the two may be wrong.

    A surprise is none if the other items share it, a flag announces it, or it comes every year. Low sales
    at an ordinary price may follow a promotion, and cannot bend an elasticity, so they stay.
    """
    values, doubt = sheet.surprises.values, sheet.surprises.doubt
    own = np.minimum(np.abs(values), np.abs(values - of_the_others(values)))
    sizes = np.nan_to_num(own).reshape(-1, own.shape[-1])
    rank = int(np.clip(len(values) // 20, *TOLERATED.most_strays))
    ordinary = np.maximum(
        np.partition(sizes, -rank, axis=0)[-rank], np.quantile(sizes[sheet.counted.reshape(sizes.shape)], 0.97)
    )
    stray = own - doubt > np.maximum(TOLERATED.stray_sales, TOLERATED.stands_apart * ordinary)
    stray &= (values > 0) | (sheet.surprises.moves < -TOLERATED.jump)
    if not stray.any():
        return sheet
    stray &= ~(under_a_flag(sheet.sales) & (values > 0))
    nearest, known = in_other_years(sheet.sales.calendar, sheet.sales.calendar)
    for period, store, item in np.argwhere(stray):
        around = (nearest[period, known[period], None] + np.arange(-1, 2)).clip(0, len(values) - 1)
        stray[period, store, item] = not (values[around, store, item] / values[period, store, item] > 0.5).any()
    return sheet.without(stray, "sales_left_out", unpriced=True)
