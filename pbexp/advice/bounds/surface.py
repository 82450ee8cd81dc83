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
NEAR = 0.04  # in logs of a price: about where most ends come to lie, and so where each draw is asked
PROBE = 0.02  # likewise, for the cross terms
BATCH_CELLS = 200_000  # rows × lists × items at a time, to bound the memory


@dataclass(frozen=True, eq=False)
class Surface:
    """Some rows of amounts, such as each draw's gain, which have these values `at_list`.

    Each end of each item has a ladder of prices, at these `distances` from the list in logs (end × item × rung). At
    each rung one price adds at least its `typical` amounts (end × item × rung × row, where one row may stand for all),
    whatever the other prices do.

    Draws are many, so they are asked at only two `knots`, one near the list and one at the last rung. Their
    `departures` from the typical amount there (knot × end × item × row) are joined by straight lines.
    """

    at_list: Floats
    distances: Floats
    typical: Floats
    knots: Floats | None = None
    departures: Floats | None = None
    has_direction: bool = True

    @classmethod
    def around(cls, prices: Floats, ladders: Floats, typical: Amounts, drawn: Amounts | None = None) -> Self:
        """`ladders` are end × item × rung, from the list outwards. A ladder with fewer rungs repeats some."""
        moves = np.log(ladders / prices[:, None])
        at_list, added = _added(typical, prices, moves)
        movable = np.flatnonzero(moves.any(axis=(0, 2)))
        bends = np.zeros((len(prices), len(at_list)))
        if movable.size:
            bends[movable] = _cross_bends(prices, movable, typical)
        surface = cls(at_list, np.abs(moves), added + moves[..., None] ** 2 * bends[:, None])
        if drawn is None:
            return surface
        far = moves[..., -1]
        knots = np.stack([np.sign(far) * np.minimum(np.abs(far) / 2, NEAR), far], axis=-1)
        at_list, in_draws = _added(drawn, prices, knots)
        departures = in_draws - _added(typical, prices, knots)[1]
        by_knot = np.abs(knots).transpose(2, 0, 1), departures.transpose(2, 0, 1, 3)
        return cls(at_list, surface.distances, surface.typical, *by_knot)

    def added(self, end: int, item: int, rung: int) -> Floats:
        """The least that each row gains if this price alone moves to this rung."""
        amounts = self.typical[end, item, rung]
        if self.knots is not None and self.departures is not None:
            distance, (near, far) = self.distances[end, item, rung], self.knots[:, end, item].tolist()
            at_near, at_far = self.departures[:, end, item]
            if distance <= near:
                amounts = amounts + at_near * (distance / near)
            else:
                amounts = amounts + at_near + (at_far - at_near) * ((distance - near) / (far - near))
        return amounts if self.has_direction else -np.abs(amounts)

    def without_direction(self) -> Self:
        """For a model that may be wrong about which way pays: a move then loses whatever it is thought to change."""
        return replace(self, has_direction=False)

    @property
    def oddness(self) -> Floats:
        """For each draw, how far below the typical amount it can fall near the list."""
        assert self.departures is not None
        return -self.departures[0].min(axis=0).sum(axis=0)

    def draws(self, which: Ints) -> Self:
        assert self.departures is not None
        return replace(self, at_list=self.at_list[which], departures=self.departures[..., which])


def _added(amounts: Amounts, prices: Floats, moves: Floats) -> tuple[Floats, Floats]:
    """The amounts at the list, and what each of the `moves` (end × item × any) adds to them, with rows last."""
    at_list = amounts(prices[None])[:, 0]
    is_new = np.diff(moves, prepend=0) != 0
    lists = _moved(prices, np.nonzero(is_new)[1], moves[is_new])
    batches = np.array_split(lists, min(-(-len(at_list) * lists.size // BATCH_CELLS), len(lists))) if len(lists) else []
    found = np.hstack([at_list[:, None], *map(amounts, batches)]).T - at_list
    return at_list, found[is_new.cumsum().reshape(moves.shape) * (moves != 0)]


def _moved(prices: Floats, items: Ints, steps: Floats | float) -> Floats:
    """One list for each of the `items`, with its price moved by its step in logs."""
    lists = np.tile(prices, (len(items), 1))
    lists[np.arange(len(items)), items] *= np.exp(steps)
    return lists


def _cross_bends(prices: Floats, items: Ints, amounts: Amounts) -> Floats:
    """As item × row, bends b such that the cross terms ½ Σ C[j,k] x[j] x[k] are at least Σ b x², whatever the moves x.

    With s the sums of the rows of |C|, and λ the least eigenvalue of C[j,k] / √(s[j] s[k]), b = ½ λ s will do. Some
    moves reach that bound if there are two items, or many alike.
    """
    at_list, singly = amounts(prices[None]), _moved(prices, items, PROBE)
    alone, (later, earlier) = amounts(singly), np.tril_indices(len(items), -1)
    cross = np.zeros((len(at_list), len(items), len(items)))
    for pairs in np.array_split(np.arange(len(later)), len(later) * len(prices) // BATCH_CELLS + 1):
        if pairs.size:
            j, k = later[pairs], earlier[pairs]
            together = amounts(singly[j] * singly[k] / prices)
            cross[:, j, k] = cross[:, k, j] = (together - alone[:, j] - alone[:, k] + at_list) / PROBE**2
    sums = np.abs(cross).sum(axis=2)
    scales = np.sqrt(np.where(sums > 0, sums, 1))
    least = np.linalg.eigvalsh(cross / scales[:, :, None] / scales[:, None, :])[:, :1]
    return (least * sums / 2).T
