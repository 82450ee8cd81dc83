"""Doubt that grows with the distance from the prices that were seen to last.

Within those prices the forms are held by the data. Beyond them any form is a guess, and the ways in which it fails are
one-sided: as a price rises, customers find other shops ever faster, and as it falls, there are ever fewer left to win.
So each draw bends demand there by an amount of its own. That is nil in half of them, and in the expected units.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.assumptions import ASSUMED


@dataclass(frozen=True, eq=False)
class Distance:
    """The forms are trusted for changes of each item's log price from `lowest` to `highest`.

    Each draw's elasticity steepens by its entry of `bends` for each unit of log price above that. Changes are measured
    from today's prices, and the draws are on the first of three axes.
    """

    lowest: Floats
    highest: Floats
    bends: Floats

    @classmethod
    def of(cls, lasted: Floats, counted: Bools, scores: Floats) -> Self:
        """With a draw for each normal score. `lasted` are past log prices over today's, as period × store × item.

        The ends are those of the average store. That one store is always dearer than the others shows nothing.
        """
        stores = counted.any(axis=0)

        def highest(logs: Floats) -> Floats:
            by_store = np.where(stores, logs.max(axis=0, where=counted, initial=-np.inf), 0)
            return (by_store.sum(axis=0) / stores.sum(axis=0).clip(1)).clip(0) + ASSUMED.near

        return cls(-highest(-lasted), highest(lasted), ASSUMED.bend_sd * scores.clip(0)[:, None, None])

    def including(self, changes: Floats) -> Self:
        """With these lists of changes seen to last too, as those of an experiment were."""
        lowest, highest = changes.min(axis=0) - ASSUMED.near, changes.max(axis=0) + ASSUMED.near
        return replace(self, lowest=np.minimum(self.lowest, lowest), highest=np.maximum(self.highest, highest))

    def unfelt(self, changes: Floats) -> Floats:
        """The part of a cut below the lowest price that wins nobody, in logs. Each further step wins fewer."""
        below = (self.lowest - changes).clip(0)
        return below - below / (1 + self.bends * below / (2 * abs(ASSUMED.elasticity.mean)))

    def kept(self, changes: Floats) -> Floats:
        """The share of the form's units that is left above the highest price. The others go to other shops."""
        return np.exp(-self.bends * (changes - self.highest).clip(0) ** 2 / 2)

    def lost_per_bend(self, changes: Floats) -> Floats:
        """On either side, the share of a typical item's units that a bend of 1 costs, to first order."""
        return (changes - changes.clip(self.lowest, self.highest)) ** 2 / 2
