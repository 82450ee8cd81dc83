"""One functional form with everything around it: from coefficients and conditions to expected units, by (1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.conditions import Conditions, Role
from pbexp.demand.shop.evidence.base import Evidence
from pbexp.demand.shop.forms.interface import CROSS, Form, Offer
from pbexp.demand.shop.seasons import Component
from pbexp.demand.shop.terms import Coefficients, Named, Prior, Term

ATTENUATION = Term.normal("attenuation", ASSUMED.attenuation, size=2, spike=ASSUMED.attenuation_spike)
# What a discount overstates differs between items. Without this term, items whose discounts do alike would be taken to
# have alike regular elasticities too, whatever their regular prices showed.
REGULAR_OF_EACH = Term("regular elasticity of each", ASSUMED.regular_of_each_sd, own=True, learnt="together")
NUDGE = 1e-6  # for derivatives by differences, which spare each form its own
BATCH_CELLS = 2**17  # so that the work stays in the processor's cache


@dataclass(frozen=True, eq=False)
class Design:
    """`store_sizes` (store × item) are the units that a response of 1 stands for. `sensitivities` scale each store's
    response to prices.
    """

    evidence: Evidence
    form: Form
    store_sizes: Floats
    sensitivities: Floats

    @cached_property
    def price_terms(self) -> tuple[Term, ...]:
        """The terms that say what a regular price does."""
        items, has_discounts = self.evidence.items, self.evidence.has_discounts
        of_each = [REGULAR_OF_EACH] if has_discounts and len(items.shares) > 1 else []
        return (*self.form.terms(items), *([ATTENUATION] if has_discounts else []), *of_each)

    @cached_property
    def prior(self) -> Prior:
        """The prior (10) at its first guesses. The calendar's terms come last."""
        terms = list(self.price_terms)
        terms += [term for each in self.evidence.conditions.covariates for term in each.terms]
        terms += [term for each in self.evidence.components for term in each.terms]
        return Prior(tuple(terms), len(self.evidence.items.shares))

    def fitted(self, model: Coefficients) -> Floats:
        """The units that one model expects in the periods of the evidence."""
        return self.units(model, self.evidence.conditions, self.evidence.components)[0]

    def units(self, coefficients: Coefficients, conditions: Conditions, calendar: Sequence[Component]) -> Floats:
        """Expected units (1), as models × period × store × item."""
        named = self.prior.named(coefficients)
        seasonal = np.exp(calendar_effect(named, calendar))[:, :, None]
        return self.store_sizes * self.response(named, conditions) * seasonal

    def response(self, named: Named, conditions: Conditions) -> Floats:
        """Units without the sizes and the calendar."""
        effects = _effects(named, conditions)
        formed = self._formed(named, conditions, self._effective(named, conditions), effects["utility"])
        return formed * np.exp(effects["level"]) * _retimed(effects["timing"])

    def jacobian(self, at: Coefficients, conditions: Conditions) -> Iterator[tuple[Term, Floats]]:
        """The derivatives of one model's `response` by each term but the calendar's, as size × period × store × item.

        An own coefficient moves only its item, so that of all items is nudged at once.
        """
        named = self.prior.named(at)
        effects, effective = _effects(named, conditions), self._effective(named, conditions)
        utility, level, timing = effects["utility"], np.exp(effects["level"]), effects["timing"]
        formed = self._formed(named, conditions, effective, utility)
        outside_the_form = level * _retimed(timing)

        def slope(models: Named, effective: Floats, utility: Floats) -> Floats:
            return (self._formed(models, conditions, effective, utility) - formed) * (outside_the_form / NUDGE)

        for term in self.price_terms:
            if term is REGULAR_OF_EACH:
                yield term, formed * outside_the_form * conditions.regular
                continue
            if term.name == CROSS and not self.form.signed:  # the largest term, and in logs it is linear
                rivals_prices = np.moveaxis(effective[0][..., self.evidence.items.rivals], -1, 0)
                yield term, formed * outside_the_form * rivals_prices[..., None]
                continue
            slopes = [
                slope(models, self._effective(models, conditions) if term is ATTENUATION else effective, utility)
                for models in nudged_models(named, term, max(1, BATCH_CELLS // formed.size))
            ]
            yield term, np.concatenate(slopes)

        by_role = {
            "level": formed * outside_the_form,
            "timing": formed * level * (_retimed(timing + NUDGE) - _retimed(timing)) / NUDGE,
        }
        for covariate in conditions.covariates:
            columns = np.moveaxis(covariate.columns, -1, 0)
            for term in covariate.terms:
                if (role := covariate.role_of(term)) == "utility":
                    yield term, slope(named, effective, utility + NUDGE * columns)
                else:
                    yield term, by_role[role] * columns

    def _effective(self, named: Named, conditions: Conditions) -> Floats:
        """The effective price (2)."""
        regular = attenuated(named, conditions.regular[None], self.evidence.items.shares)
        return self.sensitivities[:, None] * (regular + conditions.depth)

    def _formed(self, named: Named, conditions: Conditions, effective: Floats, utility: Floats) -> Floats:
        periods, stores, items = conditions.price.shape

        def by_occasion(values: Floats) -> Floats:
            return np.broadcast_to(values, (len(values), periods, stores, items)).reshape(len(values), -1, items)

        offer = Offer(by_occasion(effective), by_occasion(utility), conditions.on_sale.reshape(1, -1, items))
        return self.form.response(named, offer, self.evidence.items).reshape(-1, periods, stores, items)


def _effects(named: Named, conditions: Conditions) -> dict[Role, Floats]:
    """What the covariates, and each item's own regular elasticity, add in each role: models × period × store × item."""
    effects: dict[Role, Floats] = dict.fromkeys(get_args(Role), np.zeros((1, 1, 1, 1)))
    if REGULAR_OF_EACH.name in named:
        effects["level"] = named[REGULAR_OF_EACH.name][:, None, None, :, 0] * conditions.regular
    for covariate in conditions.covariates:
        for term in covariate.terms:
            by_item = named[term.name] if term.own else named[term.name][:, None]
            role = covariate.role_of(term)
            effects[role] = effects[role] + np.einsum("...c,...c", covariate.columns, by_item[:, None, None])
    return effects


def _retimed(shift: Floats) -> Floats:
    """1 + shift, but levelling off above zero."""
    return (1 + shift + np.sqrt((1 + shift) ** 2 + 0.01)) / (1 + np.sqrt(1.01))


def attenuated(named: Named, regular: Floats, shares: Floats) -> Floats:
    """The regular prices' part of (2). The first axis is that of the models, and the last that of the items."""
    if ATTENUATION.name not in named:
        return regular
    of_an_item, of_the_range = named[ATTENUATION.name].T.reshape(2, -1, *[1] * (regular.ndim - 1))
    together = (regular @ shares)[..., None] if len(shares) > 1 else 0  # one item is no range
    return (1 - of_an_item) * (regular - of_the_range * together)


def calendar_effect(named: Named, calendar: Sequence[Component]) -> Floats:
    """The log of what the calendar multiplies sales by, as models × period × item."""
    effects = (
        each.columns @ (named[term.name].swapaxes(1, 2) if term.own else named[term.name][..., None])
        for each in calendar
        for term in each.terms
    )
    return sum(effects, np.zeros((1, 1, 1)))


def nudged_models(named: Named, term: Term, batch: int) -> Iterator[Named]:
    """Stacks of models, each of which has one coefficient of the term nudged."""
    nudges = NUDGE * (np.eye(term.size)[:, None] if term.own else np.eye(term.size))
    for start in range(0, term.size, batch):
        yield {**named, term.name: named[term.name] + nudges[start : start + batch]}
