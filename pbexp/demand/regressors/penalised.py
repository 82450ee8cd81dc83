"""Ridge and lasso regression of each item's units on all prices.

Prices and units are standardised first, so that one penalty suits every item, in any currency.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.model import Demand

# From next to least squares, to where little is left of any slope.
PENALTIES = {"ridge": np.geomspace(1e-4, 10, 21), "lasso": np.geomspace(1e-4, 1, 21)}


@dataclass(frozen=True, eq=False)
class PenalisedFit:
    """Minimises half the mean squared error plus `penalty` times half the slopes' squares (ridge) or their sizes."""

    line: Fit
    kind: str
    penalty: float

    @cached_property
    def demand(self) -> Demand:
        return self._fitted(np.ones(self.line.history.n))

    def refit(self, weights: Floats) -> tuple[Demand, Bools]:
        """As `Fit.refit`."""
        return Demand.stacked([self._fitted(counts) for counts in weights]), self.line.refit(weights)[1]

    def _fitted(self, counts: Floats) -> Demand:
        from sklearn.linear_model import Lasso, Ridge

        line, rows = self.line, np.repeat(np.arange(len(counts)), counts.astype(np.int64))
        prices, units = line.history.prices, line.adjusted_units
        per_price = line.varying / np.where(line.varying, prices.std(axis=0), 1)
        unit_spreads = spreads_of(units)
        if self.kind == "ridge":
            regressor = Ridge(self.penalty * len(rows))
        else:
            regressor = Lasso(self.penalty, precompute=True, max_iter=100_000, tol=1e-8)
        regressor.fit(prices[rows] * per_price, units[rows] / unit_spreads)
        slopes = regressor.coef_.reshape(len(per_price), -1) * np.outer(unit_spreads, per_price)
        return Demand(units[rows].mean(axis=0) - slopes @ prices[rows].mean(axis=0), slopes)


def spreads_of(units: Floats) -> Floats:
    """Each item's standard deviation, or 1 where its sales never change."""
    return np.where(np.ptp(units, axis=0) > 0, units.std(axis=0), 1.0)
