"""Sell-outs, where the file has no stock: sales that stop at one same highest number, whatever the price."""

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.cubes import extent
from pbexp.panel.tolerances import TOLERATED

FEWEST, RAREST = 5, 0.04  # periods at a ceiling, and their share of all; fewer do no harm
JUST_BELOW = 0.9  # of the highest number


def ceilings(units: Floats, prices: Floats, seen: Bools) -> Bools:
    """Counts repeat their highest number by chance, but less often than those below it. A ceiling does so far more."""
    highest = units.max(axis=0)
    top = seen & (units == highest)
    at_top, below = top.sum(axis=0), (seen & ~top & (units >= JUST_BELOW * highest)).sum(axis=0)
    piled = (at_top >= np.maximum(FEWEST, np.maximum(RAREST * seen.sum(axis=0), below / 2))) & (below >= 2)
    piled &= extent(np.log(prices), top) > 4 * TOLERATED.faint
    for store, item in np.argwhere(piled):
        step = np.diff(np.unique(units[..., item])).min()
        numbers_below = max(np.floor((1 - JUST_BELOW) * highest[store, item] / step + 1e-9), 1)
        surprise = _binomial_surprise(at_top[store, item], below[store, item], 1 / (1 + numbers_below))
        piled[store, item] = surprise > np.log(units.shape[1] / TOLERATED.chance)
    return top & piled


def _binomial_surprise(hits: int, misses: int, chance: float) -> float:
    """Minus the log of Chernoff's bound on the probability of so many hits or more."""
    share = hits / (hits + misses)
    if share <= chance:
        return 0.0
    return float(hits * np.log(share / chance) + misses * np.log((1 - share) / (1 - chance)))
