"""Least squares for all items at once, on the whole history and on reweightings of it.

The prices are made orthonormal once. In that basis a resample's or a fold's normal equations are close to the
identity, so they are as accurate as a QR of its rows, at a fraction of the cost.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, counted, listing
from pbexp.demand.linear.model import Demand
from pbexp.sales.history import History

CONSTANT = 1e-9  # a price whose range is a smaller share of its level never changes
COLLINEAR = 1e-5  # the least spread of a combination of standardised prices that tells their effects apart
BLIND = 1e7  # a slope whose variance grows this much under a reweighting is not determined by its rows
RIDGE = 1e-12  # lets a blind reweighting be solved, and so recognised
BLOCK = 2**16  # numbers in a temporary array, so that it stays in the processor's cache


@dataclass(frozen=True, eq=False)
class Fit:
    """A least-squares fit. Prices that never change get no slope.

    `basis` has a constant column and then orthonormal combinations of the centred prices; `to_slopes` turns
    coefficients on the latter into slopes. Any `controls` add columns at its end, and their part is taken out of the
    prices. The model then describes a period with their average values.
    """

    history: History
    mean_prices: Floats
    mean_units: Floats
    varying: Bools
    basis: Floats
    to_slopes: Floats
    slopes: Floats
    residuals: Floats
    controls: Floats | None = field(default=None, kw_only=True)

    @classmethod
    def of(cls, history: History, controls: Floats | None = None) -> Self:
        """Fit a history, or say why it cannot be fitted."""
        n, m = history.n, history.m
        mean_prices, mean_units = history.prices.sum(axis=0) / n, history.units.sum(axis=0) / n
        lowest, highest = history.price_range
        varying = highest - lowest > CONSTANT * mean_prices
        _require_periods(history, int(np.count_nonzero(varying)))
        centred = history.prices[:, varying] - mean_prices[varying]
        lengths = np.sqrt(np.einsum("ij,ij->j", centred, centred))
        centred /= lengths
        left, spreads, right = np.linalg.svd(centred, full_matrices=False)
        if spreads[-1] < COLLINEAR:
            raise _inseparable(history, varying, right[spreads < COLLINEAR])

        to_slopes = np.zeros((len(spreads), m))
        to_slopes[:, varying] = right / spreads[:, None] / lengths
        if controls is not None:
            left, to_slopes = _beside(orthonormal(controls), left, to_slopes, history)
        residuals = history.units - mean_units
        coefficients = left.T @ residuals
        residuals -= (coefficients.T @ left.T).T
        basis = np.empty((n, 1 + len(to_slopes)), order="F")
        basis[:, 0], basis[:, 1:] = n**-0.5, left
        slopes = coefficients.T @ to_slopes
        return cls(history, mean_prices, mean_units, varying, basis, to_slopes, slopes, residuals, controls=controls)

    @cached_property
    def demand(self) -> Demand:
        return self.through_means(self.mean_units, self.slopes)

    @cached_property
    def adjusted_units(self) -> Floats:
        """The units of each period, had its controls been the average ones."""
        if self.controls is None:
            return self.history.units
        return self.demand.units_at(self.history.prices) + self.residuals

    def through_means(self, mean_units: Floats, slopes: Floats) -> Demand:
        """The model, or stack of models, that sells `mean_units` at the average prices."""
        return Demand(mean_units - slopes @ self.mean_prices, slopes)

    def place(self, prices: Floats) -> Floats:
        """The row that `basis` would have for these prices."""
        return np.concatenate([self.basis[0, :1], self.to_slopes @ (prices - self.mean_prices)])

    @property
    def degrees_of_freedom(self) -> int:
        return self.history.n - int(self.basis.shape[1])

    @cached_property
    def r2(self) -> Floats:
        """Each item's in-sample R²; zero where its sales never change."""
        return self.r2_of(self.residuals)

    def r2_of(self, residuals: Floats) -> Floats:
        """Likewise, for a model that leaves these residuals."""
        total = self.history.units.var(axis=0)
        changing = np.ptp(self.history.units, axis=0) > 0
        return 1 - np.divide(residuals.var(axis=0), total, out=np.ones_like(total), where=changing)

    @property
    def slope_covariance(self) -> Floats:
        """The covariance of one item's slopes for each unit of its noise variance."""
        return self.to_slopes.T @ self.to_slopes

    def refit(self, weights: Floats) -> tuple[Demand, Bools]:
        """One fit for each row of `weights`, which says how often each period counts, and their blind prices.

        A price is blind in a fit whose periods do not show it moving on its own. Its slopes there mean nothing.
        """
        size, m = self.basis.shape[1], self.history.m
        moments = self._moments(weights)
        targets = np.zeros((len(weights), size, 2 * m))  # one solve gives the fits and their slopes' variances
        targets[..., :m], targets[:, 1:, m:] = moments[..., size:], self.to_slopes
        solved = np.linalg.solve(moments[..., :size] + RIDGE * np.eye(size), targets)
        changes, variances = solved[..., :m], np.einsum("kij,ij->kj", solved[:, 1:, m:], self.to_slopes)
        blind = np.abs(variances) > BLIND * (self.to_slopes**2).sum(axis=0)
        mean_units = self.mean_units + changes[:, 0] * self.basis[0, 0]
        return self.through_means(mean_units, self.slopes + changes[:, 1:].swapaxes(1, 2) @ self.to_slopes), blind

    def _moments(self, weights: Floats) -> Floats:
        """For each row of weights, the weighted products of the basis with itself and with the residuals."""
        count, (n, size) = len(weights), self.basis.shape
        width = size + self.history.m
        moments = np.zeros((count, size * width))
        stride = max(BLOCK // (min(count, width) * size), 64)
        for start in range(0, n, stride):
            rows = slice(start, start + stride)
            both = np.ascontiguousarray(np.concatenate([self.basis[rows].T, self.residuals[rows].T]))
            if count > width:  # of the three factors, multiply out the two that make the smaller array
                moments += weights[:, rows] @ (both[:size, None] * both).reshape(size * width, -1).T
            else:
                weighted = (weights[:, None, rows] * both[:size]).reshape(count * size, -1)
                moments += (weighted @ both.T).reshape(count, -1)
        return moments.reshape(count, size, width)


def orthonormal(columns: Floats) -> Floats:
    """A basis of what the columns span besides a constant."""
    centred = columns[:, np.ptp(columns, axis=0) > 0]
    centred = centred - centred.mean(axis=0)
    left, spreads, _ = np.linalg.svd(centred / np.linalg.norm(centred, axis=0), full_matrices=False)
    return left[:, spreads > COLLINEAR]


def _beside(controls: Floats, prices: Floats, to_slopes: Floats, history: History) -> tuple[Floats, Floats]:
    """From orthonormal controls and prices, one basis of both, and its `to_slopes`."""
    if history.n < (needed := controls.shape[1] + prices.shape[1] + 2):
        raise InputError(
            f"Too few periods: {history.n:,}, where the prices and the controls take at least {needed:,}. "
            f"Add periods, or leave out a column of {option('control')} with many values."
        )
    left, spreads, right = np.linalg.svd(prices - controls @ (controls.T @ prices), full_matrices=False)
    if (lost := spreads < COLLINEAR).any():
        involved = (np.abs(right[lost] @ to_slopes) * history.prices.std(axis=0)).max(axis=0)
        raise InputError(
            f"The price changes only with the controls for {history.named(involved > 1e-3 * involved.max())}, so their "
            f"effects are not separable. Leave out a column of {option('control')}, or add periods in which the price "
            "moved on its own."
        )
    of_controls = np.zeros((controls.shape[1], history.m))
    return np.hstack([left, controls]), np.vstack([right / spreads[:, None] @ to_slopes, of_controls])


def _require_periods(history: History, slopes: int) -> None:
    if history.n < slopes + 2:
        raise InputError(
            f"Too few periods: {history.n:,}, where fitting the effects of {counted(slopes, 'changing price')} takes "
            f"at least {slopes + 2}, and a useful answer several times that. "
            f"Add periods, or pick fewer items with {option('items')}."
        )
    if not slopes:
        raise InputError(
            f"No price ever changes ({listing(history.items)}), so the data cannot show how sales respond to price. "
            "Add periods in which the prices differed."
        )


def _inseparable(history: History, varying: Bools, null_directions: Floats) -> InputError:
    involved = varying.copy()
    involved[varying] = np.abs(null_directions).max(axis=0) > 1e-3
    return InputError(
        f"The prices of {history.named(involved)} always move together, so their effects are not separable. "
        f"Leave one out with {option('items')}, merge them into one item, or add periods in which they moved apart."
    )
