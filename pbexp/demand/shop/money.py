"""Today's money: where prices and costs rose together, a past price is worth more than it reads."""

import numpy as np

from pbexp.common.arrays import Bools, Floats

NOTICEABLE = 0.04  # a smaller rise over the whole history is left to the trend
TOGETHER = 0.85  # the least correlation of the two indices
KNOTS = 6


def money_index(regular: Floats, costs: Floats, seen: Bools, steps: Floats) -> Floats:
    """The general level of prices in each period, which is 1 in the last, and in all without inflation."""
    costed = seen & (costs > 0)
    if len(steps) < 2 * KNOTS or not costed.any():
        return np.ones(len(steps))
    by_price = _smoothed(_chained(np.log(regular), seen), steps)
    by_cost = _smoothed(_chained(np.log(np.where(costed, costs, 1)), costed), steps)
    price_rise, cost_rise = by_price[-1] - by_price[0], by_cost[-1] - by_cost[0]
    if min(price_rise, cost_rise) < NOTICEABLE or np.corrcoef(by_price, by_cost)[0, 1] < TOGETHER:
        return np.ones(len(steps))
    return np.exp((by_cost - by_cost[-1]) * min(1.0, price_rise / cost_rise))


def _chained(logs: Floats, known: Bools) -> Floats:
    """The running sum of the average change, so that an item that comes or goes moves nothing."""
    both = known[1:] & known[:-1]
    changes = (np.diff(logs, axis=0) * both).sum(axis=(1, 2)) / both.sum(axis=(1, 2)).clip(1)
    return np.concatenate([[0], changes.cumsum()])


def _smoothed(index: Floats, steps: Floats) -> Floats:
    """The nearest broken line with a few even pieces."""
    knots = np.linspace(steps[0], steps[-1], KNOTS)
    pieces = np.column_stack([np.interp(steps, knots, corner) for corner in np.eye(KNOTS)])
    return pieces @ np.linalg.lstsq(pieces, index, rcond=None)[0]
