"""Supported losses in shops whose prices were the best already, given a mishap that suggests otherwise."""

import warnings

import numpy as np

from benchmarks.measure import Rows
from pbexp import PbexpWarning
from pbexp.advice.advise import recommend
from pbexp.common.arrays import Floats
from pbexp.markets.shops import MISLEADING_MISHAPS, simulate

SEEDS = range(8000, 8012)  # the model was developed on seeds below 100
COSTLY = 0.01  # of profit


def true_gains(kind: str, seed: int) -> Floats:
    """Of the list to act on in each world, the first of which is `full`. A price that is not changed stays."""
    shop = simulate(kind, 6, 104, 0.2, np.random.RandomState([seed, *kind.encode()]))
    with warnings.catch_warnings(action="ignore", category=PbexpWarning):
        advice = recommend(shop.sales, p_min=shop.truth.lower, p_max=shop.truth.upper)
    if not advice.safe or advice.safe_prices is None:
        return np.zeros(len(shop.truths))
    prices = np.where(advice.safe_prices == advice.current_prices, shop.truth.current, advice.safe_prices)
    return np.array([truth.gain(prices) for truth in shop.truths.values()])


def run() -> Rows:
    yield ["kind", "shops", "supported losses in `full`", "of over 1%", "mean gain in `full`", "in all worlds"]
    for kind in ("settled", *MISLEADING_MISHAPS):
        gains = np.array([true_gains(kind, seed) for seed in SEEDS])
        losses = (np.count_nonzero(gains[:, 0] < -least) for least in (1e-6, COSTLY))
        yield [f"`{kind}`", str(len(gains)), *map(str, losses), f"{gains[:, 0].mean():+.1%}", f"{gains.mean():+.1%}"]
