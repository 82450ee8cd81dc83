"""How customers answer prices: a mixture of logit choosers, a power law, or a line.

A response takes each price as a multiple of the item's usual one, and each item's appeal: 1 as a rule, more on
display, 0 before its launch. Both end in the axes store × item, and so does its answer: units as a multiple of those
at the usual prices.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Floats

Response: TypeAlias = Callable[[Floats, Floats], Floats]

SEGMENTS = 16


def logit(volumes: Floats, rng: RandomState) -> Response:
    """Each customer buys one item or none. Segments differ in tastes and in thrift, and so do stores."""
    stores, m = volumes.shape
    thrift = rng.lognormal(0, 0.3, (SEGMENTS, 1)) * rng.lognormal(0, 0.2, (stores, 1, 1))
    sensitivity = rng.uniform(3, 4.5) * rng.lognormal(0, 0.15, m) * thrift
    buying = rng.uniform(0.25, 0.55)
    odds = buying / (1 - buying) * volumes / volumes.sum(axis=1, keepdims=True)
    tastes = rng.lognormal(-0.3, 0.7, (SEGMENTS, m)) * rng.lognormal(0, 0.5, (SEGMENTS, 1)) * odds[:, None]

    def shares(prices: Floats, appeal: Floats) -> Floats:
        pull = tastes * appeal[..., None, :] * np.exp(sensitivity * (1 - prices[..., None, :]))
        return (pull / (1 + pull.sum(axis=-1, keepdims=True))).mean(axis=-2)

    usual = shares(np.ones(m), np.ones(m))
    return lambda prices, appeal: shares(prices, appeal) / usual


def _sparse_elasticities(volumes: Floats, rng: RandomState) -> Floats:
    """Each price moves about two other items, a quarter of them complements, by a part of the units that it loses."""
    sizes = volumes.sum(axis=0)
    m = len(sizes)
    own = rng.uniform(1.8, 3.5, m)
    linked = (rng.uniform(size=(m, m)) < 2 / max(m - 1, 2)) & ~np.eye(m, dtype=bool)
    diverted = linked * rng.uniform(0.08, 0.25, (m, m)) * rng.choice([1, 1, 1, -1], (m, m))
    return diverted * own * np.minimum(sizes / sizes[:, None], 1) - np.diag(own)


def power(volumes: Floats, rng: RandomState) -> Response:
    """Constant elasticities."""
    elasticities = _sparse_elasticities(volumes, rng)
    return lambda prices, appeal: appeal * np.exp(np.log(prices) @ elasticities.T)


def line(volumes: Floats, rng: RandomState) -> Response:
    """Straight lines, down to no sales."""
    elasticities = _sparse_elasticities(volumes, rng)
    return lambda prices, appeal: appeal * np.maximum(1 + (prices - 1) @ elasticities.T, 0)
