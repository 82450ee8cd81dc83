"""What a trial should cost and bring, from many imagined ones.

Near the current prices, earnings are a parabola in the logs of the prices. Its slopes are the gradients, which a trial
measures.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pbexp.advice.trial.preposterior import Preposterior, normal_draws
from pbexp.advice.verdict import WORTHWHILE
from pbexp.common.arrays import Floats
from pbexp.demand.shop.evidence import Tried
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.near_optimality import MISJUDGED, Gradients, NearOptimal
from pbexp.demand.shop.terms import Coefficients

SHOPS, DRAWS = 60, 100  # imagined shops, and draws from the posterior in each
MOST_GRADIENTS = 900  # shops × items
PROBE = 0.05  # in logs of a price
SWEEPS = 4
SLIGHT = 0.01  # a gain that is surely below this settles that prices should stay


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

    preposterior: Preposterior
    units: Callable[[Floats], Floats]
    shops: Floats

    @classmethod
    def in_history(cls, preposterior: Preposterior, rng: np.random.Generator) -> Self:
        market, steps = preposterior.market, PROBE * np.eye(len(preposterior.free))[preposterior.free]
        lists = market.constraints.shelf.current * np.exp(np.vstack([steps, -steps]))
        rises, falls = np.split(market.drawn_earnings(lists), 2, axis=1)
        gradients = (rises - falls) / (2 * PROBE) / preposterior.earnings / preposterior.revenues
        return cls(preposterior, market.today.units, rng.choice(gradients, _shops(preposterior)))

    @classmethod
    def without_history(cls, preposterior: Preposterior, rng: np.random.Generator) -> Self:
        return cls(
            preposterior, preposterior.uninformed_units, preposterior.uninformed_gradients(_shops(preposterior), rng)
        )

    def earnings(self, prices: Floats) -> Floats:
        return (self.units(prices) * self.preposterior.market.constraints.margins(prices)).sum(axis=-1)

    @cached_property
    def curvature(self) -> Floats:
        """Over today's earnings."""
        free, current = self.preposterior.free, self.preposterior.market.constraints.shelf.current
        steps = PROBE * np.vstack([np.zeros(len(free)), np.eye(len(free))[free]])
        even = np.array(
            [sum(self.earnings(current * np.exp(way * (step + steps))) for way in (1, -1)) for step in steps]
        )
        return (even[1:, 1:] - even[1:, :1] - even[:1, 1:] + even[0, 0]) / (2 * PROBE**2 * self.preposterior.earnings)

    def gains(self, gradients: Floats, changes: Floats) -> Floats:
        """From these log changes of the free prices, as a share of today's earnings."""
        return ((gradients * self.preposterior.revenues + changes @ self.curvature / 2) * changes).sum(axis=-1)

    def after(self, covariance: Floats, reach: Reach, confidence: float, rng: np.random.Generator) -> Outlook:
        """For a trial that leaves the gradients this covariance."""
        guess = self.preposterior.gradients.values
        kept = np.linalg.solve(self.preposterior.prior, covariance).T  # what is left of an error in the first guess
        errors = normal_draws(covariance - kept @ covariance, len(self.shops), rng)
        fitted = self.shops + (guess - self.shops) @ kept.T + errors
        draws = np.array([_cautious(each, covariance, DRAWS, rng) for each in fitted])
        slips = rng.standard_normal((DRAWS, 1)) + rng.standard_normal(draws.shape[1:])
        draws += (draws - 1) * MISJUDGED * Tried.reliance_on_form * slips  # a gradient is 1, less what customers do

        advice = self._best(draws.mean(axis=1), reach)
        gains = self.gains(draws, advice[:, None])
        lower, upper = np.quantile(gains, [0.05, 0.95], axis=1)
        supported = lower >= WORTHWHILE
        ends = np.quantile(np.exp(self._best(draws, reach)), [(1 - confidence) / 2, (1 + confidence) / 2], axis=1)
        won = self.gains(self.shops, advice) * supported
        return Outlook(
            (ends[1] - ends[0]).mean(axis=0), supported.mean(), (~supported & (upper < SLIGHT)).mean(), won.mean()
        )

    def _best(self, gradients: Floats, reach: Reach) -> Floats:
        """The top of each parabola, by moving one group of tied prices at a time."""
        groups = self.preposterior.market.constraints.groups[self.preposterior.free]
        changes = np.broadcast_to(reach.start, gradients.shape).copy()
        for group in np.tile(np.unique(groups), SWEEPS):
            members = groups == group
            changes[..., members] = 0
            pull = self.curvature[members].sum(axis=0)
            slope = gradients[..., members] @ self.preposterior.revenues[members] + changes @ pull
            top = slope / max(-pull[members].sum(), 1e-12)
            changes[..., members] = top.clip(reach.low[members].max(), reach.high[members].min())[..., None]
        return changes


def _shops(preposterior: Preposterior) -> int:
    """Many items average each other out, and take longer."""
    return int(np.clip(MOST_GRADIENTS // preposterior.free.sum(), 6, SHOPS))


def _cautious(fitted: Floats, covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Draws of the gradients as `recommend` would make them: from a model whose only coefficients are the gradients."""
    size = len(fitted)
    posterior = Gaussian(
        fitted, covariance, np.zeros((1, 1)), np.ones((1, 1, 1)), np.zeros((1, 1, size)), size, 0.0, 0.0
    )
    gradients = Gradients(posterior.mean, fitted, Coefficients(np.eye(size), np.zeros((size, 1, 1))), np.arange(0))
    return NearOptimal.of(posterior, gradients).draw(count, rng).shared
