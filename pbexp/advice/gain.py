"""What a list of prices gains (26 in docs/model.md)."""

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.uplift import Gain
from pbexp.common.arrays import Floats


def gain_of(market: Market, prices: Floats) -> Gain:
    lists = np.array([prices, market.before(prices)])
    return gain_between(market.earnings(lists), market.drawn_earnings(lists))


def gain_between(expected: Floats, drawn: Floats) -> Gain:
    """From a new and an old amount, and each draw's pair of them."""
    size = abs(float(expected[1])) or np.nan

    def gain(amounts: Floats) -> Floats:
        new, old = amounts[..., 0], amounts[..., 1]
        return (new - old) / np.maximum(np.abs(old), 0.1 * size)  # a draw may sell nothing at the baseline

    middle = float(gain(expected))
    lower, upper = np.quantile(gain(drawn), THRESHOLDS.interval).tolist()
    return Gain(middle, min(lower, middle), max(upper, middle))
