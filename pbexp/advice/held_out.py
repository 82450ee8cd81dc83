"""Checks on periods that the fit has not seen. Both use the likeliest candidate of the model, made linear.

The gain: for each fold, prices are chosen afresh from the other folds. A fit of the fold alone, with looser priors,
then says what they earn. It is independent of the choice, so this estimate has no optimiser's curse, but it is noisy.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.market import Market, climbed
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.evidence import Tried
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.near_optimality import Gradients, NearOptimal
from pbexp.demand.shop.terms import Coefficients
from pbexp.demand.shop.today import Zone

MOST_FOLDS, PERIODS_A_FOLD = 5, 6
STRETCHES_A_FOLD = 4  # so that each fold sees several seasons and regular prices
LOOSER = 3.0
OUTDONE = 1.25  # times the error
LATER = 0.15  # the share of the periods that is forecast


@dataclass(frozen=True, eq=False)
class HeldOut:
    """For each fold, the posterior from the other folds and its judge. And the forecast of the `later` periods from
    the earlier ones, as period × store × item.
    """

    model: ModelAverage
    folds: tuple[tuple[Gaussian, Gaussian], ...]
    later: Ints
    forecast: Floats

    @classmethod
    def of(cls, model: ModelAverage) -> Self:
        candidate, past = model.candidates[0], model.past
        fit, periods = model.likeliest, np.arange(len(past.panel.units))
        count = min(MOST_FOLDS, len(periods) // PERIODS_A_FOLD)
        if count < 2:
            return cls(model, (), periods[:0], past.panel.units[:0])

        def posterior(chosen: Bools, factors: Mapping[str, float]) -> Gaussian:
            prior = candidate.prior.rescaled(factors)
            return Gaussian.of(model.linearised.information(chosen), prior).without(
                prior.indices(candidate.zeroed), prior
            )

        fold = periods * min(count * STRETCHES_A_FOLD, len(periods)) // len(periods) % count
        if isinstance(past, Tried):  # every fold needs its share of the only periods that speak about prices
            tried = past.in_trial.any(axis=(1, 2))
            fold[tried] = np.arange(tried.sum()) % count
        loose = {term.name: LOOSER for term in fit.design.price_terms if not term.mean}
        folds = tuple((posterior(fold != k, {}), posterior(fold == k, loose)) for k in range(count))
        later = periods >= (1 - LATER) * len(periods)
        forecast = fit.design.units(posterior(~later, {}).mean, past.conditions, past.components)[0, later]
        return cls(model, folds, periods[later], forecast * past.panel.seen[later])

    def forecast_error(self, stores: Bools) -> float:
        """The sum of the absolute errors over the sum of the units."""
        actual = self.model.past.panel.units[self.later][:, stores]
        return float(np.abs(self.forecast[:, stores] - actual).sum() / (np.abs(actual).sum() or np.nan))

    def is_outdone(self) -> bool:
        """Whether a naive forecast does better: clearly, each item's past average in its store; or at all, zero."""
        panel, start = self.model.past.panel, len(self.model.past.panel.units) - len(self.later)
        counts = panel.seen[:start].sum(axis=0)
        averages, known = panel.units[:start].sum(axis=0) / counts.clip(1), panel.seen[start:] & (counts > 0)
        ours, *naive = (np.linalg.norm((each - panel.units[start:])[known]) for each in (self.forecast, averages, 0))
        return bool(ours > min(OUTDONE * naive[0], naive[1]))

    def gain(self, market: Market) -> tuple[float, float]:
        """The mean over the folds, and its standard error."""
        if not self.folds or market.constraints.shelf.fixed.all():
            return np.nan, np.nan
        candidate, constraints = self.model.candidates[0], market.constraints
        zone, shelf = Zone.of(self.model.likeliest, market.stores), constraints.shelf
        gradients = Gradients.of(zone, candidate.posterior.mean, shelf.current, constraints.margins, ~shelf.fixed)
        means = Coefficients.stacked([NearOptimal.of(trained, gradients).mean for trained, _ in self.folds])
        tops = climbed(
            lambda prices: (zone.units(means, prices) * constraints.margins(prices)).sum(axis=-1),
            np.tile(shelf.current, (len(means), 1)),
            constraints,
            tolerance=1e-3,
            steps=30,
        )
        gains, variances = np.transpose(
            [_judged(zone, *fold, market, top) for fold, top in zip(self.folds, constraints.nearest(tops), strict=True)]
        )
        # The fit's own errors miss slow drifts, and a few folds can agree by chance: believe the larger.
        return float(gains.mean()), float(np.sqrt(max(variances.mean(), gains.var(ddof=1)) / len(gains)))


def _judged(zone: Zone, trained: Gaussian, judge: Gaussian, market: Market, prices: Floats) -> tuple[float, float]:
    """The gain by the trained model, corrected by how the judge differs from it; and the variance of that."""
    lists = np.array([prices, market.before(prices)])
    margins = market.constraints.margins(lists)
    new, old = (zone.units(trained.mean, lists[None])[0] * margins).sum(axis=1)
    weights = margins * np.array([[1], [-new / old]]) / abs(old)
    loadings = zone.loadings(trained.mean, lists, weights[None])
    correction = judge.mean.plus(trained.mean, -1).dot(loadings).item()
    return (new - old) / abs(old) + correction, judge.covariance_with(loadings).dot(loadings).item()
