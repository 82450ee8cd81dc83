"""Coordinates in which the errors of least-squares slopes are independent.

A slope is first made unit-free: the change in an item's sales, in standard deviations of those sales, for a relative
change in a price. The errors' covariance is then the Kronecker product of the items' residual covariance and the
prices' inverse moments. So it is diagonal once items and prices are each rotated to their eigenvectors.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.linear.fit import Fit


@dataclass(frozen=True, eq=False)
class Frame:
    """`unit` is the slope that counts as 1, for each item and price. A price that never changed has no axis.

    `observed` is the least-squares slopes in these coordinates, and `noise` the variance of each coordinate's error.
    """

    unit: Floats
    item_axes: Floats
    price_axes: Floats
    observed: Floats
    noise: Floats

    @classmethod
    def of(cls, fit: Fit, noise_covariance: Floats) -> Self:
        units, varying = fit.history.units, fit.varying
        spreads = units.std(axis=0)
        spreads[np.ptp(units, axis=0) == 0] = np.inf  # such an item has no slopes and no noise
        per_unit = fit.mean_prices / spreads[:, None]
        unit = np.divide(1, per_unit, out=np.zeros_like(per_unit), where=per_unit > 0)

        item_noise, item_axes = np.linalg.eigh(noise_covariance / np.outer(spreads, spreads))
        inverse_moments = fit.slope_covariance * np.outer(fit.mean_prices, fit.mean_prices)
        price_noise, varying_axes = np.linalg.eigh(inverse_moments[np.ix_(varying, varying)])
        price_axes = np.eye(len(varying))[:, varying] @ varying_axes

        observed = item_axes.T @ (fit.slopes * per_unit) @ price_axes
        noise = np.outer(item_noise.clip(0), price_noise.clip(0))
        return cls(unit, item_axes, price_axes, observed.ravel(), noise.ravel())

    def rotate(self, matrices: Floats) -> Floats:
        """The coordinates of a matrix of unit-free slopes, or of each in a stack."""
        return (self.item_axes.T @ matrices @ self.price_axes).reshape(*matrices.shape[:-2], -1)

    def of_own_slopes(self, items: Bools) -> Floats:
        """For each chosen item, the coordinates of a matrix that is zero but for a 1 as its own slope."""
        return (self.item_axes[items, :, None] * self.price_axes[items, None, :]).reshape(items.sum(), -1)

    def to_slopes(self, coordinates: Floats) -> Floats:
        """Back to a matrix of slopes in the data's units, or to a stack of them."""
        matrices = coordinates.reshape(*coordinates.shape[:-1], len(self.item_axes), -1)
        return self.item_axes @ matrices @ self.price_axes.T * self.unit
