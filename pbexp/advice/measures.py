"""What chosen prices gain."""

from dataclasses import replace

import numpy as np

from pbexp.advice.held_out import held_out_gain
from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.uplift import Baseline, Uplift
from pbexp.common.arrays import Floats


def uplift_of(market: Market, prices: Floats, baseline: Baseline) -> Uplift:
    """The gains, with the question of support left open."""
    lists = np.array([prices, market.before(prices)])
    size = abs(float(market.earnings(lists[1]))) or np.nan

    def gain(earnings: Floats) -> Floats:
        new, old = earnings[..., 0], earnings[..., 1]
        return (new - old) / np.maximum(np.abs(old), 0.1 * size)  # a draw may sell nothing at the baseline

    expected = float(gain(market.earnings(lists)))
    lower, upper = np.quantile(gain(market.drawn_earnings(lists)), THRESHOLDS.interval)
    return Uplift(
        float(gain(replace(market, today=market.plain).earnings(lists))),
        *held_out_gain(market),
        supported=False,
        folds=len(market.model.folds),
        baseline=baseline,
        evidence=market.model.evidence,
        expected=expected,
        lower=min(float(lower), expected),
        upper=max(float(upper), expected),
    )
