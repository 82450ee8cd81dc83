"""Sales that fall short of demand: an empty shelf, the last of a stock, a period that the export cuts off."""

from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Bools, Floats, runs
from pbexp.panel.cubes import by_weekday, chain_level, laid_out, median, spread
from pbexp.panel.discounts import LONGEST_DISCOUNT
from pbexp.panel.screening.sheet import Sheet
from pbexp.panel.surprises import log_units, of_the_others
from pbexp.panel.tolerances import TOLERATED

LAST_FEW = 3  # periods, in which a stock that is being cleared runs low


def without_outages(sheet: Sheet) -> Sheet:
    """Runs of next to no sales that chance does not explain."""
    units = sheet.units
    selling = np.where(units > 0, units, np.nan)
    usual = by_weekday(selling, sheet.sales.calendar)  # NaN on a day on which the shop is always closed
    step = np.array([_size_of_a_sale(selling[..., item]) for item in range(units.shape[2])])
    typical = by_weekday(units, sheet.sales.calendar)
    mostly_out = ~(typical > 0).any(axis=0) & (usual >= TOLERATED.brisk * step)
    empty = (units <= TOLERATED.empty * usual) & ((typical > 0) | mostly_out)
    dearest = np.max(sheet.prices, axis=(0, 1), where=units > TOLERATED.slow * usual, initial=0)
    empty &= np.log(sheet.prices) <= np.log(dearest.clip(1e-300)) + TOLERATED.deep  # or the price may be the cause
    closed = ~(units > 0).any(axis=2) & (units.shape[2] > 1)
    least_chance = TOLERATED.chance / sheet.counted.sum()

    out = np.zeros(units.shape, dtype=bool)
    for store, item in np.argwhere(empty.any(axis=0)):
        cells = np.flatnonzero(~np.isnan(units[:, store, item] + usual[:, store, item])), store, item
        out[cells] = _unlikely_runs(empty[cells], units[cells] / usual[cells], usual[cells] / step[item], least_chance)
        out[cells] &= closed[cells[:2]] | ~_after_discounts(out[cells], np.log(sheet.prices[cells]))
    screened = sheet.without(out, "outage")
    return replace(screened, listed=sheet.listed & ~(sheet.counted & ~screened.counted))


def _after_discounts(empty: Bools, prices: Floats) -> Bools:
    """The short runs that begin as a price goes back up, when customers may be living off what they bought."""
    dips = np.zeros(len(empty), dtype=bool)
    for start, stop in zip(*runs(empty), strict=True):
        cheapest = prices[:start][-LAST_FEW:].min(initial=np.inf)
        dips[start:stop] = stop - start < LAST_FEW and cheapest < prices[start] - TOLERATED.deep
    return dips


def _size_of_a_sale(selling: Floats) -> float:
    """The step between the amounts sold: 1 as a rule, and 12 for what goes by the dozen."""
    amounts = np.unique(selling[~np.isnan(selling)])
    return float(np.diff(amounts, prepend=0).min(initial=np.inf))


def _unlikely_runs(empty: Bools, shares: Floats, usual_sales: Floats, least_chance: float) -> Bools:
    """The runs of `empty` periods in one series that are too unlikely to be ordinary sales.

    The units are these `shares` of the usual ones, which take so many `usual_sales`.
    """
    starts, stops = runs(empty)
    lengths = stops - starts

    # The chance of one empty period is the larger of that for Poisson counts and the item's own share of them.
    poisson_chance = _chance_of_at_most(TOLERATED.empty, float(np.median(usual_sales)))
    own_chance = (empty.sum() - lengths + 1) / (len(empty) - lengths + 2)
    is_unlikely = np.maximum(poisson_chance, own_chance) ** lengths < least_chance

    # For a steady seller, even one period of all but nothing is no chance, however many such it has had.
    if poisson_chance < least_chance and _sells_steadily(empty, shares, len(starts)):
        lowest = np.array([shares[start:stop].min() for start, stop in zip(starts, stops, strict=True)])
        is_unlikely |= lowest < TOLERATED.empty / 4

    # A run that merely ends a decline, as out of season, is no outage: sales were near their usual level around it.
    unlikely = np.zeros(len(empty), dtype=bool)
    for start, stop in zip(starts[is_unlikely], stops[is_unlikely], strict=True):
        around = np.concatenate([shares[:start][-LAST_FEW:], shares[stop:][:LAST_FEW]])
        unlikely[start:stop] = around.size and around.mean() > 2 * TOLERATED.slow
    return unlikely


def _chance_of_at_most(share: float, mean: float) -> float:
    """Chernoff's bound on the chance that a Poisson count is no more than this share of its mean."""
    return float(np.exp(-mean * (1 - share + share * np.log(share))))


def _sells_steadily(empty: Bools, shares: Floats, empty_runs: int) -> bool:
    """Whether the empty periods stand apart. If they were the low end of wild sales, slow periods would be common too.

    So there is less than one slow period for every four empty ones, and at most one empty run in ten periods.
    """
    slow_periods = (shares[~empty] < TOLERATED.slow).sum()
    return bool(slow_periods < max(1, empty.sum() / 4) and empty_runs <= len(empty) / 10)


def without_clearances(sheet: Sheet) -> Sheet:
    """A markdown that lasts to an item's end, at which it sells clearly less than it did at the full price.

    A price that only follows its cost down, as that of vegetables does, is no markdown.
    """
    prices, costs = chain_level(np.log(sheet.prices))[:, 0], sheet.chain_costs
    sold = log_units(sheet.units)
    sold = _mean(sold - by_weekday(sold, sheet.sales.calendar), axis=1)
    noise = np.fmax(spread(np.diff(sold, axis=0)) / np.sqrt(2), TOLERATED.least_noise)

    longest = LONGEST_DISCOUNT.get(sheet.sales.calendar.unit, 1)
    cleared = np.zeros(sheet.prices.shape, dtype=bool)
    for item in range(prices.shape[1]):
        periods = np.flatnonzero((sheet.units[..., item] > 0).any(axis=1))
        start = _start_of_last_markdown(prices[periods, item], longest)
        if start is None:
            continue
        before, last = periods[:start][-TOLERATED.recent :], periods[start:][-LAST_FEW:]
        if np.median(costs[last, item]) < np.median(costs[before, item]) - TOLERATED.deep:
            continue
        changes = sold[last] - median(sold[before])
        fall = -np.maximum(changes, changes - of_the_others(changes))[::-1, item]  # a slump of all is no clearance
        cut = np.median(prices[before, item]) - prices[last[::-1], item]
        # Over the last period, the last two and so on. Even a weak response would have raised sales by the cut.
        counts = np.arange(1, len(last) + 1)
        fell = fall.cumsum() / counts > TOLERATED.shortfall
        if (fell & ((fall + cut).cumsum() / np.sqrt(counts) > TOLERATED.unmistakable * noise[item])).any():
            cleared[periods[start] :, :, item] = True
    return replace(sheet, cleared=cleared).without(cleared, "clearance") if cleared.any() else sheet


def _start_of_last_markdown(prices: Floats, longest: int) -> int | None:
    """Where the last log prices begin to fall, in steps at most `longest` apart, if that is in the last third."""
    steps = np.diff(prices, prepend=prices[:1])
    start = None
    for period in np.flatnonzero(np.abs(steps) > TOLERATED.deep / 2)[::-1]:
        if steps[period] > 0 or period < 2 * len(prices) / 3 or (start and start - period > longest):
            break
        start = int(period)
    if start is None or start == len(prices) - 1:
        return None
    full_price, earliest = np.median(prices[:start][-2 * longest - 1 :]), max(start - longest, 1)
    while start > earliest and prices[start - 1] < full_price - TOLERATED.deep:  # an offer that ran into it
        start -= 1
    return start if prices[-1] < prices[start - 1] - TOLERATED.jump else None


def without_part_periods(sheet: Sheet) -> Sheet:
    """A first or last period in which the whole range sells far less than it should."""
    if sheet.sales.calendar.days is None:
        return sheet
    common = median(_mean(sheet.surprises.values, axis=1), 1)
    least = max(TOLERATED.shortfall, (TOLERATED.unmistakable - 1) * float(spread(common)))  # only two are tested
    short = np.zeros(len(common), dtype=bool)
    short[[0, -1]] = (common[[0, -1]] < -least) & (common[[0, -1]] - common[[1, -2]] < -TOLERATED.shortfall / 2)
    return sheet.without(short[:, None, None], "part_period", unit=sheet.sales.calendar.unit)


def without_sell_outs(sheet: Sheet) -> Sheet:
    stock = sheet.sales.stock
    return sheet if stock is None else sheet.without(laid_out(sheet.sales, stock) <= 0, "sold_out")


def _mean(values: Floats, axis: int) -> Floats:
    count = (~np.isnan(values)).sum(axis)
    return np.nansum(values, axis) / np.where(count, count, np.nan)
