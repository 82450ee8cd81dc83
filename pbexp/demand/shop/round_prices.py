"""Sales may drop at a round price, such as 10.00, by more than the one cent explains: the left-digit effect."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.terms import Term
from pbexp.panel.panel import Panel

STEP = Term("step at a round price", ASSUMED.round_step_sd, own=True, learnt="each")
LEADING_DIGITS = (1, 5, 2, 3, 4, 6, 7, 8, 9)  # of a round price, the roundest first
JUST_BELOW = 0.011  # in logs: 0.99, 4.95 and 9.90 all are
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class RoundPrices:
    """Each item's round price among the `prices`, or infinity if it has none, and whether today's has `reached` it.

    An item has one if its regular price has stood both just below it and at or above it. Otherwise the sales cannot
    show a step. Of several such prices it takes the roundest.
    """

    prices: Floats
    reached: Bools

    @classmethod
    def of(cls, panel: Panel) -> Self:
        stood = panel.seen & (panel.regular.depth == 0)
        stood[1:] &= panel.prices[1:] == panel.prices[:-1]
        charged = (np.unique(panel.prices[..., item][stood[..., item]]) for item in range(stood.shape[2]))
        prices = np.array([_round_price(each) for each in charged]) * (1 - ROUNDING)
        return cls(prices, np.median(panel.regular.latest, axis=0) >= prices)

    @property
    def any(self) -> bool:
        return bool(np.isfinite(self.prices).any())

    def only(self, items: Bools | bool) -> Self:
        return replace(self, prices=np.where(items, self.prices, np.inf), reached=self.reached & items)

    def crossed(self, prices: Floats) -> Floats:
        """1 where a price lies across its round price from today's and above it, −1 where below, and otherwise 0."""
        return (prices >= self.prices) - self.reached.astype(float)


def _round_price(charged: Floats) -> float:
    magnitudes = 10 ** np.floor(np.log10(charged) + JUST_BELOW)
    for digit in LEADING_DIGITS:
        gaps = np.log(digit * magnitudes / charged)
        for price in (digit * magnitudes)[(gaps > ROUNDING) & (gaps < JUST_BELOW)]:
            if charged.max() >= price:
                return float(price)
    return np.inf
