"""Slow, plain implementations that the fast ones are tested against, and histories with a known answer."""

from itertools import combinations, product

import numpy as np

from pbexp import History


def best_by_faces(intercepts, slopes, lower, upper):
    """The highest revenue and its prices, from the stationary point of every face of the box."""
    m, hessian = len(intercepts), slopes + slopes.T
    best = (-np.inf, None)
    for free in (list(chosen) for size in range(m + 1) for chosen in combinations(range(m), size)):
        bound = [i for i in range(m) if i not in free]
        points = np.zeros((2 ** len(bound), m))
        points[:, bound] = list(product(*((lower[i], upper[i]) for i in bound)))
        pulls = intercepts[free] + points @ hessian[:, free]
        points[:, free] = -pulls @ np.linalg.pinv(hessian[np.ix_(free, free)]) if free else 0
        points = np.clip(points, lower, upper)
        values = points @ intercepts + np.einsum("ki,ij,kj->k", points, slopes, points)
        if values.max() > best[0]:
            best = (values.max(), points[values.argmax()])
    return best


def least_squares(prices, units):
    coefficients = np.linalg.lstsq(np.column_stack([np.ones(len(prices)), prices]), units, rcond=None)[0]
    return coefficients[0], coefficients[1:].T


def exact_history(intercepts, slopes, lower, upper, n=60, **options):
    """Noise-free sales at prices that span the box."""
    prices = np.random.RandomState(0).uniform(lower, upper, (n, len(intercepts)))
    prices[:2] = np.broadcast_arrays(lower, upper, prices[0])[:2]
    return History(prices, np.array(intercepts) + prices @ np.array(slopes).T, **options)


def one_discount():
    """30 periods, in only one of which the second item is discounted."""
    rng = np.random.RandomState(0)
    prices = np.column_stack([rng.uniform(1, 3, 30), np.full(30, 2.0)])
    prices[7, 1] = 1.5
    return History(prices, 10 + prices @ [[-2, 0.5], [0.5, -3]] + 0.1 * rng.standard_normal((30, 2)), ["tea", "cake"])
