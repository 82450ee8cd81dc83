"""What a lasting change of prices would really do in a shop."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pbexp.common.arrays import Floats

REACH = 0.15
# The share of history's effect that a lasting change has, for one item against the others and for the whole range.
LASTING = {"full": (1.0, 1.0), "less": (0.85, 0.6), "least": (0.7, 0.35)}
_STEP = 1e-5
_SAMPLES, _STARTS = 256, 3


@dataclass(frozen=True, eq=False)
class ShopTruth:
    """`units` are those of all stores in an average period at today's level of demand, with no discount or sell-out.

    Every function of prices takes items on the last axis, and any axes before it.
    """

    current: Floats
    costs: Floats
    units: Callable[[Floats], Floats]

    @property
    def lower(self) -> Floats:
        return (1 - REACH) * self.current

    @property
    def upper(self) -> Floats:
        return (1 + REACH) * self.current

    def earnings(self, prices: Floats) -> Floats:
        return ((prices - self.costs) * self.units(prices)).sum(axis=-1)

    def gain(self, prices: Floats) -> Floats:
        """The share by which profit exceeds that at the current prices."""
        return self.earnings(prices) / self.earnings(self.current) - 1

    def attenuated(self, for_item: float, for_range: float) -> "ShopTruth":
        """The same shop, if customers answer only these shares of a change from the current prices.

        The range's change is the mean of the items' log changes, weighted by revenue. The rest is each item's own.
        """
        if for_item == for_range == 1:
            return self
        revenues = self.current * self.units(self.current)

        def units(prices: Floats) -> Floats:
            changes = np.log(prices / self.current)
            common = (changes @ revenues / revenues.sum())[..., None]
            return self.units(self.current * np.exp(for_range * common + for_item * (changes - common)))

        return replace(self, units=units)

    @property
    def elasticities(self) -> Floats:
        """At the current prices. Row j is item j's sales."""
        return slopes(self.units, self.current).T * self.current / self.units(self.current)[:, None]

    @cached_property
    def best(self) -> Floats:
        """The most profitable prices within reach: climbs from the middle, both ends, and the best of a sample."""
        from scipy.optimize import minimize

        def loss(factors: Floats) -> Floats:
            return -self.gain(factors * self.current)

        m = len(self.current)
        sample = 1 + REACH * np.random.RandomState(0).uniform(-2, 2, (_SAMPLES, m)).clip(-1, 1)  # half lie on a limit
        starts = [*(np.full(m, 1 + end) for end in (0, -REACH, REACH)), *sample[loss(sample).argsort()[:_STARTS]]]
        limits = [(1 - REACH, 1 + REACH)] * m
        climbs = [minimize(loss, start, jac=lambda at: slopes(loss, at), bounds=limits, tol=1e-10) for start in starts]
        return min(climbs, key=lambda climb: climb.fun).x * self.current


def slopes(function: Callable[[Floats], Floats], prices: Floats) -> Floats:
    """Row j is the function's derivative by price j."""
    steps = _STEP * np.eye(len(prices))
    above, below = function(np.stack([prices + steps, prices - steps]))
    return (above - below) / (2 * _STEP)
