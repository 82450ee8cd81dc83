"""Sales that fall short of demand: an empty shelf, the last of a stock, a period that the export cuts off."""

from dataclasses import replace

import numpy as np

from pbexp.common.arrays import Bools, Floats, runs
from pbexp.panel.cubes import by_weekday, chain_level, laid_out, median, spread
from pbexp.panel.regular import LONGEST_DISCOUNT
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
    rarity = TOLERATED.chance / sheet.counted.sum()

    out = np.zeros(units.shape, dtype=bool)
    for store, item in np.argwhere(empty.any(axis=0)):
        cells = np.flatnonzero(~np.isnan(units[:, store, item] + usual[:, store, item])), store, item
        out[cells] = _unlikely_runs(empty[cells], units[cells] / usual[cells], usual[cells] / step[item], rarity)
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


def _unlikely_runs(empty: Bools, shares: Floats, sales: Floats, rarity: float) -> Bools:
    """In one series, whose units are these `shares` of the usual ones, which take so many `sales`.

    An item that sells briskly is hardly ever slow, and then no empty period is chance. Any other has empty periods
    of its own, and only a run too long for those counts. None does that merely ends a decline, as out of season.
    """
    starts, stops = runs(empty)
    lengths, share = stops - starts, TOLERATED.empty
    by_counting = np.exp(-np.median(sales) * (1 - share + share * np.log(share)))  # Chernoff's bound for Poisson counts
    by_habit = (empty.sum() - lengths + 1) / (len(empty) - lengths + 2)
    is_brisk = (shares[~empty] < TOLERATED.slow).sum() < max(1, empty.sum() / 4) and len(starts) <= len(empty) / 10
    is_dead = np.array([shares[start:stop].min() < share / 4 for start, stop in zip(starts, stops, strict=True)], bool)
    is_rare = np.maximum(by_counting, by_habit) ** lengths < rarity
    is_rare |= is_dead & (is_brisk and by_counting < rarity)

    unlikely = np.zeros(len(empty), dtype=bool)
    for start, stop in zip(starts[is_rare], stops[is_rare], strict=True):
        around = np.concatenate([shares[:start][-LAST_FEW:], shares[stop:][:LAST_FEW]])
        unlikely[start:stop] = around.size and around.mean() > 2 * TOLERATED.slow
    return unlikely


def without_clearances(sheet: Sheet) -> Sheet:
    """A markdown that lasts to an item's end, at which it sells clearly less than it did at the full price."""
    prices = chain_level(np.log(sheet.prices))[:, 0]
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
