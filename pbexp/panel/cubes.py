"""Arrays of period × store × item, and ways to fill and smooth them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import Calendar
from pbexp.sales.sales import Sales

_CYCLES = {"day": 7, "hour": 168}  # periods in a week


def laid_out(sales: Sales, values: Floats) -> Floats:
    """One value an entry as period × store × item, with NaN in the gaps."""
    cube = np.full((len(sales.calendar), len(sales.stores), len(sales.items)), np.nan)
    cube[sales.period, sales.store, sales.item] = values
    return cube


def median(values: Floats, axis: int = 0) -> Floats:
    """Of the values that are not NaN, or NaN. Many times faster than NumPy's along a short axis, and silent."""
    ordered, count = np.sort(values, axis), (~np.isnan(values)).sum(axis, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, place, axis) for place in ((count - 1).clip(0) // 2, count // 2))
    return ((lower + upper) / 2).squeeze(axis)


def running_median(values: Floats, reach: int) -> Floats:
    """Of the other periods up to `reach` away. NaN does not count."""
    padded = np.pad(values, ((reach, reach), (0, 0), (0, 0)), constant_values=np.nan)
    windows = sliding_window_view(padded, 2 * reach + 1, axis=0)
    by_item = (np.delete(windows[:, :, item], reach, -1) for item in range(values.shape[2]))  # to save memory
    return np.stack([median(others, -1) for others in by_item], axis=-1)


def carried_forward(values: Floats, known: Bools) -> Floats:
    """Each unknown value replaced by the last known one before it or, at the start, by the first."""
    periods = np.arange(len(values)).reshape(-1, *[1] * (values.ndim - 1))
    sources = np.maximum.accumulate(np.where(known, periods, known.argmax(axis=0)), axis=0)
    return np.take_along_axis(values, sources, axis=0)


def chain_level(logs: Floats) -> Floats:
    """The middle store's value in each period, as period × 1 × item, whichever stores are missing."""
    offsets = median(logs - median(logs, 1)[:, None])
    return median(logs - offsets, 1)[:, None]


def filled_prices(prices: Floats) -> Floats:
    """A missing price moves as the other stores' do, and stands still where they are missing too.

    A stale one would look like a store that kept its price while the others cut theirs, with no effect on the sales
    of its other items. A few such rows outweigh all else that a chain shows about how its items compete.
    """
    known = ~np.isnan(prices)
    if prices.shape[1] == 1 or known.all():
        return carried_forward(prices, known)
    level = chain_level(np.log(prices))
    level = np.exp(carried_forward(level, ~np.isnan(level)))
    return np.where(known, prices, level * np.nan_to_num(carried_forward(prices / level, known), nan=1))


def by_weekday(values: Floats, calendar: Calendar) -> Floats:
    """For each cell, the median at its time of the week. Longer periods have just one such time."""
    cycle = _CYCLES.get(calendar.unit, 1)
    times = np.unique(calendar.steps % (cycle if len(calendar) >= 4 * cycle else 1), return_inverse=True)[1]
    return np.array([median(values[times == time]) for time in range(times.max() + 1)])[times]


def spread(values: Floats) -> Floats:
    """The standard deviation along the first axis, if the values are normal around zero, whatever a few others are."""
    return 1.48 * median(np.abs(values))


def extent(values: Floats, where: Bools) -> Floats:
    """The range over the periods; negative where there are none."""
    return values.max(axis=0, where=where, initial=-1e9) - values.min(axis=0, where=where, initial=1e9)


def running_maximum(values: Floats, reach: int) -> Floats:
    """Of each period and the `reach` before it. Each pass doubles the periods covered."""
    highest, covered = values.copy(), 1
    while covered <= reach:
        shift = min(covered, reach + 1 - covered)
        highest[shift:] = np.maximum(highest[shift:], highest[:-shift])
        covered += shift
    return highest


def median_of_items(values: Floats, where: Bools) -> Floats:
    """Each item's, over these periods and stores, or NaN."""
    chosen = (values[..., item][where[..., item]] for item in range(values.shape[2]))
    return np.array([np.median(each) if each.size else np.nan for each in chosen])


def mean_of_items(values: Floats | Bools, where: Bools) -> Floats:
    """Each item's, over these periods and stores, or 0."""
    return (values * where).sum(axis=(0, 1)) / where.sum(axis=(0, 1)).clip(1)


def stands_still(logs: Floats) -> Bools:
    """For each period but the first, whether the log price is that of the one before."""
    return np.abs(np.diff(logs, axis=0)) < TOLERATED.same
