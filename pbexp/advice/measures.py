"""What chosen prices gain, and how well the model behind them fits."""

from dataclasses import replace

import numpy as np

from pbexp.advice.held_out import HeldOut
from pbexp.advice.market import Market
from pbexp.advice.uplift import Baseline, Uplift
from pbexp.common.arrays import Floats

INTERVAL = (0.05, 0.95)


def uplift_of(market: Market, held_out: HeldOut, prices: Floats, baseline: Baseline) -> Uplift:
    """The gains, with the question of support left open."""
    lists = np.array([prices, market.before(prices)])
    size = abs(float(market.earnings(lists[1]))) or np.nan

    def gain(earnings: Floats) -> Floats:
        new, old = earnings[..., 0], earnings[..., 1]
        return (new - old) / np.maximum(np.abs(old), 0.1 * size)  # a draw may sell nothing at the baseline

    expected = float(gain(market.earnings(lists)))
    lower, upper = np.quantile(gain(market.drawn_earnings(lists)), INTERVAL)
    return Uplift(
        float(gain(replace(market, today=market.plain).earnings(lists))),
        *held_out.gain(market),
        supported=False,
        folds=len(held_out.folds),
        baseline=baseline,
        expected=expected,
        lower=min(float(lower), expected),
        upper=max(float(upper), expected),
    )


def r2_of(market: Market) -> Floats:
    """The share of the variance of each item's sales that the fit explains."""
    model, panel = market.model, market.model.past.panel
    seen = panel.seen & market.stores[:, None]
    expected = sum(weight * model.fits[name].expected for name, weight in model.forms.items())
    means = (panel.units * seen).sum(axis=0) / seen.sum(axis=0).clip(1)
    residual, total = (((panel.units - each) ** 2 * seen).sum(axis=(0, 1)) for each in (expected, means))
    return (1 - residual / np.where(total > 0, total, np.nan)).clip(0)
