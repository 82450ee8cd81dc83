"""What holds unless the user's own rules say otherwise. Each default gives way as little as it must, the last first:
items that always kept their ratio keep it, a price that the data say nothing about stays, and the rest stay in range.
"""

from collections.abc import Callable

import numpy as np

from pbexp.advice.rules.clauses import Link
from pbexp.advice.rules.nearest import is_possible, nearest
from pbexp.advice.rules.relation import Relation
from pbexp.advice.rules.shelf import Shelf
from pbexp.advice.rules.space import Space
from pbexp.common.arrays import Bools, Floats, Ints

REACH = 0.15  # of the current price


def usual_range(shelf: Shelf) -> tuple[Floats, Floats]:
    low = np.clip(shelf.seen_low, (1 - REACH) * shelf.current, shelf.current)
    return low, np.clip(shelf.seen_high, shelf.current, (1 + REACH) * shelf.current)


def with_ties(shelf: Shelf, loose: Space, adding: Callable[[list[Link]], Space | None]) -> tuple[Space, Ints]:
    """The space with as many ties as it can bear, and each item's leader: the cheapest that it is tied to."""

    def tied(leaders: Ints) -> Space | None:
        followers = np.flatnonzero(leaders != np.arange(len(leaders))).tolist()
        space = adding([_tie(j, int(leaders[j]), loose) for j in followers]) if followers else loose
        return space if space is loose or is_possible(space) else None

    order = np.argsort(shelf.current, kind="stable")
    _, firsts, group = np.unique(shelf.groups[order], return_index=True, return_inverse=True)
    leaders = order[firsts][group][np.argsort(order)]
    if space := tied(leaders):
        return space, leaders
    space, leaders = loose, np.arange(len(order))
    for place, j in enumerate(order):
        for leader in (i for i in order[:place] if leaders[i] == i and shelf.groups[i] == shelf.groups[j]):
            if found := tied(trial := np.where(np.arange(len(order)) == j, leader, leaders)):
                space, leaders = found, trial
                break
    return space, leaders


def _tie(follower: int, leader: int, space: Space) -> Link:
    ratio = space.current[follower] / space.current[leader]
    slack = 0.0 if abs(ratio - 1) < 1e-9 else space.grid.widest_gap / 2
    return Link(None, "", Relation(follower, "=", leader, ratio if slack else 1.0), slack)


def narrowed(space: Space, fixed: Bools, low: Floats, high: Floats) -> Space:
    """The part of a space in which `fixed` prices stay and the others are from `low` to `high`, or nearest to that."""
    part = _in_range(_pinned(space, fixed), low, high)
    if is_possible(part):
        return part
    needed = nearest(space, space.current)  # few changes must then be large ones
    assert needed is not None
    low, high = np.minimum(part.low, needed), np.maximum(part.high, needed)
    return space.within(np.where(fixed, needed, low), np.where(fixed, needed, high)) or space


def _pinned(space: Space, fixed: Bools) -> Space:
    """All at once if they can be, or else one by one."""
    items = np.arange(len(fixed))
    for some in (fixed, *(items == j for j in items[fixed])) if fixed.any() else ():
        price = space.rounded(space.current)
        space = space.within(np.where(some, price, 0), np.where(some, price, np.inf)) or space
        if (space.low == space.high)[fixed].all():
            break
    return space


def _in_range(space: Space, low: Floats, high: Floats) -> Space:
    low, high = np.clip(low, space.low, space.high), np.clip(high, space.low, space.high)
    between_points, closest = space.up(low) > space.down(high), space.rounded((low + high) / 2)
    low, high = np.where(between_points, closest, low), np.where(between_points, closest, high)
    return space.within(low, np.maximum(high, space.raised(low))) or space
