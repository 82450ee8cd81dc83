"""One form with everything around it: from coefficients and conditions to expected units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self, get_args

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.calendar import Calendar
from pbexp.demand.shop.conditions import Conditions, Role, controls, dip, range_on_sale, seasonal_prices
from pbexp.demand.shop.forms.interface import Assortment, Form, Offer
from pbexp.demand.shop.panel import Panel, laid_out
from pbexp.demand.shop.seasons import Component
from pbexp.demand.shop.terms import Coefficients, Named, Prior, Term

# The share of the response to a discount that a lasting change lacks, and the further share where all prices change
# together. Discounts draw customers from other shops and later weeks, which a lasting cut of a whole range does not.
ATTENUATION = Term("attenuation", 0.3, 2, mean=0.35, spike=0.65)
NUDGE = 1e-6  # for derivatives by differences, which spare each form its own
BATCH_CELLS = 2**17


@dataclass(frozen=True, eq=False)
class Past:
    """What every form is fitted to.

    `evidence` stands in for `conditions` wherever the fit asks which coefficients a period speaks about. It differs
    from them only where an instrument or a trial singles out the changes of price that can be trusted.
    """

    panel: Panel
    items: Assortment
    components: tuple[Component, ...]
    conditions: Conditions
    evidence: Conditions
    reliance_on_form: ClassVar[float] = 1.0

    @classmethod
    def of(cls, panel: Panel) -> Self:
        sales, items = panel.sales, Assortment.of(panel)
        values = {name: laid_out(sales, control.values) for name, control in sales.controls.items()}
        price = np.log(panel.prices / panel.reference)
        met = conditions_of(panel, items, sales.calendar, price, panel.regular.depth, panel.on_sale, values)
        return cls(panel, items, tuple(panel.components(sales.calendar)), met, met)


def conditions_of(
    panel: Panel,
    items: Assortment,
    periods: Calendar,
    price: Floats,
    depth: Floats,
    on_sale: Bools,
    control_values: Mapping[str, Floats],
) -> Conditions:
    covariates = (
        *dip(panel, price, periods),
        *seasonal_prices(panel, periods),
        *range_on_sale(panel, on_sale, items.shares),
        *controls(panel, control_values),
    )
    return Conditions(price, depth, on_sale, covariates)


@dataclass(frozen=True, eq=False)
class Design:
    """`store_sizes` (store × item) are the units that a response of 1 stands for. `sensitivities` scale each store's
    response to prices.
    """

    past: Past
    form: Form
    store_sizes: Floats
    sensitivities: Floats

    @cached_property
    def price_terms(self) -> tuple[Term, ...]:
        """The terms that say what a lasting price does."""
        return (*self.form.terms(self.past.items), *([ATTENUATION] if self.past.conditions.depth.any() else []))

    @cached_property
    def prior(self) -> Prior:
        """The first guess. The calendar's terms come last."""
        terms = list(self.price_terms)
        terms += [term for each in self.past.conditions.covariates for term in each.terms]
        terms += [term for each in self.past.components for term in each.terms]
        return Prior(tuple(terms), len(self.past.items.shares))

    def units(self, coefficients: Coefficients, conditions: Conditions, calendar: Sequence[Component]) -> Floats:
        """Expected units, as models × period × store × item."""
        named = self.prior.named(coefficients)
        return (
            self.store_sizes * self.response(named, conditions) * np.exp(calendar_effect(named, calendar))[:, :, None]
        )

    def response(self, named: Named, conditions: Conditions) -> Floats:
        """Units without the sizes and the calendar."""
        effects = _effects(named, conditions)
        formed = self._formed(named, conditions, self._effective(named, conditions), effects["utility"])
        return formed * np.exp(effects["level"]) * _retimed(effects["timing"])

    def gradient(self, at: Coefficients, conditions: Conditions) -> Iterator[tuple[Term, Floats]]:
        """The derivatives of one model's `response` by each term but the calendar's, as size × period × store × item.

        An own coefficient moves only its item, so that of all items is nudged at once.
        """
        named = self.prior.named(at)
        effects, effective = _effects(named, conditions), self._effective(named, conditions)
        utility, level, timing = effects["utility"], np.exp(effects["level"]), effects["timing"]
        formed, around = self._formed(named, conditions, effective, utility), level * _retimed(timing)

        def change(models: Named, effective: Floats, utility: Floats) -> Floats:
            return (self._formed(models, conditions, effective, utility) - formed) * (around / NUDGE)

        for term in self.price_terms:
            stacks = nudged_models(named, term, max(1, BATCH_CELLS // formed.size))
            changes = [
                change(each, self._effective(each, conditions) if term is ATTENUATION else effective, utility)
                for each in stacks
            ]
            yield term, np.concatenate(changes)
        slopes = {
            "level": formed * around,
            "timing": formed * level * (_retimed(timing + NUDGE) - _retimed(timing)) / NUDGE,
        }
        for covariate in conditions.covariates:
            columns = np.moveaxis(covariate.columns, -1, 0)
            for term in covariate.terms:
                role = covariate.role_of(term)
                yield (
                    term,
                    change(named, effective, utility + NUDGE * columns)
                    if role == "utility"
                    else slopes[role] * columns,
                )

    def _effective(self, named: Named, conditions: Conditions) -> Floats:
        regular = lasting(named, (conditions.price - conditions.depth)[None], self.past.items.shares)
        return self.sensitivities[:, None] * (regular + conditions.depth)

    def _formed(self, named: Named, conditions: Conditions, effective: Floats, utility: Floats) -> Floats:
        periods, stores, items = conditions.price.shape

        def by_occasion(values: Floats) -> Floats:
            return np.broadcast_to(values, (len(values), periods, stores, items)).reshape(len(values), -1, items)

        offer = Offer(by_occasion(effective), by_occasion(utility), conditions.on_sale.reshape(1, -1, items))
        return self.form.response(named, offer, self.past.items).reshape(-1, periods, stores, items)


def _effects(named: Named, conditions: Conditions) -> dict[Role, Floats]:
    """What the covariates add in each role, as models × period × store × item."""
    effects: dict[Role, Floats] = dict.fromkeys(get_args(Role), np.zeros((1, 1, 1, 1)))
    for covariate in conditions.covariates:
        for term in covariate.terms:
            by_item = named[term.name] if term.own else named[term.name][:, None]
            role = covariate.role_of(term)
            effects[role] = effects[role] + np.einsum("...c,...c", covariate.columns, by_item[:, None, None])
    return effects


def _retimed(shift: Floats) -> Floats:
    """1 + shift, but levelling off above zero."""
    return (1 + shift + np.sqrt((1 + shift) ** 2 + 0.01)) / (1 + np.sqrt(1.01))


def lasting(named: Named, regular: Floats, shares: Floats) -> Floats:
    """Regular prices as customers feel them. The first axis is that of the models, and the last that of the items."""
    if "attenuation" not in named:
        return regular
    of_each, of_all = named["attenuation"].T.reshape(2, -1, *[1] * (regular.ndim - 1))
    return (1 - of_each) * (regular - of_all * (regular @ shares)[..., None])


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
