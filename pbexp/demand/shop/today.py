"""Demand as it is today, by all the forms together: what a list of prices would sell, once it has lasted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage, shared_out
from pbexp.demand.shop.design import BATCH_CELLS
from pbexp.demand.shop.near_optimality import Gradients, NearOptimal, Pricing
from pbexp.demand.shop.terms import Coefficients
from pbexp.demand.shop.zone import Zone

PROBE = 1e-4  # in logs of a price, for elasticities


@dataclass(frozen=True, eq=False)
class Today:
    """Each form's `weights` and `means`, and equally likely `draws` of all forms.

    No form is true, however many the data. So each draw also misjudges each change from the `anchor` prices, by
    its factor in `misspecification` (draws × 1 × items).
    """

    zones: Mapping[str, Zone]
    weights: Mapping[str, float]
    means: Mapping[str, Coefficients]
    draws: Mapping[str, Coefficients]
    anchor: Floats
    misspecification: Floats

    @classmethod
    def plain(cls, model: ModelAverage, stores: Bools, anchor: Floats, count: int, rng: np.random.Generator) -> Self:
        """By the data alone."""
        zones = {name: Zone.of(model.fits[name], stores) for name in model.forms}
        draws = model.draws(count, rng)
        return cls(zones, model.forms, model.means(), draws, anchor, _misspecification(model, stores, count, rng))

    @classmethod
    def near_optimal(
        cls, model: ModelAverage, stores: Bools, pricing: Pricing, count: int, rng: np.random.Generator
    ) -> Self:
        """Under the prior (19)."""
        zones = {name: Zone.of(model.fits[name], stores) for name in model.forms}
        gradients = {name: Gradients.of(zones[name], mean, pricing) for name, mean in model.means().items()}
        candidates = [NearOptimal.of(each.posterior, gradients[each.form]) for each in model.candidates]
        log_evidence = np.array([each.log_evidence for each in candidates])
        weights = model.weights * np.exp((log_evidence - log_evidence.max()).clip(-50))
        weights /= weights.sum()
        sizes = shared_out(weights, count)
        draws = [each.draw(size, rng) if size else each.mean[:0] for each, size in zip(candidates, sizes, strict=True)]
        means = model.averaged([each.mean for each in candidates], weights)
        misspecification = _misspecification(model, stores, count, rng)
        return cls(zones, model.form_weights(weights), means, model.by_form(draws), pricing.prices, misspecification)

    @property
    def count(self) -> int:
        return len(self.misspecification)

    def units(self, prices: Floats) -> Floats:
        """The expected units at one list of prices, or at each of a stack."""
        lists = prices.reshape(1, -1, prices.shape[-1])
        mixed = sum(self.weights[name] * self.zones[name].units(mean, lists) for name, mean in self.means.items())
        return np.reshape(mixed, prices.shape)

    def drawn_units(self, prices: Floats) -> Floats:
        """Each draw's units, as draws × lists × items. `prices` may lack the first axis."""
        effective = self.anchor * np.exp(np.log(prices / self.anchor) * self.misspecification)
        parts = np.split(effective, np.cumsum([len(models) for models in self.draws.values()])[:-1])
        batch = max(1, BATCH_CELLS // effective[0].size)
        return np.concatenate(
            [
                self.zones[name].units(models[start : start + batch], part[start : start + batch])
                for (name, models), part in zip(self.draws.items(), parts, strict=True)
                for start in range(0, len(models), batch)
            ]
        )

    def elasticities(self, prices: Floats) -> tuple[Floats, Floats]:
        """The matrix at these prices, whose row j is item j's sales, and each draw's diagonal of it."""
        lists = probed(prices)
        drawn = elasticity_matrices(self.drawn_units(lists))
        return elasticity_matrices(self.units(lists)), drawn.diagonal(axis1=1, axis2=2)

    def in_stores(self, stores: Bools) -> Self:
        return replace(self, zones={name: Zone.of(zone.fit, stores) for name, zone in self.zones.items()})


def probed(prices: Floats) -> Floats:
    """A list of prices, and then that list with each price in turn a little higher."""
    return prices * np.exp(PROBE * np.eye(len(prices) + 1, len(prices), -1))


def elasticity_matrices(units: Floats) -> Floats:
    """From the units at `probed` prices. They are NaN for an item that sells nothing."""
    base = units[..., :1, :]
    return ((units[..., 1:, :] - base) / np.where(base > 0, base, np.nan) / PROBE).swapaxes(-1, -2)


def _misspecification(model: ModelAverage, stores: Bools, count: int, rng: np.random.Generator) -> Floats:
    """Part is common to all items, and grows with the doubt about these stores' sensitivity."""
    errors = model.likeliest.sensitivity_errors[stores]
    each = ASSUMED.misspecification * model.evidence.reliance_on_form
    common = np.sqrt(each**2 + (1 - stores.mean()) * (errors**2).mean() / len(errors))
    items = len(model.evidence.items.shares)
    return 1 + common * rng.standard_normal((count, 1, 1)) + each * rng.standard_normal((count, 1, items))
