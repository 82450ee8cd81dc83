"""Synthetic markets: the paper's, and others that break its assumptions one at a time.

A market is a function of the numbers of items and periods and a random stream. Seeds, and the order of the
draws, are part of the stored results: change neither.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Floats
from pbexp.common.normal import standard_normal
from pbexp.markets.truth import Truth

USUAL_PRICE, PRICE_SPREAD, P_MIN, P_MAX = 0.8, 0.1, 0.5, 1.1


@dataclass(frozen=True, eq=False)
class LinearMarket:
    """True demand, past prices, and shocks of variance about 1. `volumes` scales each item's noise."""

    truth: Truth
    prices: Floats
    shocks: Floats
    volumes: Floats


def prices_and_shocks(m: int, n: int, rng: RandomState) -> tuple[Floats, Floats]:
    """As the paper draws them: normal and independent."""
    normal = standard_normal(rng, (n, 2, m))
    return USUAL_PRICE + PRICE_SPREAD * normal[:, 0], normal[:, 1]


def paper(m: int, n: int, rng: RandomState) -> LinearMarket:
    """Substitutes of like size."""
    intercepts = rng.uniform(m, 3 * m, m)
    own = np.eye(m, dtype=bool)
    slopes = rng.uniform(np.where(own, -3 * m, 0), np.where(own, -2 * m, 3))
    truth = Truth(intercepts, slopes, np.full(m, P_MIN), np.full(m, P_MAX))
    return LinearMarket(truth, *prices_and_shocks(m, n, rng), np.ones(m))


def _with_optimum(market: LinearMarket, slopes: Floats, optimum: Floats) -> LinearMarket:
    """The market with these slopes, and intercepts that make revenue level at `optimum`."""
    return replace(market, truth=replace(market.truth, intercepts=-(slopes + slopes.T) @ optimum, slopes=slopes))


def sparse(m: int, n: int, rng: RandomState) -> LinearMarket:
    """Each item has about two strong cross effects, a third of them complements, and no others."""
    market = paper(m, n, rng)
    linked = (rng.random_sample((m, m)) < 2 / max(m - 1, 2)) & ~np.eye(m, dtype=bool)
    own = np.diag(market.truth.slopes)
    cross = rng.uniform(0.15, 0.35, (m, m)) * rng.choice([1, 1, -1], (m, m)) * -own[:, None]
    return _with_optimum(market, np.diag(own) + linked * cross, rng.uniform(0.55, 1.05, m))


def uneven(m: int, n: int, rng: RandomState) -> LinearMarket:
    """Items differ up to 10-fold in price, 100-fold in volume and 4-fold in noise."""
    market = paper(m, n, rng)
    money, volumes, noisiness = np.array([[10.0], [100.0], [4.0]]) ** rng.uniform(-0.5, 0.5, (3, m))
    money /= money.mean()  # the average feasible width stays the paper's
    plain = market.truth
    truth = Truth(plain.intercepts * volumes, plain.slopes * np.outer(volumes, 1 / money), P_MIN * money, P_MAX * money)
    return LinearMarket(truth, market.prices * money, market.shocks * noisiness, volumes)


def heavy_tails(m: int, n: int, rng: RandomState) -> LinearMarket:
    """Noise is Student's t with 3 degrees of freedom."""
    return replace(paper(m, n, rng), shocks=rng.standard_t(3, (n, m)) / np.sqrt(3))


def common_shocks(m: int, n: int, rng: RandomState) -> LinearMarket:
    """Half of the noise's variance hits all items at once, as weather or a holiday does."""
    market = paper(m, n, rng)
    return replace(market, shocks=(market.shocks + rng.standard_normal((n, 1))) / np.sqrt(2))


def discounts(m: int, n: int, rng: RandomState) -> LinearMarket:
    """Each item is at its list price seven periods in ten, and else 10, 20 or 30% off."""
    return replace(paper(m, n, rng), prices=0.9 * rng.choice([1, 0.9, 0.8, 0.7], (n, m), p=[0.7, 0.1, 0.1, 0.1]))


def underpriced(m: int, n: int, rng: RandomState) -> LinearMarket:
    """Every best price lies well above the usual one."""
    market = paper(m, n, rng)
    return _with_optimum(market, market.truth.slopes, rng.uniform(0.9, 1.1, m))


def settled(m: int, n: int, rng: RandomState) -> LinearMarket:
    """The usual prices are already the best, so any promised gain is false."""
    market = paper(m, n, rng)
    return _with_optimum(market, market.truth.slopes, np.full(m, USUAL_PRICE))


MARKETS: dict[str, Callable[[int, int, RandomState], LinearMarket]] = {
    market.__name__.replace("_", "-"): market
    for market in (paper, sparse, uneven, heavy_tails, common_shocks, discounts, underpriced, settled)
}
