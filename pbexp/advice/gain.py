"""What a list of prices gains (26 in docs/model.md)."""

from dataclasses import replace

import numpy as np

from pbexp.advice.held_out import held_out_gain
from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.uplift import Baseline, Gain, Uplift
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


def uplift_of(market: Market, prices: Floats, gain: Gain, supported: bool, baseline: Baseline) -> Uplift:
    """The gain beside two other measures of it."""
    in_sample = gain_of(replace(market, today=market.plain), prices).expected
    model, held_out = market.model, held_out_gain(market)
    return Uplift(in_sample, *held_out, supported, len(model.folds), baseline, **vars(gain), evidence=model.evidence)
