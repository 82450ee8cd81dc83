"""The gain of a whole list, from those of its blocks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Self

import numpy as np

from pbexp.advice.gain import gain_of
from pbexp.advice.market import Market
from pbexp.advice.uplift import Gain
from pbexp.common.arrays import Floats

# Of the variance of the categories' own errors: the same priors and forms mislead them all alike. In simulated
# catalogues whose prices were the best already, the common error was up to half the sum of their standard deviations.
COMMON = 0.25


@dataclass(frozen=True, eq=False)
class Stake:
    """A block's gain in money, with its 90% interval. Its error has a loading on each doubt that all blocks have
    `shared`, such as what a lasting change does, and a standard deviation of its `own`.
    """

    kind: int
    expected: float
    lower: float
    upper: float
    shared: Floats
    own: float

    @classmethod
    def of(cls, market: Market, prices: Floats, kind: int) -> Self:
        before = market.before(prices)
        size, gain = abs(float(market.earnings(before))), gain_of(market, prices)
        drawn = market.gains_over(before)(prices[None])[:, 0]
        scores = np.column_stack([np.ones(len(drawn)), market.today.shared_scores])
        loadings = np.linalg.lstsq(scores, drawn, rcond=None)[0].astype(np.float64)
        expected, lower, upper = np.nan_to_num(size * np.array([gain.expected, gain.lower, gain.upper])).tolist()
        return cls(kind, expected, lower, upper, loadings[1:], float((drawn - scores @ loadings).std()))

    def plus(self, amount: float) -> Self:
        return replace(self, expected=self.expected + amount, lower=self.lower + amount, upper=self.upper + amount)

    @property
    def deviation(self) -> float:
        return float(np.hypot(np.linalg.norm(self.shared), self.own))


def total(stakes: Sequence[Stake], earnings: float, picked: bool = False) -> Gain:
    """As a share of the whole list's `earnings`.

    Adding the ends of the intervals is right if all blocks err together. Different categories partly do not, which
    narrows the sum, unless they were `picked` for their gains: then all may have been lucky at once.
    """
    ends = np.reshape([(each.expected, each.lower, each.upper) for each in stakes], (-1, 3)).sum(axis=0)
    together = sum(each.deviation for each in stakes)
    narrowing = 1.0 if picked or not together else _deviation(stakes) / together
    expected, lower, upper = (ends[0] + narrowing * (ends - ends[0])) / (abs(earnings) or np.nan)
    return Gain(float(expected), float(lower), float(upper))


def _deviation(stakes: Sequence[Stake]) -> float:
    """The blocks of one category have the same customers, so even their own errors are taken to go together."""
    shared = np.sum([each.shared for each in stakes], axis=0)
    own = np.bincount([each.kind for each in stakes], [each.own for each in stakes])
    return float(np.sqrt(shared @ shared + COMMON * own.sum() ** 2 + (1 - COMMON) * own @ own))


def without_luck(picked: Sequence[Stake], passed_over: int) -> list[Stake]:
    """Gains that were picked because they looked sure, each less its chance of being a fluke.

    That chance is its q-value (Storey 2002), an empirical-Bayes estimate: the flukes as good as it that the other
    blocks would throw up, if those that were passed over have nothing to gain, over the number that are as good.
    """
    tails = np.array([NormalDist().cdf(-each.expected / each.own) if each.own else 0.0 for each in picked])
    order = np.argsort(tails, kind="stable")
    rates = passed_over * tails[order] / np.arange(1, len(picked) + 1)
    flukes = np.empty(len(picked))
    flukes[order] = np.minimum.accumulate(rates[::-1])[::-1].clip(max=1)
    return [
        replace(each, expected=each.expected * (1 - fluke), lower=each.lower - fluke * each.expected)
        for each, fluke in zip(picked, flukes.tolist(), strict=True)
    ]
