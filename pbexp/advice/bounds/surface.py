"""Amounts that depend on prices, as a sum over the items near one list.

Profit is a sum over the items plus small cross terms. Here those are replaced by the most that they can take away, so
the worst list in a box is found item by item, and not among its 2ᵐ corners.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from pbexp.common.arrays import Floats, Ints

Amounts: TypeAlias = Callable[[Floats], Floats]  # from lists × items of prices to rows × lists of amounts

FLOOR, CEILING = 0, 1  # the ends of an item's range
SIGNS = np.array([-1.0, 1.0])  # the direction of each
NEAR = 0.04  # in logs of a price: about where most ends come to lie, and so where the parabolas are exact
PROBE = 0.02  # likewise, for the cross terms
BATCH_CELLS = 200_000  # amounts × lists × items at a time, to bound the memory


@dataclass(frozen=True, eq=False)
class Surface:
    """Some rows of amounts, such as each draw's gain, which have these values `at_list`.

    Moving one price by a distance d, in logs, towards one of its ends adds at least slope · d + bend · d², whatever
    the other prices do. `slopes` and `bends` are end × item × row.
    """

    at_list: Floats
    slopes: Floats
    bends: Floats

    @classmethod
    def around(cls, prices: Floats, reach: Floats, amounts: Amounts, typical: Amounts) -> Self:
        """Each parabola passes through the true amounts near the list and at the end's `reach` (end × item).

        The cross terms are those of the `typical` amounts, which are cheaper, and have one row or as many.
        """
        at_list = amounts(prices[None])[:, 0]
        ends, items = np.nonzero(reach)
        far = reach[ends, items]
        near = np.minimum(far / 2, NEAR)

        def added(distances: Floats) -> Floats:
            lists = _moved(prices, items, SIGNS[ends] * distances)
            return ((_in_batches(amounts, lists, len(at_list)) - at_list[:, None]) / distances).T

        slopes, bends = np.zeros((2, *reach.shape, len(at_list)))
        if items.size:
            near_chords, far_chords = added(near), added(far)
            bends[ends, items] = (far_chords - near_chords) / (far - near)[:, None]
            slopes[ends, items] = near_chords - bends[ends, items] * near[:, None]
            movable = np.unique(items)
            bends[:, movable] += _cross_bends(prices, movable, typical)
        return cls(at_list, slopes, bends)

    def worst(self, end: int, item: int, distance: float) -> Floats:
        """The least that each row gains by any move of this price, up to so far towards this end: 0, or a loss."""
        slope, bend = self.slopes[end, item], self.bends[end, item]
        reached = np.where(bend > 0, (-slope / (2 * bend.clip(1e-300))).clip(0, distance), distance)
        return np.minimum(reached * (slope + bend * reached), 0)

    def without_direction(self) -> Self:
        """For a model that may be wrong about which way pays: each way then loses what either is thought to change."""
        slopes, bends = (-np.abs(each).max(axis=0, keepdims=True).repeat(2, 0) for each in (self.slopes, self.bends))
        return replace(self, slopes=slopes, bends=bends)

    def rows(self, which: Ints) -> Self:
        return type(self)(self.at_list[which], self.slopes[..., which], self.bends[..., which])


def _moved(prices: Floats, items: Ints, steps: Floats | float) -> Floats:
    """One list for each of the `items`, with its price moved by its step in logs."""
    lists = np.tile(prices, (len(items), 1))
    lists[np.arange(len(items)), items] *= np.exp(steps)
    return lists


def _in_batches(amounts: Amounts, lists: Floats, rows: int) -> Floats:
    batches = min(-(-rows * lists.size // BATCH_CELLS), len(lists))
    return np.concatenate([amounts(some) for some in np.array_split(lists, batches)], axis=1)


def _cross_bends(prices: Floats, items: Ints, amounts: Amounts) -> Floats:
    """As item × row, bends b such that the cross terms ½ Σ C[j,k] x[j] x[k] are at least Σ b x², whatever the moves x.

    With s the sums of the rows of |C|, and λ the least eigenvalue of C[j,k] / √(s[j] s[k]), b = ½ λ s will do. Some
    moves reach that bound if there are two items, or many alike.
    """
    at_list, singly = amounts(prices[None]), _moved(prices, items, PROBE)
    cross = np.zeros((len(at_list), len(items), len(items)))
    alone = amounts(singly)
    for j, moved in enumerate(singly[1:], 1):
        together = amounts(_moved(moved, items[:j], PROBE))
        cross[:, j, :j] = cross[:, :j, j] = (together - alone[:, :j] - alone[:, [j]] + at_list) / PROBE**2
    sums = np.abs(cross).sum(axis=2)
    scales = np.sqrt(np.where(sums > 0, sums, 1))
    least = np.linalg.eigvalsh(cross / scales[:, :, None] / scales[:, None, :])[:, :1]
    return (least * sums / 2).T
