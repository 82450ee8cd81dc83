"""How far the evidence disagrees with itself, beyond what its noise explains (23, 24).

The model is fitted again without each part of the evidence: each stretch of time, the slow movements of prices, the
fast ones, and the differences between stores. If the model is right, that moves the elasticities only by chance.
Whatever moves them further is added to their uncertainty.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.folds import Fold
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.linearised import Linearised
from pbexp.demand.shop.shifts import STORE_SHIFTS
from pbexp.demand.shop.terms import Coefficients
from pbexp.demand.shop.zone import PROBE, Zone, elasticity_matrices, probed
from pbexp.sales.calendar import DAYS_IN


@dataclass(frozen=True, eq=False)
class Elasticities:
    """The likeliest candidate's at some `prices`. `loadings` make those that are compared linear in its coefficients.

    They are each item's own, and then two `SUMMARIES`: the `mean` of those, and the elasticity of the whole range.
    """

    zone: Zone
    prices: Floats
    posterior: Gaussian
    loadings: Coefficients
    mean: float

    SUMMARIES = 2

    @classmethod
    def of(cls, model: ModelAverage, stores: Bools, prices: Floats) -> Self:
        zone, posterior, count = Zone.of(model.likeliest, stores), model.candidates[0].posterior, len(prices)
        lists = np.vstack([probed(prices), prices * np.exp(PROBE)])
        units = zone.units(posterior.mean, lists[None])[0]
        revenues = units[0].clip(0) * prices * model.evidence.panel.varying
        shares = revenues / (revenues.sum() or 1)

        # Each is a difference of log units, between a list with higher prices and the first.
        differences, items = np.zeros((count + cls.SUMMARIES, *lists.shape)), np.arange(count)
        differences[items, items + 1, items] = 1
        differences[-2, items + 1, items] = differences[-1, -1] = shares
        differences[:, 0] = -differences.sum(axis=1)
        weights = differences / PROBE / np.where(units > 0, units, np.inf)
        mean = float(shares @ np.nan_to_num(np.diag(elasticity_matrices(units[:-1]))))
        return cls(zone, prices, posterior, zone.loadings(posterior.mean, lists, weights), mean)

    @property
    def of_the_mean(self) -> Coefficients:
        return self.loadings[-2:-1]

    def shifts(self, models: Coefficients) -> Floats:
        """By how much each of these models differs from the candidate."""
        return models.plus(self.posterior.mean, -1).dot(self.loadings)

    def variances(self, posterior: Gaussian) -> Floats:
        return np.diag(posterior.covariance_with(self.loadings).dot(self.loadings))

    def matrix_shifts(self, models: Coefficients) -> Floats:
        """The same for the whole matrix of elasticities, as models × item × item."""
        stack = Coefficients.stacked([self.posterior.mean, models])
        with np.errstate(over="ignore", invalid="ignore"):
            matrices = elasticity_matrices(self.zone.units(stack, probed(self.prices)[None]))
            return np.nan_to_num(matrices[1:] - matrices[0]).clip(-ASSUMED.largest_shift, ASSUMED.largest_shift)


@dataclass(frozen=True, eq=False)
class Disagreement:
    """Independent errors of the matrix of elasticities, each of one standard deviation, as error × item × item."""

    of_stretches: Floats
    of_sources: Floats

    @classmethod
    def of(cls, elasticities: Elasticities, folds: Sequence[Fold], sources: Sequence[Gaussian]) -> Self:
        none = cls.none(len(elasticities.prices)).errors
        return cls(
            _jackknife(elasticities, folds) if folds else none, _hausman(elasticities, sources) if sources else none
        )

    @classmethod
    def none(cls, items: int) -> Self:
        return cls(np.zeros((0, items, items)), np.zeros((0, items, items)))

    @property
    def errors(self) -> Floats:
        return np.concatenate([self.of_stretches, self.of_sources])


def without_each_source(model: ModelAverage) -> tuple[Gaussian, ...]:
    """The likeliest candidate's posterior without the slow movements, the fast ones, or the stores' differences.

    And without the stores' shifts of demand. A store that sells less as it becomes dearer than the others may have
    lost its trade to the price, or to whatever made it change the price. No history can tell which.
    """
    fit, candidate = model.likeliest, model.candidates[0]
    parts = _without_each_source(fit.linearised, model)
    sources = [candidate.given(part.information(), fit.prior) for part in parts]
    if STORE_SHIFTS in candidate.prior.places:
        sources.append(candidate.posterior.without(candidate.prior.indices([STORE_SHIFTS]), candidate.prior))
    return tuple(sources)


def _without_each_source(whole: Linearised, model: ModelAverage) -> Iterator[Linearised]:
    calendar = model.evidence.panel.sales.calendar
    days = np.ptp(calendar.steps) * DAYS_IN.get(calendar.unit, 7)
    # The cosine transform splits a series into independent parts. Its first, the level, belongs to both.
    count = min(int(days / ASSUMED.lasting_days), len(calendar) // 3)
    times = (np.arange(len(calendar)) + 0.5) / len(calendar)
    cosines = np.sqrt(2 / len(calendar)) * np.cos(np.pi * np.outer(times, np.arange(1, count + 1)))
    if count:
        slow = cosines @ (cosines.T @ whole.pooled)
        yield replace(whole, pooled=whole.pooled - slow)
        yield replace(whole, pooled=slow + whole.pooled.mean(axis=1, keepdims=True))
    if whole.within.size:
        yield replace(whole, within=whole.within[..., :0])


def _jackknife(elasticities: Elasticities, folds: Sequence[Fold]) -> Floats:
    """The part of the block jackknife's variance that exceeds the model's own (23)."""
    models, scale = Coefficients.stacked([fold.trained.mean for fold in folds]), np.sqrt(1 - 1 / len(folds))
    shifts, matrices = (
        each - each.mean(axis=0) for each in (elasticities.shifts(models), elasticities.matrix_shifts(models))
    )
    by_chance = ASSUMED.jackknife_allowance * elasticities.variances(elasticities.posterior)
    return ASSUMED.jackknife_widening * scale * matrices * _unexplained(((scale * shifts) ** 2).sum(axis=0), by_chance)


def _hausman(elasticities: Elasticities, sources: Sequence[Gaussian]) -> Floats:
    """The part of each squared shift that exceeds chance (24). By Hausman, its variance is that lost or gained."""
    models = Coefficients.stacked([each.mean for each in sources])
    lost = np.array([elasticities.variances(each) for each in sources]) - elasticities.variances(elasticities.posterior)
    by_chance = ASSUMED.hausman_allowance**2 * np.abs(lost)
    return elasticities.matrix_shifts(models) * _unexplained(elasticities.shifts(models) ** 2, by_chance)


def _unexplained(squares: Floats, by_chance: Floats) -> Floats:
    """For each item's row, the root of the share of the squares that chance leaves: of its own, or of a summary."""
    shares = (1 - by_chance / squares.clip(1e-300)).clip(0)
    own, summaries = np.split(shares, [-Elasticities.SUMMARIES], axis=-1)
    return np.sqrt(np.maximum(own, summaries.max(axis=-1, keepdims=True)))[..., None]
