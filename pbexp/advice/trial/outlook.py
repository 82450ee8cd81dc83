"""What a trial should cost and bring, from many imagined ones.

Near the current prices, earnings are a parabola in the logs of the prices. Its slopes are the tilts, which a trial
measures.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from pbexp.advice.trial.rehearsal import Rehearsal, normal_draws
from pbexp.advice.verdict import WORTHWHILE
from pbexp.common.arrays import Floats
from pbexp.demand.shop.caution import MISJUDGED, Cautious, Tilts
from pbexp.demand.shop.evidence import Tried
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.terms import Coefficients

SHOPS, DRAWS = 60, 100  # imagined shops, and draws from the posterior in each
MOST_TILTS = 900  # shops × items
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
    """One view of demand: the `units` at any lists of prices, and the free items' true tilts in imagined `shops`."""

    rehearsal: Rehearsal
    units: Callable[[Floats], Floats]
    shops: Floats

    @classmethod
    def in_history(cls, rehearsal: Rehearsal, rng: np.random.Generator) -> Self:
        market, steps = rehearsal.market, PROBE * np.eye(len(rehearsal.free))[rehearsal.free]
        lists = market.constraints.shelf.current * np.exp(np.vstack([steps, -steps]))
        rises, falls = np.split(market.drawn_earnings(lists), 2, axis=1)
        tilts = (rises - falls) / (2 * PROBE) / rehearsal.earnings / rehearsal.revenues
        return cls(rehearsal, market.today.units, rng.choice(tilts, _shops(rehearsal)))

    @classmethod
    def without_history(cls, rehearsal: Rehearsal, rng: np.random.Generator) -> Self:
        return cls(rehearsal, rehearsal.uninformed_units, rehearsal.uninformed_tilts(_shops(rehearsal), rng))

    def earnings(self, prices: Floats) -> Floats:
        return (self.units(prices) * self.rehearsal.market.constraints.margins(prices)).sum(axis=-1)

    @cached_property
    def curvature(self) -> Floats:
        """Over today's earnings."""
        free, current = self.rehearsal.free, self.rehearsal.market.constraints.shelf.current
        steps = PROBE * np.vstack([np.zeros(len(free)), np.eye(len(free))[free]])
        even = np.array(
            [sum(self.earnings(current * np.exp(way * (step + steps))) for way in (1, -1)) for step in steps]
        )
        return (even[1:, 1:] - even[1:, :1] - even[:1, 1:] + even[0, 0]) / (2 * PROBE**2 * self.rehearsal.earnings)

    def gains(self, tilts: Floats, changes: Floats) -> Floats:
        """From these log changes of the free prices, as a share of today's earnings."""
        return ((tilts * self.rehearsal.revenues + changes @ self.curvature / 2) * changes).sum(axis=-1)

    def after(self, covariance: Floats, reach: Reach, confidence: float, rng: np.random.Generator) -> Outlook:
        """For a trial that leaves the tilts this covariance."""
        guess = self.rehearsal.tilts.values
        kept = np.linalg.solve(self.rehearsal.prior, covariance).T  # what is left of an error in the first guess
        errors = normal_draws(covariance - kept @ covariance, len(self.shops), rng)
        fitted = self.shops + (guess - self.shops) @ kept.T + errors
        draws = np.array([_cautious(each, covariance, DRAWS, rng) for each in fitted])
        slips = rng.standard_normal((DRAWS, 1)) + rng.standard_normal(draws.shape[1:])
        draws += (draws - 1) * MISJUDGED * Tried.reliance_on_shape * slips  # a tilt is 1, less what customers do

        advice = self._best(draws.mean(axis=1), reach)
        gains = self.gains(draws, advice[:, None])
        lower, upper = np.quantile(gains, [0.05, 0.95], axis=1)
        supported = lower >= WORTHWHILE
        ends = np.quantile(np.exp(self._best(draws, reach)), [(1 - confidence) / 2, (1 + confidence) / 2], axis=1)
        won = self.gains(self.shops, advice) * supported
        return Outlook(
            (ends[1] - ends[0]).mean(axis=0), supported.mean(), (~supported & (upper < SLIGHT)).mean(), won.mean()
        )

    def _best(self, tilts: Floats, reach: Reach) -> Floats:
        """The top of each parabola, by moving one group of tied prices at a time."""
        groups = self.rehearsal.market.constraints.groups[self.rehearsal.free]
        changes = np.broadcast_to(reach.start, tilts.shape).copy()
        for group in np.tile(np.unique(groups), SWEEPS):
            members = groups == group
            changes[..., members] = 0
            pull = self.curvature[members].sum(axis=0)
            slope = tilts[..., members] @ self.rehearsal.revenues[members] + changes @ pull
            top = slope / max(-pull[members].sum(), 1e-12)
            changes[..., members] = top.clip(reach.low[members].max(), reach.high[members].min())[..., None]
        return changes


def _shops(rehearsal: Rehearsal) -> int:
    """Many items average each other out, and take longer."""
    return int(np.clip(MOST_TILTS // rehearsal.free.sum(), 6, SHOPS))


def _cautious(fitted: Floats, covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Draws of the tilts as `recommend` would make them: from a model whose only coefficients are the tilts."""
    size = len(fitted)
    posterior = Gaussian(
        fitted, covariance, np.zeros((1, 1)), np.ones((1, 1, 1)), np.zeros((1, 1, size)), size, 0.0, 0.0
    )
    tilts = Tilts(posterior.mean, fitted, Coefficients(np.eye(size), np.zeros((size, 1, 1))), np.arange(0))
    return Cautious.of(posterior, tilts).draw(count, rng).shared
