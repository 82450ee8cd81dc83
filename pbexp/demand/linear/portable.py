"""Least squares with the same last digits on every processor, for the sweeps.

The cross-validation search is chaotic, so those digits decide where it ends. `Fit` leaves them to BLAS.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.linear.fit import BLIND, RIDGE, Fit
from pbexp.demand.linear.model import Demand
from pbexp.sales.history import History
from pbexp.solver import regression

MOST_ITEMS = 12  # with more, BLAS is much faster
WELL_DETERMINED = 1e8  # the most that a slope's variance, times its price's sum of squares, may be


@dataclass(frozen=True, eq=False)
class PortableFit(Fit):
    """`variables` are those of `solver.regression`: a constant, the prices and the units, made orthonormal."""

    variables: Floats

    @cached_property
    def demand(self) -> Demand:
        return Demand(-self.variables[self.history.m + 1 :, self.history.n], self.slopes)

    def refit(self, weights: Floats) -> tuple[Demand, Bools]:
        changes, variances = regression.refit(self.variables, weights, RIDGE)
        determined = np.abs(variances[:, 1:]) <= BLIND * (self.to_slopes**2).sum(axis=0)
        return Demand(self.demand.intercepts + changes[..., 0], self.slopes + changes[..., 1:]), ~determined


def portable_fit(history: History) -> Fit:
    """A `PortableFit`, if the items are few and their prices move freely. Any other history is left to `Fit`."""
    n, m = history.prices.shape
    size = m + 1
    if m > MOST_ITEMS or n <= size:
        return Fit.of(history)
    variables = np.eye(size + m, n + size, n)  # each regressor's recipe is itself
    values, price_recipes = variables[:, :n], variables[:, n + 1 :]
    values[0], values[1:size], values[size:] = 1, history.prices.T, history.units.T
    means = values.sum(axis=1) / n
    mean_prices, mean_units = means[1:size], means[size:]

    regression.orthonormalise(variables, n)
    to_slopes, slopes = price_recipes[1:size], -price_recipes[size:]
    if not (((to_slopes * mean_prices) ** 2).sum(axis=0) < WELL_DETERMINED / n).all():
        return Fit.of(history)
    basis, residuals = values[:size].T, values[size:].T
    return PortableFit(
        history, mean_prices, mean_units, np.full(m, True), basis, to_slopes, slopes, residuals, variables
    )
