"""One form's demand in some stores today: in an average period without discounts, once prices have stood a while."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.design import BATCH_CELLS, NUDGE, REGULAR_OF_EACH, attenuated, calendar_effect, nudged_models
from pbexp.demand.shop.fitting import FormFit
from pbexp.demand.shop.forms.interface import Offer
from pbexp.demand.shop.seasons import Component
from pbexp.demand.shop.terms import Coefficients, Named

PROBE = 1e-4  # in logs of a price, for elasticities


@dataclass(frozen=True, eq=False)
class Zone:
    """The stores are taken as one shop of their joint `sizes` and average `sensitivities`."""

    fit: FormFit
    sizes: Floats
    sensitivities: Floats
    on_sale: Bools

    @classmethod
    def of(cls, fit: FormFit, stores: Bools) -> Self:
        design, evidence = fit.design, fit.design.evidence
        sizes = (design.store_sizes * evidence.panel.on_sale[-1])[stores]
        sensitivities = (design.sensitivities[stores] @ sizes + 1e-300) / (sizes.sum(axis=0) + 1e-300)
        recurring = calendar_effect(fit.prior.named(fit.best), [each for each in evidence.components if each.recurring])
        return cls(fit, sizes.sum(axis=0) * np.exp(recurring[0]).mean(axis=0), sensitivities, sizes.any(axis=0))

    def units(self, models: Coefficients, prices: Floats) -> Floats:
        """For `prices` as models × lists × items, where either of the first two may be 1."""
        return self._units(self.fit.design.prior.named(models), prices)

    def loadings(self, model: Coefficients, prices: Floats, weights: Floats) -> Coefficients:
        """How the coefficients move each of some weighted sums of units. `weights` is sums × lists × items."""
        design = self.fit.design
        named = design.prior.named(model)
        base, found = self._units(named, prices[None]), {}
        for term in design.price_terms:
            stacks = nudged_models(named, term, max(1, BATCH_CELLS // prices.size))
            slopes = np.concatenate([self._units(stack, prices[None]) - base for stack in stacks]) / NUDGE
            if term.own:
                found[term.name] = (weights.transpose(2, 0, 1) @ slopes.transpose(2, 1, 0)).swapaxes(0, 1)
            else:
                found[term.name] = weights.reshape(len(weights), -1) @ slopes.reshape(len(slopes), -1).T
        return design.prior.packed({term.name: found.get(term.name, 0.0) for term in design.prior.terms}, len(weights))

    def _units(self, named: Named, prices: Floats) -> Floats:
        form, evidence = self.fit.design.form, self.fit.design.evidence
        regular = np.log(prices / evidence.panel.reference)
        effective = self.sensitivities * attenuated(named, regular, evidence.items.shares)
        response = form.response(named, Offer(effective, np.zeros((1, 1, 1)), self.on_sale), evidence.items)
        own = named[REGULAR_OF_EACH.name].swapaxes(1, 2) * regular if REGULAR_OF_EACH.name in named else 0.0
        return self.sizes * np.exp(calendar_effect(named, self._now) + own) * response

    @cached_property
    def _now(self) -> list[Component]:
        """Where trend and drift have left the level."""
        components = self.fit.design.evidence.components
        return [replace(each, columns=each.columns[-1:]) for each in components if not each.recurring]


def probed(prices: Floats) -> Floats:
    """A list of prices, and then that list with each price in turn a little higher."""
    return prices * np.exp(PROBE * np.eye(len(prices) + 1, len(prices), -1))


def elasticity_matrices(units: Floats) -> Floats:
    """From the units at `probed` prices. Row j is item j's sales, and NaN if it sells nothing."""
    base = units[..., :1, :]
    return ((units[..., 1:, :] - base) / np.where(base > 0, base, np.nan) / PROBE).swapaxes(-1, -2)
