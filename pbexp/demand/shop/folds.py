"""The likeliest candidate, fitted again without each stretch of the history in turn."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.common.progress import Progress
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.linearised import Linearised
from pbexp.demand.shop.near_optimality import Gradients, NearOptimal, Pricing
from pbexp.demand.shop.residuals import known_noise
from pbexp.demand.shop.zone import Zone


@dataclass(frozen=True, eq=False)
class Fold:
    """The posterior that was `trained` without the held-out `periods`, and the `judge` that has only those.

    The held-out sales have no part in the trained store levels, noise or prior scales, so they are an independent
    check of anything chosen by it. `forecast` is what it expects of them, and NaN for what it never saw sold there.
    """

    model: ModelAverage
    periods: Bools
    trained: Gaussian
    judge: Gaussian
    forecast: Floats

    @classmethod
    def of(cls, model: ModelAverage, periods: Bools) -> Self:
        candidate, fit = model.candidates[0], model.likeliest.refitted(~periods)
        trained = candidate.given(fit.information, fit.prior)

        held_out = replace(fit.design, evidence=model.evidence.during(periods))
        was_sold = fit.design.evidence.observed.seen.any(axis=0)
        observed = replace(held_out.evidence.observed, seen=held_out.evidence.observed.seen & was_sold)
        noise = known_noise(fit.noise.model, observed, held_out.fitted(fit.best))
        wider = {term.name: ASSUMED.judge_widening for term in fit.design.price_terms if not term.mean}
        judge = candidate.given(Linearised.of(held_out, fit.best, noise).information(), fit.prior.rescaled(wider))
        return cls(model, periods, trained, judge, np.where(observed.seen, held_out.fitted(trained.mean), np.nan))

    def judged(self, stores: Bools, lists: Floats, margins: Floats) -> tuple[float, float]:
        """The gain of the first list of prices over the second, by the held-out periods alone, and its variance."""
        zone = Zone.of(self.model.likeliest, stores)
        new, old = (zone.units(self.trained.mean, lists[None])[0] * margins).sum(axis=1)
        if not old:
            return np.nan, np.nan
        # The delta method: the trained model's gain, corrected by how the judge differs from it.
        by_units = margins * np.array([[1], [-new / old]]) / abs(old)
        loadings = zone.loadings(self.trained.mean, lists, by_units[None])
        correction = self.judge.mean.plus(self.trained.mean, -1).dot(loadings).item()
        return (new - old) / abs(old) + correction, self.judge.covariance_with(loadings).dot(loadings).item()


def folds_of(model: ModelAverage) -> tuple[Fold, ...]:
    """None if the history is too short to hold any of it out."""
    count = min(ASSUMED.folds, len(model.evidence.observed.steps) // ASSUMED.fewest_periods_a_fold)
    if count < 2:
        return ()
    stretch, folds = model.evidence.folds(count), []
    with Progress("Checking", count, "fold") as bar:
        for number in range(count):
            folds.append(Fold.of(model, stretch == number))
            bar.update()
    return tuple(folds)


def trained_demand(folds: tuple[Fold, ...], stores: Bools, pricing: Pricing) -> Callable[[Floats], Floats]:
    """The units that each fold's training expects under the prior (19), for prices as folds × lists × items."""
    model = folds[0].model
    zone = Zone.of(model.likeliest, stores)
    gradients = Gradients.of(zone, model.candidates[0].posterior.mean, pricing)
    means = [NearOptimal.of(fold.trained, gradients).mean for fold in folds]
    stack = means[0].stacked(means)
    return lambda prices: zone.units(stack, prices)
