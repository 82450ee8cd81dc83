"""Prices from many resampled models at once: the average of all price lists, weighted by how near to the best each is.

The single best list of a rough model sits on one of its accidental peaks. Here a list that earns g less than another,
on average over the resamples, counts exp(-g / T) times as much. The temperature T follows the standard error of such
differences among the lists that count, so only what the resamples agree on moves the prices. The bounds hold the
level's share of each price's weight.

The weighted lists are found by adaptive importance sampling, in shares of each feasible range.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from pbexp.bounds.ensemble import ResampledEnsemble
from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.table import BAGGED_RESAMPLES
from pbexp.common.arrays import Floats
from pbexp.common.progress import Progress
from pbexp.solver.blackbox import even_points

SPREAD = 2.5  # if earnings are quadratic, the weights spread a price over this many standard errors of its optimum
LISTS = 512  # drawn in each round
FEWEST_EFFECTIVE = 16  # lists; a temperature that leaves fewer is raised, so that the next round knows where to look
WIDENING = 1.3  # of the weighted lists' spread, for the next round's draws
MOST_ROUNDS = 30
PINPOINT = 1e-5  # of a range; where the resamples agree exactly, the weights would narrow for ever
WELL_SAMPLED = 128  # effective lists, at which an average is good to a tenth of their spread


def estimate(problem: Problem, levels: Floats, tuning: Tuning) -> Bounds:
    ensemble = ResampledEnsemble.of(problem, tuning.resamples or BAGGED_RESAMPLES, tuning.rng)
    ranges = problem.p_max - problem.p_min
    stretch = np.diag(ranges)[ranges > 0]  # from the shares of the prices that may move, to all prices

    def earnings(shares: Floats) -> Floats:
        prices = problem.p_min + shares @ stretch
        return np.einsum("bkj,kj->bk", ensemble.units_at(prices), prices - problem.costs)

    shares, weights = weighted_lists(earnings, len(stretch)) if ranges.any() else (np.empty((1, 0)), np.ones(1))
    lists = problem.p_min + shares @ stretch
    prices = problem.clip(np.tile(weights @ lists, (len(levels), 1)))
    by_item = zip(lists.T, problem.p_min, problem.p_max, strict=True)
    lower, upper = problem.clip(np.stack([_intervals(*each, weights, levels) for each in by_item], axis=-1))
    return Bounds(np.minimum(lower, prices), np.maximum(upper, prices), ensemble.demand, ensemble.findings, prices)


@dataclass(frozen=True, eq=False)
class TruncatedNormal:
    """Independent normal coordinates, cut off at the faces of the unit cube."""

    centre: Floats
    spread: Floats

    def quantiles(self, shares: Floats) -> Floats:
        below, inside = self._masses()
        return (self.centre + self.spread * ndtri(below + inside * shares)).clip(0, 1)

    def log_density(self, points: Floats) -> Floats:
        standard = (points - self.centre) / self.spread
        scale = np.log(np.sqrt(2 * np.pi) * self.spread * self._masses()[1]).sum()
        return np.asarray(-np.einsum("kj,kj->k", standard, standard) / 2 - scale)

    def _masses(self) -> tuple[Floats, Floats]:
        below = ndtr(-self.centre / self.spread)
        return below, ndtr((1 - self.centre) / self.spread) - below


def weighted_lists(earnings: Callable[[Floats], Floats], m: int) -> tuple[Floats, Floats]:
    """Points of the unit cube and their weights. `earnings` gives one row a resample and one column a point.

    The first round is spread evenly, and each later one like the weighted points so far. A point's weight is divided
    by the density of all rounds together, so that none is wasted.
    """
    even = even_points(LISTS, m)
    points, earned, log_density = even, earnings(even), np.zeros(LISTS)
    weights = _weights(earned, log_density, m)
    proposals: list[TruncatedNormal] = []
    with Progress("Search", MOST_ROUNDS, "round") as bar:
        while len(proposals) < MOST_ROUNDS and _effective(weights) < WELL_SAMPLED:
            centre = weights @ points
            spread = WIDENING * np.sqrt(weights @ (points - centre) ** 2)
            if spread.max() < PINPOINT:
                break
            latest = TruncatedNormal(centre, spread.clip(PINPOINT / 10))
            drawn = latest.quantiles(even)
            by_earlier = np.logaddexp.reduce([np.zeros(LISTS), *(each.log_density(drawn) for each in proposals)])
            points, earned = np.vstack([points, drawn]), np.hstack([earned, earnings(drawn)])
            log_density = np.logaddexp(np.concatenate([log_density, by_earlier]), latest.log_density(points))
            weights = _weights(earned, log_density, m)
            proposals.append(latest)
            bar.update()
    return points, weights


def _weights(earned: Floats, log_density: Floats, m: int) -> Floats:
    """At the temperature that agrees with its own weights, which is approached from above."""
    mean = earned.mean(axis=0)
    shortfall, deviations = mean.max() - mean, earned - mean

    def at(temperature: float) -> Floats:
        logs = -shortfall / temperature - log_density
        weights = np.exp(logs - logs.max())
        return np.asarray(weights / weights.sum())

    temperature = float(shortfall.max()) or 1.0
    weights = at(temperature)
    for _ in range(100):
        differences = deviations - (deviations @ weights)[:, None]
        error = np.sqrt((differences**2).sum(axis=0) @ weights / (len(earned) - 1))
        cooler = max(SPREAD * error / np.sqrt(m), temperature / 1.5)
        if abs(cooler - temperature) < 1e-3 * temperature or _effective(trial := at(cooler)) < FEWEST_EFFECTIVE:
            break
        temperature, weights = cooler, trial
    return weights


def _effective(weights: Floats) -> float:
    """How many equally weighted points would be as precise."""
    return float(1 / (weights @ weights))


def _intervals(prices: Floats, lowest: float, highest: float, weights: Floats, levels: Floats) -> Floats:
    """The lower and the upper ends that hold each level's share of one price's weight.

    The interval is central, unless one that starts at a limit is narrower. A central one never reaches a limit, and so
    would miss every best price that rests on one.
    """
    order = np.argsort(prices, kind="stable")
    below = np.concatenate([[0], weights[order].cumsum() - weights[order] / 2, [1]])
    ordered = np.concatenate([[lowest], prices[order], [highest]])
    left_out = np.outer([0.5, 0, 1], 1 - levels)  # below the interval
    ends = np.interp([left_out, left_out + levels], below, ordered)
    ends[0, 1], ends[1, 2] = lowest, highest
    return np.asarray(ends[:, np.argmin(ends[1] - ends[0], axis=0), np.arange(len(levels))])
