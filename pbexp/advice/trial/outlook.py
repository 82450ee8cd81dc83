"""What a trial should cost and bring, from many imagined ones.

Near the current prices, earnings are a parabola in the logs of the prices: its slopes are the tilts, which a trial
measures. A trial is only worth running if history may mislead, so in half the imagined shops it says nothing.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.trial.rehearsal import Rehearsal, normal_draws
from pbexp.advice.verdict import WORTHWHILE
from pbexp.common.arrays import Floats
from pbexp.demand.shop.caution import Cautious, Tilts
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.terms import Coefficients

SHOPS, DRAWS = 100, 100  # imagined shops, and draws from the posterior in each
PROBE = 0.05  # in logs of a price
SWEEPS = 4
SLIGHT = 0.01  # a gain that is surely below this settles that prices should stay


@dataclass(frozen=True, eq=False)
class Outlook:
    """After a trial: each free item's expected width of the bounds, as a share of its price, the chances that a change
    is `supported` or clearly `needless`, and the `gain` a period from acting on the verdict, as a share of earnings.
    """

    widths: Floats
    supported: float
    needless: float
    gain: float


@dataclass(frozen=True, eq=False)
class Prospects:
    """For the free items: their `revenues` and the `curvature`, both over today's earnings, and the true tilts of the
    imagined `shops`.
    """

    rehearsal: Rehearsal
    revenues: Floats
    curvature: Floats
    shops: Floats

    @classmethod
    def of(cls, rehearsal: Rehearsal, rng: np.random.Generator) -> Self:
        market, free = rehearsal.market, rehearsal.free
        current, steps = market.constraints.shelf.current, PROBE * np.eye(len(free))[free]
        earnings = abs(float(market.earnings(current))) or 1.0
        revenues = (market.today.units(current).clip(0) * current)[free].clip(1e-9 * earnings)
        lists = current * np.exp(np.vstack([steps, -steps]))
        rises, falls = np.split(market.drawn_earnings(lists), 2, axis=1)
        by_history = (rises - falls) / (2 * PROBE) / revenues
        shops = rehearsal.uninformed_tilts(SHOPS, rng)
        if not market.constraints.shelf.fixed[free].all():
            shops[::2] = rng.choice(by_history, SHOPS // 2)
        return cls(rehearsal, revenues / earnings, _curvature(rehearsal) / earnings, shops)

    def gains(self, tilts: Floats, changes: Floats) -> Floats:
        """From these log changes of the free prices, as a share of today's earnings."""
        return ((tilts * self.revenues + changes @ self.curvature / 2) * changes).sum(axis=-1)

    def after(self, moves: Floats, low: Floats, high: Floats, confidence: float, rng: np.random.Generator) -> Outlook:
        """For a trial with these log changes, and advice within `low` and `high`, which are such changes too."""
        covariance, guess = self.rehearsal.covariance(moves), self.rehearsal.tilts.values
        kept = np.linalg.solve(self.rehearsal.prior, covariance).T  # what is left of an error in the first guess
        errors = normal_draws(covariance - kept @ covariance, SHOPS, rng)
        fitted = self.shops + (guess - self.shops) @ kept.T + errors
        draws = np.array([_cautious(each, covariance, DRAWS, rng) for each in fitted])

        advice = self._best(draws.mean(axis=1), low, high)
        gains = self.gains(draws, advice[:, None])
        lower, upper = np.quantile(gains, [0.05, 0.95], axis=1)
        supported = (lower > 0) & (gains.mean(axis=1) >= WORTHWHILE)
        ends = np.quantile(np.exp(self._best(draws, low, high)), [(1 - confidence) / 2, (1 + confidence) / 2], axis=1)
        won = self.gains(self.shops, advice) * supported
        return Outlook(
            (ends[1] - ends[0]).mean(axis=0), supported.mean(), (~supported & (upper < SLIGHT)).mean(), won.mean()
        )

    def _best(self, tilts: Floats, low: Floats, high: Floats) -> Floats:
        """The top of each parabola, by moving one group of tied prices at a time."""
        groups = self.rehearsal.market.constraints.groups[self.rehearsal.free]
        changes = np.zeros(tilts.shape)
        for group in np.tile(np.unique(groups), SWEEPS):
            members = groups == group
            changes[..., members] = 0
            pull = self.curvature[members].sum(axis=0)
            slope = tilts[..., members] @ self.revenues[members] + changes @ pull
            top = slope / max(-pull[members].sum(), 1e-12)
            changes[..., members] = top.clip(low[members].max(), high[members].min())[..., None]
        return changes


def believed_earnings(rehearsal: Rehearsal, prices: Floats) -> Floats:
    """At some lists of prices: halfway between what history says and what one would guess without it."""
    market = rehearsal.market
    units = (market.today.units(prices) + rehearsal.uninformed_units(prices)) / 2
    return (units * market.constraints.margins(prices)).sum(axis=-1)


def _curvature(rehearsal: Rehearsal) -> Floats:
    steps = PROBE * np.vstack([np.zeros(len(rehearsal.free)), np.eye(len(rehearsal.free))[rehearsal.free]])
    pairs, current = steps[:, None] + steps, rehearsal.market.constraints.shelf.current
    lists = current * np.exp(np.concatenate([pairs, -pairs]).reshape(-1, len(current)))
    even = believed_earnings(rehearsal, lists).reshape(2, len(steps), len(steps)).mean(axis=0)
    return (even[1:, 1:] - even[1:, :1] - even[:1, 1:] + even[0, 0]) / PROBE**2


def _cautious(fitted: Floats, covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Draws of the tilts as `recommend` would make them: from a model whose only coefficients are the tilts."""
    size = len(fitted)
    posterior = Gaussian(
        fitted, covariance, np.zeros((1, 1)), np.ones((1, 1, 1)), np.zeros((1, 1, size)), size, 0.0, 0.0
    )
    tilts = Tilts(posterior.mean, fitted, Coefficients(np.eye(size), np.zeros((size, 1, 1))))
    return Cautious.of(posterior, tilts).draw(count, rng).shared
