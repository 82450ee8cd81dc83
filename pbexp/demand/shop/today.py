"""Demand as it is today: the units of an average period without discounts, once a list of prices has lasted."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.design import BATCH_CELLS, NUDGE, calendar_effect, lasting, nudged_models
from pbexp.demand.shop.fitting import FormFit
from pbexp.demand.shop.forms.interface import Offer
from pbexp.demand.shop.seasons import Component
from pbexp.demand.shop.terms import Coefficients, Named


@dataclass(frozen=True, eq=False)
class Zone:
    """Some stores under one form, taken as one shop of their joint `sizes` and average `sensitivities`."""

    fit: FormFit
    sizes: Floats
    sensitivities: Floats
    on_sale: Bools

    @classmethod
    def of(cls, fit: FormFit, stores: Bools) -> Self:
        design, past = fit.design, fit.design.past
        sizes = (design.store_sizes * past.panel.on_sale[-1])[stores]
        sensitivities = (design.sensitivities[stores] @ sizes + 1e-300) / (sizes.sum(axis=0) + 1e-300)
        recurring = calendar_effect(fit.prior.named(fit.best), [each for each in past.components if each.recurring])
        return cls(fit, sizes.sum(axis=0) * np.exp(recurring[0]).mean(axis=0), sensitivities, sizes.any(axis=0))

    def units(self, models: Coefficients, prices: Floats) -> Floats:
        """For `prices` as models × lists × items, where either of the first two may be 1."""
        return self.named_units(self.fit.design.prior.named(models), prices)

    def named_units(self, named: Named, prices: Floats) -> Floats:
        design, past = self.fit.design, self.fit.design.past
        effective = self.sensitivities * lasting(named, np.log(prices / past.panel.reference), past.items.shares)
        offer = Offer(effective, np.zeros((1, 1, 1)), self.on_sale)
        return self.sizes * np.exp(calendar_effect(named, self._now)) * design.form.response(named, offer, past.items)

    def loadings(self, model: Coefficients, prices: Floats, weights: Floats) -> Coefficients:
        """How the coefficients move each of some weighted sums of units. `weights` is sums × lists × items."""
        design = self.fit.design
        named = design.prior.named(model)
        base, found = self.named_units(named, prices[None]), {}
        for term in design.price_terms:
            stacks = nudged_models(named, term, max(1, BATCH_CELLS // prices.size))
            slopes = np.concatenate([self.named_units(stack, prices[None]) - base for stack in stacks]) / NUDGE
            if term.own:
                found[term.name] = (weights.transpose(2, 0, 1) @ slopes.transpose(2, 1, 0)).swapaxes(0, 1)
            else:
                found[term.name] = weights.reshape(len(weights), -1) @ slopes.reshape(len(slopes), -1).T
        return design.prior.packed({term.name: found.get(term.name, 0.0) for term in design.prior.terms}, len(weights))

    @cached_property
    def _now(self) -> list[Component]:
        lasting = [each for each in self.fit.design.past.components if not each.recurring]
        return [Component(each.title, each.columns[-1:], each.terms) for each in lasting]


@dataclass(frozen=True, eq=False)
class Today:
    """Each form's `weight` and `mean` model, and equally likely `draws` of all forms.

    No form is true, however many the data. So each draw also misjudges each change from the `anchor` prices, by
    its factor in `misspecification` (draws × 1 × items).
    """

    zones: Mapping[str, Zone]
    weights: Mapping[str, float]
    means: Mapping[str, Coefficients]
    draws: Mapping[str, Coefficients]
    anchor: Floats
    misspecification: Floats

    def units(self, prices: Floats) -> Floats:
        """The expected units at one list of prices, or at each of a stack."""
        lists = prices.reshape(1, -1, prices.shape[-1])
        mixed = sum(self.weights[name] * self.zones[name].units(mean, lists) for name, mean in self.means.items())
        return np.reshape(mixed, prices.shape)

    def drawn_units(self, prices: Floats) -> Floats:
        """Each draw's units, as draws × lists × items. `prices` may lack the first axis."""
        effective = self.anchor * np.exp(np.log(prices / self.anchor) * self.misspecification)
        parts = np.split(effective, np.cumsum([len(models) for models in self.draws.values()])[:-1])
        pairs = zip(self.draws.items(), parts, strict=True)
        batch = max(1, BATCH_CELLS // effective[0].size)  # so that the work stays in the processor's cache
        return np.concatenate(
            [
                self.zones[name].units(models[start : start + batch], part[start : start + batch])
                for (name, models), part in pairs
                for start in range(0, len(models), batch)
            ]
        )

    def in_stores(self, stores: Bools) -> Self:
        return replace(self, zones={name: Zone.of(zone.fit, stores) for name, zone in self.zones.items()})

    @property
    def count(self) -> int:
        return len(self.misspecification)
