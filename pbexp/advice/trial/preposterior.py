"""What a trial would measure, worked out before it runs: the model of `--trial`, on planned prices and past noise."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.advice.market import Market
from pbexp.common.arrays import Bools, Floats
from pbexp.demand.calendar import Calendar
from pbexp.demand.shop.conditions import Conditions, dip
from pbexp.demand.shop.design import Design, Past
from pbexp.demand.shop.fitting import FormFit
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.linearised import Linearised
from pbexp.demand.shop.near_optimality import Gradients
from pbexp.demand.shop.noise import Noise, scatter
from pbexp.demand.shop.residuals import learnt_noise
from pbexp.demand.shop.seasons import components
from pbexp.demand.shop.terms import Coefficients
from pbexp.demand.shop.today import Zone

LEAD_IN = 12  # periods at the current prices, which stand for what history says about each store's level
COMMON_GRADIENT, OWN_GRADIENT = 0.2, 0.3  # the spreads in a shop whose prices are about a tenth from the best


@dataclass(frozen=True, eq=False)
class Preposterior:
    """The `free` items' gradients, by a model that has seen none of history's prices. `fit` is that model at its
    prior."""

    market: Market
    free: Bools
    fit: FormFit
    gradients: Gradients

    @classmethod
    def of(cls, market: Market, free: Bools) -> Self:
        fit, current = next(iter(market.model.fits.values())), market.constraints.shelf.current
        past, everywhere = fit.design.past, np.ones(market.stores.sum(), dtype=bool)
        sizes = (fit.design.store_sizes * past.panel.on_sale[-1])[market.stores]
        sizes = sizes / sizes.sum(axis=0).clip(1e-300) * market.today.units(current).clip(0)
        design = Design(
            _past(market, np.zeros((1, *sizes.shape)), drifting=False), fit.design.form, sizes, everywhere * 1.0
        )
        factors = {name: factor for name, factor in fit.factors.items() if name.startswith("drift")}
        factors["dip"] = np.sqrt(max(market.model.belief_in("dip"), 0.25))
        noise = learnt_noise(
            past.panel, np.zeros(fit.expected.shape), fit.expected, fit.freedom, fit.noise
        )  # no design effect
        fit = replace(fit, design=design, best=design.prior.mean, noise=noise, factors=factors)
        zone = _zone(fit)
        return cls(market, free, fit, Gradients.of(zone, fit.best, current, market.constraints.margins, free))

    @cached_property
    def earnings(self) -> float:
        """The size of a period's, at the current prices."""
        return abs(float(self.market.earnings(self.market.constraints.shelf.current))) or 1.0

    @cached_property
    def revenues(self) -> Floats:
        """Each free item's, over the earnings."""
        current = self.market.constraints.shelf.current
        return (self.market.today.units(current) * current / self.earnings)[self.free].clip(1e-9)

    def covariance(self, moves: Floats) -> Floats:
        """Of the gradients, after a trial with these log changes of price, as period × store × item."""
        design = replace(self.fit.design, past=_past(self.market, moves, drifting=True))
        known = self.fit.prior.named(self.gradients.loadings)
        loadings = design.prior.packed(
            {term.name: known.get(term.name, 0) for term in design.prior.terms}, self.free.sum()
        )
        return self._posterior(design).covariance_with(loadings).dot(loadings)

    @cached_property
    def prior(self) -> Floats:
        """The covariance of the gradients before any trial."""
        return self._response.dot(self.gradients.loadings)

    def uninformed_units(self, prices: Floats) -> Floats:
        """The units to expect at some lists of prices, knowing only that the current ones were not set blindly."""
        pulls: Floats = np.linalg.solve(self.prior + self._usual_gradients, self.gradients.values).astype(np.float64)
        zone, mean = _zone(self.fit), self.fit.best.plus(self._response.mixed(pulls[None]), -1)
        current = self.market.constraints.shelf.current[None, None]
        now = zone.units(mean, current)[0, 0]
        return zone.units(mean, prices[None])[0] * zone.units(self.fit.best, current)[0, 0] / np.where(now > 0, now, 1)

    def uninformed_gradients(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws, by that same knowledge."""
        kept = np.linalg.solve(self.prior + self._usual_gradients, self._usual_gradients).T
        return normal_draws(kept @ self.prior, count, rng) + kept @ self.gradients.values

    @property
    def _usual_gradients(self) -> Floats:
        return COMMON_GRADIENT**2 + OWN_GRADIENT**2 * np.eye(self.free.sum())

    @cached_property
    def _response(self) -> Coefficients:
        return self._posterior(self.fit.design).covariance_with(self.gradients.loadings)

    def _posterior(self, design: Design) -> Gaussian:
        expected = design.units(design.prior.mean, design.past.conditions, design.past.components)[0]
        information = Linearised.of(design, design.prior.mean, self._noise(expected)).information()
        return Gaussian.of(information, design.prior.rescaled(self.fit.factors))

    def _noise(self, expected: Floats) -> Noise:
        """History's, around these units, and as often missing as in its last periods."""
        noise, panel = self.fit.noise, self.market.model.past.panel
        recorded = panel.seen[-LEAD_IN:, self.market.stores].mean(axis=0) * panel.on_sale[-1, self.market.stores]
        weights = np.sqrt(recorded) / scatter(panel.sizes, expected, noise.powers)
        loadings = weights * expected
        chain_variances = noise.variances + noise.shock_variances * (loadings**2).sum(axis=1)
        follows = np.broadcast_to(np.arange(len(expected))[:, None] > 0, chain_variances.shape)
        return replace(
            noise,
            targets=expected,
            weights=weights,
            loadings=loadings,
            chain_variances=chain_variances,
            follows=follows,
        )


def normal_draws(covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Around zero, for a covariance that rounding may have left a hair short of being one."""
    values, axes = np.linalg.eigh((covariance + covariance.T) / 2)
    return rng.standard_normal((count, len(values))) * np.sqrt(values.clip(0)) @ axes.T


def _zone(fit: FormFit) -> Zone:
    sizes = fit.design.store_sizes.sum(axis=0)
    return Zone(fit, sizes, np.ones(len(sizes)), sizes > 0)


def _past(market: Market, moves: Floats, drifting: bool) -> Past:
    """The lead-in and the trial, without seasons or controls."""
    panel, items = market.model.past.panel, market.model.past.items
    moves = np.concatenate([np.zeros((LEAD_IN, *moves.shape[1:])), moves - moves.mean(axis=(0, 1))])
    periods = Calendar(np.arange(len(moves)))
    drifts = tuple(components(periods, periods)) if drifting and not panel.timeless else ()
    dips = dip(panel, moves, replace(periods, unit=panel.sales.calendar.unit))
    on_sale = np.broadcast_to(panel.on_sale[-1, market.stores], moves.shape)
    conditions = Conditions(moves, np.zeros(moves.shape), on_sale, tuple(dips))
    return Past(replace(panel, anchor=market.constraints.shelf.current), items, drifts, conditions, conditions)
