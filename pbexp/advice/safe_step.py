"""Robust optimisation (27 in docs/model.md): the prices that maximise a low quantile of the gain."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.market import Market, climbed
from pbexp.advice.rules import choose
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Floats

PROBE = 0.01  # in logs of a price


@dataclass(frozen=True, eq=False)
class Risk:
    """How far the mean of a gain's worst draws lies below the mean of all, in money: its expected shortfall.

    Each draw's error is taken to be linear in the changes of log prices, with these `slopes` (draws × items). The
    search then needs only the mean model, and its result is judged by the draws themselves afterwards. Beyond the
    prices that were seen to last, each draw also loses its bend's share of what each item `earns`.
    """

    market: Market
    slopes: Floats
    earns: Floats

    @classmethod
    def on_the_way_to(cls, market: Market, best: Floats) -> Self:
        """A step half as long as the best one has, on average, the slopes of a quarter of the way."""
        anchor, distance = market.today.doubts.anchor, market.today.doubts.distance
        quarter_way = market.baseline * (best / market.baseline) ** 0.25
        at = quarter_way.clip(anchor * np.exp(distance.lowest), anchor * np.exp(distance.highest))
        steps = PROBE * np.eye(len(at))
        rises, falls = np.split(market.drawn_earnings(at * np.exp(np.vstack([steps, -steps]))), 2, axis=1)
        # As in the gain itself, a draw's own level of sales is no risk.
        levels = np.abs(market.drawn_earnings(market.baseline[None]) / market.earnings(market.baseline)).clip(0.1)
        slopes = (rises - falls) / (2 * PROBE) / levels
        earns = np.abs(market.today.units(at) * market.constraints.margins(at))
        return cls(market, slopes - slopes.mean(axis=0), earns)

    def __call__(self, prices: Floats) -> Floats:
        errors = np.log(prices / self.market.before(prices)) @ self.slopes.T
        doubts = self.market.today.doubts
        at_stake = doubts.distance.lost_per_bend(np.log(prices / doubts.anchor)) @ self.earns
        errors = errors - at_stake[..., None] * doubts.distance.bends.ravel()
        worst = round(THRESHOLDS.worst_share * len(self.slopes))
        return -np.partition(errors, worst, axis=-1)[..., :worst].mean(axis=-1)


def safest(market: Market, best: Floats) -> Floats:
    """Under the same rules as the `best` prices."""
    risk, constraints = Risk.on_the_way_to(market, best), market.constraints

    def low_earnings(prices: Floats) -> Floats:
        return market.earnings(prices) - risk(prices)

    # The risk has a kink where nothing changes, at which a climb would stall. So all starts lie away from it.
    starts = market.baseline * (best / market.baseline) ** np.array([[1], [0.4]])
    tops = climbed(low_earnings, starts, constraints, tolerance=1e-3, steps=40)
    return choose(constraints, market.today.units, tops[low_earnings(tops).argmax()], risk).prices
