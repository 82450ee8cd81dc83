"""Markets whose demand is any function of the prices, and the search for their best prices."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Floats
from pbexp.demand.linear.model import Optimum
from pbexp.markets.linear import USUAL_PRICE
from pbexp.markets.truth import share_of

UnitsAt: TypeAlias = Callable[[Floats], Floats]  # the expected units, k × m, at k × m prices

STARTS = 32
STEPS = np.linspace(-1, 1, 33)  # the moves that one price tries, as shares of its reach
REACHES = (1, 1, 1, 1 / 8, 1 / 64, 1 / 512)  # of the range, in one pass over the items after another
NUDGE = 1e-6  # of a price, for a slope


def curved(m: int, rng: RandomState) -> UnitsAt:
    """S-shaped demand. Item j sells V σ(k (r − p) + Σ c (q − 0.8)), where q are the other items' prices."""
    most, steepness, midpoint = rng.uniform(5, 15, m), rng.uniform(8, 14, m), rng.uniform(0.7, 1.05, m)
    cross = rng.uniform(0, 2, (m, m)) * ~np.eye(m, dtype=bool)

    def units(prices: Floats) -> Floats:
        appeal = steepness * (midpoint - prices) + np.einsum("tk,jk->tj", prices - USUAL_PRICE, cross)
        return most / (1 + np.exp(-appeal))

    return units


@dataclass(frozen=True, eq=False)
class CurvedTruth:
    """The true `units` at any rows of prices, and each item's feasible range."""

    units: UnitsAt
    p_min: Floats
    p_max: Floats

    def revenue(self, prices: Floats) -> float:
        return float(self._revenues(np.asarray(prices)[None])[0])

    @cached_property
    def optimum(self) -> Optimum:
        """The best feasible prices that a search from many starts finds. Nothing proves that they are the best."""
        return self._best_within(self.p_min, self.p_max)

    def relative_revenue(self, prices: Floats, p_min: Floats, p_max: Floats) -> float:
        """The true revenue of `prices`, over the most that can be earned within the limits (Eq. 21)."""
        return share_of(self._best_within(p_min, p_max).value, self.revenue(prices))

    def _revenues(self, prices: Floats) -> Floats:
        return (self.units(prices) * prices).sum(axis=1)

    def _best_within(self, low: Floats, high: Floats) -> Optimum:
        """Every method is measured by this, so it shares no code with the search that they use."""
        scanned = self._scanned(low, high)
        prices = max(scanned, self._polished(scanned, low, high), key=self.revenue)
        return Optimum(prices, self.revenue(prices), "local")

    def _scanned(self, low: Floats, high: Floats) -> Floats:
        """From each start, one price after another moves to the best point of a grid. This copes with kinks."""
        m = len(low)
        points = RandomState(0).uniform(low, high, (STARTS, m))
        for reach, j in product(REACHES, range(m)):
            tried = np.repeat(points[:, None], len(STEPS), axis=1)
            tried[..., j] = np.clip(tried[..., j] + reach * STEPS * (high[j] - low[j]), low[j], high[j])
            revenues = self._revenues(tried.reshape(-1, m)).reshape(STARTS, -1)
            points = tried[np.arange(STARTS), revenues.argmax(axis=1)]
        return points[self._revenues(points).argmax()]

    def _polished(self, start: Floats, low: Floats, high: Floats) -> Floats:
        """All prices move at once, which follows a ridge where single moves only creep."""
        from scipy.optimize import minimize  # slow to import

        m, size = len(start), abs(self.revenue(start)) or 1.0

        def loss_and_slopes(prices: Floats) -> tuple[float, Floats]:
            above, below = (np.clip(prices + nudge * np.eye(m), low, high) for nudge in (NUDGE, -NUDGE))
            losses = -self._revenues(np.vstack([prices, above, below])) / size
            return losses[0], (losses[1 : m + 1] - losses[m + 1 :]) / np.diag(above - below).clip(NUDGE)

        limits = np.column_stack([low, high])
        return minimize(loss_and_slopes, start, jac=True, method="L-BFGS-B", bounds=limits, tol=1e-13).x
