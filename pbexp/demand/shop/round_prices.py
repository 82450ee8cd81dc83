"""Sales may drop at a round price, such as 10.00, by more than the few cents explain: the left-digit effect."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.terms import Term
from pbexp.panel.panel import Panel

STEP = Term("step at a round price", ASSUMED.round_step_sd, own=True, learnt="each")
LEADING_DIGITS = (1, 5, 2, 3, 4, 6, 7, 8, 9)  # of a round price, the roundest first
JUST_BELOW = 0.011  # in logs: 0.99, 4.95 and 9.90 all are
WIDTHS = (0.02, 0.05)  # in logs; the step is a smooth ramp, so that a search for the best prices can climb it


@dataclass(frozen=True, eq=False)
class RoundPrices:
    """Each item's step `starts` at a log price, which is infinite if it has none, and is complete after its `widths`.

    An item has a step if its regular price has stood both just below a round price and above it. Otherwise the sales
    cannot show one. Of several such prices it takes the roundest.
    """

    starts: Floats
    widths: Floats

    @classmethod
    def of(cls, panel: Panel) -> Self:
        regular = panel.seen & (panel.regular.depth == 0)
        regular[1:] &= panel.prices[1:] == panel.prices[:-1]
        steps = [_step(np.unique(panel.prices[..., j][regular[..., j]])) for j in range(regular.shape[2])]
        return cls(*np.transpose(steps))

    @property
    def terms(self) -> list[Term]:
        return [STEP] if np.isfinite(self.starts).any() else []

    def passed(self, logs: Floats) -> Floats:
        """How much of its step each item has taken at these log prices, from 0 to 1."""
        progress = ((logs - self.starts) / self.widths).clip(0, 1)
        return progress**2 * (3 - 2 * progress)


def _step(prices: Floats) -> tuple[float, float]:
    """The start and the width of the step among an item's distinct prices, in ascending order."""
    magnitudes = 10 ** np.floor(np.log10(prices) + JUST_BELOW)
    for digit in LEADING_DIGITS:
        gaps = np.log(digit * magnitudes / prices)
        for round_price in (digit * magnitudes)[(gaps > 1e-9) & (gaps < JUST_BELOW)]:
            if (above := prices[prices > round_price]).size:
                return float(np.log(round_price)), float(np.log(above[0] / round_price).clip(*WIDTHS))
    return np.inf, 1.0
