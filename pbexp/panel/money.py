"""Today's money: where prices and costs rose together, a past price is worth more than it reads, and the reverse."""

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.tolerances import TOLERATED

KNOTS = 6
ONE_EVENT = 2  # periods either side, over which one change of a cost may come in


def money_index(regular: Floats, costs: Floats, seen: Bools, steps: Floats) -> Floats:
    """The general level of prices in each period, which is 1 in the last, and in all without inflation."""
    costed = seen & (costs > 0)
    if len(steps) < 2 * KNOTS or not costed.any():
        return np.ones(len(steps))
    by_price = _smoothed(_chained(np.log(regular), seen), steps)
    by_cost = _smoothed(_chained(np.log(np.where(costed, costs, 1)), costed), steps)
    price_rise, cost_rise = by_price[-1] - by_price[0], by_cost[-1] - by_cost[0]
    both = min(abs(price_rise), abs(cost_rise)) if price_rise * cost_rise > 0 else 0.0
    noticeable = np.interp(both, TOLERATED.inflation, (0, 1))
    if not noticeable:
        return np.ones(len(steps))
    together = np.interp(np.corrcoef(by_price, by_cost)[0, 1], TOLERATED.together, (0, 1))
    return np.exp((by_cost - by_cost[-1]) * min(1.0, price_rise / cost_rise) * noticeable * together)


def _chained(logs: Floats, known: Bools) -> Floats:
    """The running sum of the average change, so that an item that comes or goes moves nothing."""
    both = known[1:] & known[:-1]
    changes = (np.diff(logs, axis=0) * both).sum(axis=1) / both.sum(axis=1).clip(1)
    changes = _recurring(changes).sum(axis=1) / both.any(axis=1).sum(axis=1).clip(1)
    return np.concatenate([[0], changes.cumsum()])


def _recurring(changes: Floats) -> Floats:
    """Each item's changes (period × item), none larger than one that came at another time.

    Inflation goes on. One step in a cost is an event, and the prices that follow it are the best evidence there is.
    """
    sizes = np.abs(changes)
    elsewhere = np.abs(np.arange(len(sizes))[:, None] - sizes.argmax(axis=0)) > ONE_EVENT
    largest = sizes.max(axis=0, where=elsewhere, initial=0)
    return changes.clip(-largest, largest)


def _smoothed(index: Floats, steps: Floats) -> Floats:
    """The nearest broken line with a few even pieces."""
    knots = np.linspace(steps[0], steps[-1], KNOTS)
    pieces = np.column_stack([np.interp(steps, knots, corner) for corner in np.eye(KNOTS)])
    return pieces @ np.linalg.lstsq(pieces, index, rcond=None)[0]
