"""How sales scatter around their expectation, and the whitening that makes the scatter independent.

A cell's variance grows with a power of its expected units. On top of that, all stores share a shock to each item in
each period, that shock lingers, and a part of it is common to all items. So each item and period is split in two: the
stores' weighted total (the *chain*), and their departures from it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.panel import Panel

POWERS = np.linspace(0, 2, 5)  # additive noise, through counts at 1, to noise in proportion at 2
FLOOR = 0.05  # of an item's usual size: smaller expectations scatter as much as this
OUTLYING = 3.5  # standard deviations, beyond which a cell counts for less
BORROWED = 3  # periods' worth of the typical item's variance, which steadies that of a short-lived one
LEAST = 1e-10  # relative variance


@dataclass(frozen=True, eq=False)
class Noise:
    """`targets` are the units to fit, and `weights` one over their standard deviations, or 0 in a gap.

    `loadings` are the weighted expected units, and so the direction in which a shock moves the stores. Chains have the
    variances `chain_variances` (period × item), and departures `departure_variances` (item). `count` is the
    number of independent observations that they are worth.
    """

    targets: Floats
    weights: Floats
    loadings: Floats
    powers: Floats
    variances: Floats
    shock_variances: Floats
    chain_variances: Floats
    departure_variances: Floats
    lingering: float
    commonness: float
    follows: Bools
    count: float

    @classmethod
    def of(cls, panel: Panel, price: Floats, expected: Floats, fitted: Floats, earlier: Self | None) -> Self:
        """From the residuals of a fit that spent `fitted` degrees of freedom on each item, and learnt from `price`."""
        powers = _powers(panel, expected)
        scales = scatter(panel.sizes, expected, powers)
        targets, trust = panel.units, panel.seen.astype(float)
        if earlier is not None:
            targets, trust = _allowing_for_extremes(panel, expected, earlier.deviations(panel.sizes, expected))
        weights = np.sqrt(trust) / scales
        loadings = weights * np.where(expected == 0, 1e-9 * panel.sizes, expected)
        residuals, counted = weights * (targets - expected), trust > 0.05
        chains, departures = split(residuals, _unit_length(loadings))

        present, reach = counted.sum(axis=1) > 0, (loadings**2).sum(axis=1)
        periods, cells = present.sum(axis=0), counted.sum(axis=(0, 1))
        kept = (1 - fitted / periods.clip(1)).clip(0.2)
        of_chains = _steadied((chains**2).sum(axis=0), periods * kept)
        spare = cells - periods - (counted.any(axis=0).sum(axis=0) - 1)
        variances = np.where(spare >= 10, _steadied((departures**2).sum(axis=(0, 1)), spare.clip(0)), of_chains)
        shock_variances = (of_chains - variances).clip(0) * periods / reach.sum(axis=0).clip(1e-300)
        chain_variances = variances + shock_variances * reach

        steps = panel.sales.calendar.steps
        follows = (
            present & np.roll(present, 1, axis=0) & (np.diff(steps, prepend=-np.inf) <= _usual_gap(steps))[:, None]
        )
        scores = chains / np.sqrt(chain_variances)
        lingering = _autocorrelation(scores)
        persistence = _autocorrelation(departures / np.sqrt(variances))
        herding = _herding(departures / np.sqrt(variances), price, loadings / np.sqrt(variances))
        departure_variances = variances * herding * (1 + persistence) / (1 - persistence)
        commonness = _common_share(_freshened(scores, follows, lingering), present)
        count = float(periods.sum() + spare.clip(0) @ (variances / departure_variances))
        return cls(
            *(targets, weights, loadings, powers, variances, shock_variances, chain_variances, departure_variances),
            *(lingering, commonness, follows, count),
        )

    @cached_property
    def directions(self) -> Floats:
        return _unit_length(self.loadings)

    @cached_property
    def present(self) -> Bools:
        """Period × item."""
        return self.weights.sum(axis=1) > 0

    def deviations(self, sizes: Floats, expected: Floats) -> Floats:
        """The standard deviation of each cell."""
        return np.sqrt(self.variances * scatter(sizes, expected, self.powers) ** 2 + self.shock_variances * expected**2)

    def whitened_chains(self, chains: Floats) -> Floats:
        """Period × item values, or a stack of them, with only the common shock left in their noise."""
        scores = chains / np.sqrt(self.chain_variances * (1 - self.commonness))
        return _freshened(scores, self.follows, self.lingering)

    @cached_property
    def common_precision(self) -> Floats:
        """For each period, the precision of its common shock once all its whitened chains are seen."""
        return self.present.sum(axis=1) + (1 - self.commonness) / max(self.commonness, 1e-9)

    def misfits(self, expected: Floats) -> Floats:
        """Each item's sum of squared whitened residuals."""
        chains, departures = split(self.weights * (self.targets - expected), self.directions)
        white = self.whitened_chains(chains)
        common = white.sum(axis=1) / self.common_precision
        return (white * (white - common[:, None])).sum(axis=0) + (departures**2).sum(axis=(0, 1)) / (
            self.departure_variances
        )

    def scaled(self, factor: float) -> Self:
        """With every variance multiplied."""
        names = ("variances", "shock_variances", "chain_variances", "departure_variances")
        return replace(self, **{name: getattr(self, name) * factor for name in names})


def scatter(sizes: Floats, expected: Floats, powers: Floats) -> Floats:
    """What the standard deviation of a cell is in proportion to."""
    return sizes * np.maximum(np.abs(expected) / sizes, FLOOR) ** (powers / 2)


def split(values: Floats, directions: Floats) -> tuple[Floats, Floats]:
    """The chain of each period and item, and the stores' departures from it."""
    chains = np.einsum("...tsj,tsj->...tj", values, directions)
    return chains, values - chains[..., None, :] * directions


def _unit_length(loadings: Floats) -> Floats:
    return loadings / np.sqrt((loadings**2).sum(axis=1, keepdims=True)).clip(1e-300)


def _usual_gap(steps: Ints) -> float:
    return float(np.median(np.diff(steps))) if len(steps) > 1 else 1.0


def _powers(panel: Panel, expected: Floats) -> Floats:
    """The power under which each item's residuals are likeliest, leaning to the one that suits all items."""
    counted = panel.seen & ~panel.sold_out
    count = counted.sum(axis=(0, 1)).clip(1)
    logs = np.log(np.maximum(np.abs(expected) / panel.sizes, FLOOR)) * counted
    squares = ((panel.units - expected) / panel.sizes) ** 2 * counted
    deviances = np.array(
        [
            count * np.log((squares * np.exp(-power * logs)).sum(axis=(0, 1)) / count + LEAST)
            + power * logs.sum(axis=(0, 1))
            for power in POWERS
        ]
    )
    common = POWERS[np.argmin(deviances.sum(axis=1) + 2 * (POWERS - 1.5) ** 2)]
    return POWERS[np.argmin(deviances + 16 * (POWERS[:, None] - common) ** 2, axis=0)]


def _allowing_for_extremes(panel: Panel, expected: Floats, deviations: Floats) -> tuple[Floats, Floats]:
    """The units to fit, and the share of a whole observation that each is worth.

    A cell that sold out is replaced by the observation that would pull on the fit as "at least this much" does.
    """
    scores = (panel.units - expected) / deviations
    targets, trust = panel.units.copy(), panel.seen * (OUTLYING / np.abs(scores).clip(OUTLYING)) ** 2
    floors = scores[panel.sold_out].clip(-6, 6)
    above = np.array([math.erfc(score / math.sqrt(2)) / 2 for score in floors])
    hazards = np.exp(-(floors**2) / 2) / math.sqrt(2 * math.pi) / above
    trust[panel.sold_out] = hazards * (hazards - floors)
    targets[panel.sold_out] = expected[panel.sold_out] + deviations[panel.sold_out] / (hazards - floors)
    return targets, trust


def _steadied(squares: Floats, freedom: Floats) -> Floats:
    typical = np.median(squares / np.maximum(freedom, 1))
    return ((squares + BORROWED * typical) / (freedom + BORROWED)).clip(LEAST)


def _autocorrelation(scores: Floats) -> float:
    return float(np.clip((scores[1:] * scores[:-1]).sum() / max((scores**2).sum(), 1e-300), 0, 0.8))


def _herding(departures: Floats, price: Floats, loadings: Floats) -> float:
    """Stores that depart together in price may depart together in sales for other reasons, as a region's do.

    This is by how much that inflates the variance of what they say about price, judged period by period.
    """
    usual = (price * loadings**2).sum(axis=0) / (loadings**2).sum(axis=0).clip(1e-300)
    moves = split((price - usual) * loadings, _unit_length(loadings))[1]
    if (independent := (moves**2).sum()) < 1e-9:
        return 1.0
    return max(float(((moves * departures).sum(axis=1) ** 2).sum() / independent), 1.0)


def _freshened(scores: Floats, follows: Bools, lingering: float) -> Floats:
    """Without what lingers from the period before."""
    if not lingering:
        return scores
    return np.where(follows, (scores - lingering * np.roll(scores, 1, axis=-2)) / np.sqrt(1 - lingering**2), scores)


def _common_share(scores: Floats, present: Bools) -> float:
    """The average correlation between two items in one period."""
    counts, squares = present.sum(axis=1), (scores**2).sum(axis=1)
    products, most = (scores.sum(axis=1) ** 2 - squares).sum(), (squares * (counts - 1)).sum()
    return float(np.clip(products / most, 0, 0.95)) if most > 0 else 0.0
