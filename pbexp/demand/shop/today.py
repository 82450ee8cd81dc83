"""Demand as it is today, by all the forms together: what a list of prices would sell, once it has lasted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage, shared_out
from pbexp.demand.shop.design import ATTENUATION, BATCH_CELLS
from pbexp.demand.shop.doubts import SHARED_DOUBTS, Doubts
from pbexp.demand.shop.lasting import latin_hypercube
from pbexp.demand.shop.near_optimality import Gradients, NearOptimal, Pricing
from pbexp.demand.shop.round_prices import STEP, RoundPrices
from pbexp.demand.shop.terms import Coefficients
from pbexp.demand.shop.zone import Zone, elasticity_matrices, probed


@dataclass(frozen=True, eq=False)
class Today:
    """Each form's `weights` and `means`, equally likely `draws` of all forms, and the `doubts` beyond those.

    The draws are a fixed design that follows the items' volumes, so neither a seed nor a name changes an answer.
    Sales step at the `round_prices`.
    """

    zones: Mapping[str, Zone]
    weights: Mapping[str, float]
    means: Mapping[str, Coefficients]
    draws: Mapping[str, Coefficients]
    doubts: Doubts
    round_prices: RoundPrices

    @classmethod
    def plain(cls, model: ModelAverage, stores: Bools, doubts: Doubts) -> Self:
        """By the data alone."""
        zones = {name: Zone.of(model.fits[name], stores) for name in model.forms}
        return cls(
            zones,
            model.forms,
            model.means(),
            model.draws(len(doubts.scores), _fixed_stream()),
            doubts,
            _clear_steps(model),
        )

    @classmethod
    def near_optimal(cls, model: ModelAverage, stores: Bools, doubts: Doubts, pricing: Pricing) -> Self:
        """Under the prior (19). That is about history's response, since the shop had no other to set its prices by."""
        zones = {name: Zone.of(model.fits[name], stores) for name in model.forms}
        gradients = {name: Gradients.of(zones[name], mean, pricing) for name, mean in model.means().items()}
        candidates = [NearOptimal.of(each.posterior, gradients[each.form]) for each in model.candidates]
        log_evidence = np.array([each.log_evidence for each in candidates])
        weights = model.weights * np.exp((log_evidence - log_evidence.max()).clip(-50))
        if doubts.belief.given is not None:
            weights = _with_attenuation_as_fitted(model, weights)
        weights /= weights.sum()
        sizes, rng = shared_out(weights, len(doubts.scores)), _fixed_stream()
        draws = [each.draw(size, rng) if size else each.mean[:0] for each, size in zip(candidates, sizes, strict=True)]
        means = model.averaged([each.mean for each in candidates], weights)
        return cls(zones, model.form_weights(weights), means, model.by_form(draws), doubts, _clear_steps(model))

    @property
    def count(self) -> int:
        return len(self.doubts.scores)

    @property
    def shared_scores(self) -> Floats:
        """Each draw's normal scores for the doubts that all shops share, as draws × doubts."""
        return latin_hypercube(SHARED_DOUBTS, self.count).T

    def units(self, prices: Floats) -> Floats:
        """The expected units at one list of prices, or at each of a stack."""
        lists = self.doubts.as_felt(prices.reshape(1, -1, prices.shape[-1]))
        mixed = sum(
            self.weights[name]
            * self.zones[name].units(mean, lists)
            * self._steps(name, mean, prices.reshape(lists.shape))
            for name, mean in self.means.items()
        )
        return np.reshape(mixed, prices.shape)

    def drawn_units(self, prices: Floats) -> Floats:
        """Each draw's units (25), as draws × lists × items. `prices` may lack the first axis."""
        doubts = self.doubts
        changes, factors = doubts.drawn_effects(np.log(prices / doubts.anchor))
        felt, prices = doubts.anchor * np.exp(changes), np.broadcast_to(prices, changes.shape)
        units, batch, first = np.empty(changes.shape), max(1, BATCH_CELLS // changes[0].size), 0
        for name, stack in self.draws.items():
            for start in range(0, len(stack), batch):
                models = stack[start : start + batch]
                rows = slice(first + start, first + start + len(models))
                units[rows] = self.zones[name].units(models, felt[rows]) * self._steps(name, models, prices[rows])
            first += len(stack)
        return units * factors

    @property
    def smooth(self) -> Self:
        """Without any step at a round price, for the slopes of demand."""
        return replace(self, round_prices=self.round_prices.only(False))

    def _steps(self, form: str, models: Coefficients, prices: Floats) -> Floats | float:
        """What the steps at round prices multiply the units by."""
        if not self.round_prices.any:
            return 1.0
        return np.exp(
            self.zones[form].fit.prior.named(models)[STEP.name].swapaxes(1, 2) * self.round_prices.crossed(prices)
        )

    def elasticities(self, prices: Floats) -> tuple[Floats, Floats]:
        """The matrix at these prices, whose row j is item j's sales, and each draw's diagonal of it."""
        lists, smooth = probed(prices), self.smooth
        drawn = elasticity_matrices(smooth.drawn_units(lists))
        return elasticity_matrices(smooth.units(lists)), drawn.diagonal(axis1=1, axis2=2)

    def in_stores(self, stores: Bools, current: Floats | None = None) -> Self:
        """In other stores, which may have other `current` prices."""
        zones = {name: Zone.of(zone.fit, stores) for name, zone in self.zones.items()}
        return replace(
            self, zones=zones, doubts=self.doubts if current is None else replace(self.doubts, anchor=current)
        )


def _with_attenuation_as_fitted(model: ModelAverage, weights: Floats) -> Floats:
    """Prices that are far from the best look nearer to it if regular prices do less than discounts. That must not
    overrule a user who has said what lasts, so the attenuation keeps the chance that the sales gave it.
    """
    lacks_it = np.array([ATTENUATION.name in each.zeroed for each in model.candidates], dtype=int)
    return weights * np.bincount(lacks_it, model.weights)[lacks_it] / np.bincount(lacks_it, weights)[lacks_it]


def _clear_steps(model: ModelAverage) -> RoundPrices:
    """The round prices at which the likeliest candidate finds a drop of sales beyond chance."""
    found, candidate = RoundPrices.of(model.evidence.panel), model.candidates[0]
    if STEP.name not in candidate.prior.places:
        return found.only(False)
    sizes, variances = (
        candidate.prior.named(each)[STEP.name][0, :, 0]
        for each in (candidate.posterior.mean, candidate.posterior.variances)
    )
    return found.only(sizes < -ASSUMED.clear_step * np.sqrt(variances))


def _fixed_stream() -> np.random.Generator:
    return np.random.default_rng(1)
