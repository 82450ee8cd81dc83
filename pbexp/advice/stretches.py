"""Name the stretch of the history that carries a gain, if one does."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Floats, picked
from pbexp.findings import Finding


def about_stretches(market: Market, prices: Floats) -> Iterator[Finding]:
    """Only a shift beyond chance counts: the part of each fold's that has widened the interval."""
    doubts, before = market.today.doubts, market.before(prices)
    shifts, old = doubts.disagreement.of_stretches, float(market.earnings(before))
    if not len(shifts) or not old:
        return
    by_item = market.today.units(prices) * market.constraints.margins(prices)
    changes = doubts.lasts.felt(np.log(prices / before)[None, None])[0, 0]
    gain, without = (by_item.sum() - old) / abs(old), (np.exp(shifts @ changes) @ by_item - old) / abs(old)
    fold = int(np.argmin(without))
    if gain - without[fold] > max(THRESHOLDS.carried * gain, THRESHOLDS.slight):
        periods = picked(market.model.sales.calendar.labels, market.model.folds[fold].periods)
        yield Finding("stretch_carries", periods=periods, remedy={"exclude": f"{periods[0]}..{periods[-1]}"})
