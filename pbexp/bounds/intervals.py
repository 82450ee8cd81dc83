"""Bounds from draws of the best price, for `shrinkage` and `recommend` alike."""

import numpy as np

from pbexp.common.arrays import Floats


def central_intervals(draws: Floats, levels: Floats) -> Floats:
    """Each column's lower and upper ends at each level: the narrowest central interval that holds that share.

    Both ends lie at one *depth*, their rank counted from the outside. As a rule each tail leaves out half of what the
    level allows. But many draws can rest on a limit, and a cut within that *pile* leaves nothing out. Both cuts then
    go as deep as the pile, or until the other tail alone leaves out all that is allowed.
    """
    count, ordered = len(draws), np.sort(draws, axis=0)
    at_lowest, at_highest = (ordered == ordered[0]).sum(axis=0), (ordered == ordered[-1]).sum(axis=0)
    pile = np.maximum(at_lowest, at_highest)
    allowed_outside = (1 - levels[:, None]) * (count + 1)  # the draws cut the line into count + 1 equally likely parts
    depth = np.clip(pile, allowed_outside / 2, allowed_outside)

    median_rank = (count + 1) // 2
    rank = depth.round().clip(1, median_rank).astype(np.int64)
    lower = np.take_along_axis(ordered, rank - 1, axis=0)
    upper = np.take_along_axis(ordered, count - rank, axis=0)
    return np.array([lower, upper])
