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
    size = abs(float(market.earnings(lists[1]))) or np.nan

    def gain(earnings: Floats) -> Floats:
        new, old = earnings[..., 0], earnings[..., 1]
        return (new - old) / np.maximum(np.abs(old), 0.1 * size)  # a draw may sell nothing at the baseline

    expected = float(gain(market.earnings(lists)))
    lower, upper = np.quantile(gain(market.drawn_earnings(lists)), THRESHOLDS.interval).tolist()
    return Gain(expected, min(lower, expected), max(upper, expected))


def uplift_of(market: Market, prices: Floats, gain: Gain, supported: bool, baseline: Baseline) -> Uplift:
    """The gain beside two other measures of it."""
    in_sample = gain_of(replace(market, today=market.plain), prices).expected
    model, held_out = market.model, held_out_gain(market)
    return Uplift(in_sample, *held_out, supported, len(model.folds), baseline, **vars(gain), evidence=model.evidence)
