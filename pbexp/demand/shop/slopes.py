"""Three slopes for each item, which say what matters of the matrix of elasticities in far fewer numbers.

They are its elasticity to its own price, its elasticity to all the others' prices together, and what the others gain
when its price rises, relative to its own volume. The first and the last make its profit gradient.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.forms.interface import Assortment
from pbexp.demand.shop.today import Today
from pbexp.demand.shop.zone import elasticity_matrices, probed

KINDS = 3


@dataclass(frozen=True, eq=False)
class Slopes:
    """Each slope is about one of the `items`, and is the sum of the matrix times its `weights`.

    `basis` has for each slope the least change of the matrix that moves it by 1, and the others as little as can be.
    """

    items: Ints
    ranks: Ints
    weights: Floats
    basis: Floats

    @classmethod
    def of(cls, assortment: Assortment) -> Self:
        shares, own = assortment.shares.clip(1e-6), np.eye(len(assortment.shares))
        in_row, in_column, between = own[:, :, None], own[:, None, :], 1 - own
        weights = np.concatenate([in_row * own, in_row * between, in_column * between * shares[:, None] / shares])
        spread = weights * shares**2  # cross effects go by the rival's volume
        gram = np.tensordot(weights, spread, axes=([1, 2], [1, 2]))
        scale = np.sqrt(np.outer(gram.diagonal(), gram.diagonal())).clip(1e-300)
        basis = np.tensordot(np.linalg.pinv(gram / scale, rcond=1e-8, hermitian=True) / scale, spread, 1)
        return cls(np.tile(np.arange(len(own)), KINDS), assortment.ranks, weights, basis)

    def at(self, today: Today) -> tuple[Floats, Floats]:
        """The expected ones at today's prices, and each draw's."""

        def of(units: Floats) -> Floats:
            slopes = np.tensordot(np.nan_to_num(elasticity_matrices(units)), self.weights, axes=([-2, -1], [1, 2]))
            return slopes.clip(-ASSUMED.steepest, ASSUMED.steepest)

        lists = probed(today.doubts.anchor)
        return of(today.smooth.units(lists)), of(today.smooth.drawn_units(lists))

    def matrices(self, changes: Floats) -> Floats:
        return np.tensordot(changes, self.basis, 1)

    def bias(self, common: float, own: float) -> Floats:
        """The covariance of errors that all items' slopes of a kind have in `common`, and of each one's `own`."""
        of_each = own * np.where(np.arange(len(self.items)) < len(self.ranks), 1, ASSUMED.cross_bias)
        return np.asarray(np.kron(np.eye(KINDS), np.full((len(self.ranks),) * 2, common**2)) + np.diag(of_each**2))
