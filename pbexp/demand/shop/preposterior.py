"""Preposterior analysis: what a trial would measure, worked out before it runs, from planned prices and past noise."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.conditions import Conditions, dip
from pbexp.demand.shop.design import Design
from pbexp.demand.shop.evidence.base import Observed
from pbexp.demand.shop.evidence.history import HistoryEvidence
from pbexp.demand.shop.evidence.trial import TrialEvidence
from pbexp.demand.shop.fitting import FormFit
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.linearised import Linearised
from pbexp.demand.shop.near_optimality import Gradients, Pricing, drawn_gradients
from pbexp.demand.shop.residuals import known_noise, learnt_noise
from pbexp.demand.shop.seasons import components
from pbexp.demand.shop.terms import Coefficients
from pbexp.demand.shop.zone import Zone
from pbexp.sales.calendar import Calendar

LEAD_IN = 12  # periods at the current prices, which stand for what history says about each store's level


@dataclass(frozen=True, eq=False)
class Preposterior:
    """The chosen items' profit gradients (18) in some `stores`, by a model that has seen none of history's prices.

    `fit` is that model at its prior.
    """

    model: ModelAverage
    stores: Bools
    current: Floats
    fit: FormFit
    gradients: Gradients

    @classmethod
    def of(cls, model: ModelAverage, stores: Bools, pricing: Pricing, units: Floats) -> Self:
        """`units` are those of all the stores at the current prices."""
        fit, evidence = next(iter(model.fits.values())), model.evidence
        sizes = (fit.design.store_sizes * evidence.panel.on_sale[-1])[stores]
        least = ASSUMED.least_expected * evidence.panel.sizes  # a straight line may expect nothing at today's prices
        sizes = sizes / sizes.sum(axis=0).clip(1e-300) * np.maximum(units, least)
        no_trial = _imagined(model, stores, pricing.prices, np.zeros((1, *sizes.shape)), drifting=False)
        design = Design(no_trial, fit.design.form, sizes, np.ones(len(sizes)))
        scales = {name: scale for name, scale in fit.scales.items() if name.startswith("drift")}
        scales["dip"] = np.sqrt(max(model.inclusion("dip"), 0.25))
        unclustered = np.zeros(fit.expected.shape)  # a trial's prices do not move by region
        noise = learnt_noise(evidence.observed, unclustered, fit.expected, fit.freedom, fit.noise.model)
        fit = replace(fit, design=design, best=design.prior.mean, noise=noise, scales=scales)
        return cls(model, stores, pricing.prices, fit, Gradients.of(_zone(fit), fit.best, pricing))

    @cached_property
    def prior(self) -> Floats:
        """The covariance of the gradients before any trial."""
        return self._covariances.dot(self.gradients.loadings)

    def covariance(self, moves: Floats) -> Floats:
        """Of the gradients, after a trial with these log changes of price, as period × store × item."""
        evidence = _imagined(self.model, self.stores, self.current, moves, drifting=True)
        design, known = replace(self.fit.design, evidence=evidence), self.fit.prior.named(self.gradients.loadings)
        by_term = {term.name: known.get(term.name, 0) for term in design.prior.terms}
        loadings = design.prior.packed(by_term, len(self.gradients.values))
        return self._posterior(design).covariance_with(loadings).dot(loadings)

    def posterior_draws(self, true: Floats, covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
        """For each row of `true` gradients, draws as `recommend` would make them after a trial of that covariance."""
        kept = np.linalg.solve(self.prior, covariance).T  # what is left of an error in the first guess
        errors = _normal_draws(covariance - kept @ covariance, len(true), rng)
        fitted = true + (self.gradients.values - true) @ kept.T + errors
        draws = np.array([drawn_gradients(each, covariance, count, rng) for each in fitted])
        slips = rng.standard_normal((count, 1)) + rng.standard_normal(draws.shape[1:])
        responses = draws - 1  # a gradient is 1, less what customers do
        return draws + responses * ASSUMED.misspecification * TrialEvidence.reliance_on_form * slips

    def uninformed_units(self, prices: Floats) -> Floats:
        """The units to expect at some lists of prices, knowing only that the current ones were not set blindly."""
        pulls: Floats = np.linalg.solve(self.prior + self._typical, self.gradients.values).astype(np.float64)
        zone, mean = _zone(self.fit), self.fit.best.plus(self._covariances.mixed(pulls[None]), -1)
        now, known = (zone.units(each, self.current[None, None])[0, 0] for each in (mean, self.fit.best))
        return zone.units(mean, prices[None])[0] * known / np.where(now > 0, now, 1)

    def uninformed_gradients(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws, by that same knowledge."""
        kept = np.linalg.solve(self.prior + self._typical, self._typical).T
        return _normal_draws(kept @ self.prior, count, rng) + kept @ self.gradients.values

    @property
    def _typical(self) -> Floats:
        """The covariance (19) of a typical shop."""
        common, own = ASSUMED.typical_gradient_sds
        return common**2 + own**2 * np.eye(len(self.gradients.values))

    @cached_property
    def _covariances(self) -> Coefficients:
        return self._posterior(self.fit.design).covariance_with(self.gradients.loadings)

    def _posterior(self, design: Design) -> Gaussian:
        """With history's noise around the prior's units, which go unrecorded as often as in its last periods."""
        panel, expected = self.model.evidence.panel, design.fitted(design.prior.mean)
        recorded = panel.seen[-LEAD_IN:, self.stores].mean(axis=0) * panel.on_sale[-1, self.stores]
        noise = known_noise(self.fit.noise.model, replace(design.evidence.observed, units=expected), expected, recorded)
        information = Linearised.of(design, design.prior.mean, noise).information()
        return Gaussian.of(information, design.prior.rescaled(self.fit.scales))


def _normal_draws(covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Around zero, for a covariance that rounding may have left a hair short of being one."""
    symmetric = (covariance + covariance.T) / 2
    return rng.multivariate_normal(np.zeros(len(symmetric)), symmetric, count, check_valid="ignore", method="eigh")


def _zone(fit: FormFit) -> Zone:
    sizes = fit.design.store_sizes.sum(axis=0)
    return Zone(fit, sizes, np.ones(len(sizes)), sizes > 0)


def _imagined(model: ModelAverage, stores: Bools, current: Floats, moves: Floats, drifting: bool) -> HistoryEvidence:
    """The lead-in and the trial, without seasons or controls."""
    panel = model.evidence.panel
    moves = np.concatenate([np.zeros((LEAD_IN, *moves.shape[1:])), moves - moves.mean(axis=(0, 1))])
    periods, everywhere = Calendar(np.arange(len(moves))), np.ones(moves.shape, dtype=bool)
    drifts = tuple(components(periods, periods)) if drifting and not panel.timeless else ()
    dips = tuple(dip(panel, moves, replace(periods, unit=panel.sales.calendar.unit)))
    conditions = Conditions(moves, np.zeros(moves.shape), moves, everywhere & panel.on_sale[-1, stores], dips)
    observed = Observed(np.zeros(moves.shape), everywhere, ~everywhere, panel.sizes, periods.steps)
    anchored = replace(panel, anchor=current)
    return HistoryEvidence(anchored, model.evidence.items, observed, drifts, conditions, conditions, False)
