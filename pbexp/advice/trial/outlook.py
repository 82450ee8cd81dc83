"""What a trial should cost and bring, from many imagined ones.

Near the current prices, earnings are a parabola in the logs of the prices. Its slopes are the gradients, which a trial
measures.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.trial.scope import Scope
from pbexp.common.arrays import Floats

SHOPS, DRAWS = 60, 100  # imagined shops, and draws from the posterior in each
MOST_GRADIENTS = 900  # shops × items
PROBE = 0.05  # in logs of a price
SWEEPS = 4


class Reach(NamedTuple):
    """Log changes of the free prices: those advised today, and the ends of what may be advised after a trial."""

    start: Floats
    low: Floats
    high: Floats


class Outlook(NamedTuple):
    """After a trial: each free item's expected width of the bounds, as a share of its price, the chances that a change
    is `supported` or clearly `needless`, and the `gain` a period from acting on the verdict, as a share of earnings.
    """

    widths: Floats
    supported: float
    needless: float
    gain: float


@dataclass(frozen=True, eq=False)
class Belief:
    """One view of demand: the `units` at any lists of prices, and the free items' true gradients in imagined
    `shops`."""

    scope: Scope
    units: Callable[[Floats], Floats]
    shops: Floats

    @classmethod
    def in_history(cls, scope: Scope, rng: np.random.Generator) -> Self:
        market, steps = scope.market, PROBE * np.eye(len(scope.free))[scope.free]
        lists = market.constraints.shelf.current * np.exp(np.vstack([steps, -steps]))
        rises, falls = np.split(market.drawn_earnings(lists), 2, axis=1)
        gradients = (rises - falls) / (2 * PROBE) / scope.earnings / scope.revenues
        return cls(scope, market.today.units, rng.choice(gradients, _shops(scope)))

    @classmethod
    def without_history(cls, scope: Scope, rng: np.random.Generator) -> Self:
        return cls(
            scope, scope.preposterior.uninformed_units, scope.preposterior.uninformed_gradients(_shops(scope), rng)
        )

    def earnings(self, prices: Floats) -> Floats:
        return (self.units(prices) * self.scope.market.constraints.margins(prices)).sum(axis=-1)

    @cached_property
    def curvature(self) -> Floats:
        """Over today's earnings."""
        free, current = self.scope.free, self.scope.market.constraints.shelf.current
        steps = PROBE * np.vstack([np.zeros(len(free)), np.eye(len(free))[free]])
        even = np.array(
            [sum(self.earnings(current * np.exp(way * (step + steps))) for way in (1, -1)) for step in steps]
        )
        return (even[1:, 1:] - even[1:, :1] - even[:1, 1:] + even[0, 0]) / (2 * PROBE**2 * self.scope.earnings)

    def gains(self, gradients: Floats, changes: Floats) -> Floats:
        """From these log changes of the free prices, as a share of today's earnings."""
        return ((gradients * self.scope.revenues + changes @ self.curvature / 2) * changes).sum(axis=-1)

    def after(self, covariance: Floats, reach: Reach, confidence: float, rng: np.random.Generator) -> Outlook:
        """For a trial that leaves the gradients this covariance."""
        draws = self.scope.preposterior.posterior_draws(self.shops, covariance, DRAWS, rng)

        advice = self._best(draws.mean(axis=1), reach)
        gains = self.gains(draws, advice[:, None])
        lower, upper = np.quantile(gains, THRESHOLDS.interval, axis=1)
        supported = lower >= THRESHOLDS.worthwhile
        ends = np.quantile(np.exp(self._best(draws, reach)), [(1 - confidence) / 2, (1 + confidence) / 2], axis=1)
        won = self.gains(self.shops, advice) * supported
        return Outlook(
            (ends[1] - ends[0]).mean(axis=0),
            supported.mean(),
            (~supported & (upper < THRESHOLDS.slight)).mean(),
            won.mean(),
        )

    def _best(self, gradients: Floats, reach: Reach) -> Floats:
        """The top of each parabola, by moving one group of tied prices at a time."""
        groups = self.scope.market.constraints.groups[self.scope.free]
        changes = np.broadcast_to(reach.start, gradients.shape).copy()
        for group in np.tile(np.unique(groups), SWEEPS):
            members = groups == group
            changes[..., members] = 0
            pull = self.curvature[members].sum(axis=0)
            slope = gradients[..., members] @ self.scope.revenues[members] + changes @ pull
            top = slope / max(-pull[members].sum(), 1e-12)
            changes[..., members] = top.clip(reach.low[members].max(), reach.high[members].min())[..., None]
        return changes


def _shops(scope: Scope) -> int:
    """Many items average each other out, and take longer."""
    return int(np.clip(MOST_GRADIENTS // scope.free.sum(), 6, SHOPS))
