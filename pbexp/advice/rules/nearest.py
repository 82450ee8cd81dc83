"""The allowed prices nearest to some others, and so whether any are allowed."""

import numpy as np

from pbexp.advice.rules.program import Curves, solve
from pbexp.advice.rules.space import Space
from pbexp.common.arrays import Floats


def nearest(space: Space, prices: Floats) -> Floats | None:
    """The allowed prices with the least sum of distances from these, each as a share of the current price."""
    rounded = space.rounded(prices)
    if space.allows(rounded):
        return rounded
    if not len(space.floors):  # then there are too many changes: undo those that matter least
        loss = (np.abs(space.current - prices) - np.abs(rounded - prices)) / space.current
        loss[(space.current < space.low) | (space.current > space.high)] = np.inf
        undone = np.argsort(-loss, kind="stable")[space.most_changes :]
        rounded[undone] = space.current[undone]
        return rounded if space.allows(rounded) else None
    points = np.clip([space.current, space.low, prices, space.high], space.low, space.high)
    curves = Curves(points, -1e3 * np.abs(points - prices) / space.current)
    found = solve(space, curves)
    return solve(space, curves, nodes=None) if found is None else found


def is_possible(space: Space | None) -> bool:
    """Whether any prices obey the limit on the number of changes as well."""
    return space is not None and (space.most_changes is None or nearest(space, space.current) is not None)
