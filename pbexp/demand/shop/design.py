"""One shape with everything around it: from coefficients and conditions to expected units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.calendar import Calendar
from pbexp.demand.shop.conditions import Conditions, controls, dip, habit, range_on_sale
from pbexp.demand.shop.panel import Panel, laid_out
from pbexp.demand.shop.seasons import Rhythm
from pbexp.demand.shop.shapes.interface import Assortment, Offer, Shape
from pbexp.demand.shop.terms import Coefficients, Named, Prior, Term

FADING = Term("fading", 0.25, mean=0.35, doubted=True)  # how much of the response to a discount a lasting change lacks
NUDGE = 1e-6  # for derivatives by differences, which spare each shape its own
BATCH_CELLS = 2**17


@dataclass(frozen=True, eq=False)
class Past:
    """What every shape is fitted to.

    `evidence` stands in for `conditions` wherever the fit asks which coefficients a period speaks about. It differs
    from them only where an instrument or a trial singles out the changes of price that can be trusted.
    """

    panel: Panel
    items: Assortment
    rhythms: tuple[Rhythm, ...]
    conditions: Conditions
    evidence: Conditions

    @classmethod
    def of(cls, panel: Panel) -> Self:
        sales, items = panel.sales, Assortment.of(panel)
        values = {name: laid_out(sales, control.values) for name, control in sales.controls.items()}
        price = np.log(panel.prices / panel.reference)
        met = conditions_of(panel, items, sales.calendar, price, panel.regular.depth, panel.on_sale, values)
        return cls(panel, items, tuple(panel.rhythms(sales.calendar)), met, met)


def conditions_of(
    panel: Panel,
    items: Assortment,
    periods: Calendar,
    price: Floats,
    depth: Floats,
    on_sale: Bools,
    control_values: Mapping[str, Floats],
) -> Conditions:
    influences = (
        *dip(panel, price, periods),
        *habit(panel, periods),
        *range_on_sale(panel, on_sale, items.shares),
        *controls(panel, control_values),
    )
    return Conditions(price, depth, on_sale, influences)


@dataclass(frozen=True, eq=False)
class Design:
    """`store_sizes` (store × item) are the units that a response of 1 stands for. `sensitivities` scale each store's
    response to prices.
    """

    past: Past
    shape: Shape
    store_sizes: Floats
    sensitivities: Floats

    @cached_property
    def price_terms(self) -> tuple[Term, ...]:
        """The terms that say what a lasting price does."""
        return (*self.shape.terms(self.past.items), *([FADING] if self.past.conditions.depth.any() else []))

    @cached_property
    def prior(self) -> Prior:
        """The first guess. The calendar's terms come last."""
        terms = list(self.price_terms)
        terms += [term for each in self.past.conditions.influences for term in each.terms]
        terms += [term for each in self.past.rhythms for term in each.terms]
        return Prior(tuple(terms), len(self.past.items.shares))

    def units(self, coefficients: Coefficients, conditions: Conditions, calendar: Sequence[Rhythm]) -> Floats:
        """Expected units, as models × period × store × item."""
        named = self.prior.named(coefficients)
        return (
            self.store_sizes * self.response(named, conditions) * np.exp(calendar_effect(named, calendar))[:, :, None]
        )

    def response(self, named: Named, conditions: Conditions) -> Floats:
        """Units without the sizes and the calendar."""
        periods, stores, items = conditions.price.shape
        effects = dict.fromkeys(("pull", "level", "timing"), np.zeros((1, 1, 1, 1)))
        for influence in conditions.influences:
            for term in influence.terms:
                role = "level" if influence.role == "pull" and term.own else influence.role
                effects[role] = effects[role] + _effect(influence.columns, named[term.name])
        felt = self.sensitivities[:, None] * (
            lasting(named)[..., None] * (conditions.price - conditions.depth) + conditions.depth
        )

        def by_occasion(values: Floats) -> Floats:
            return np.broadcast_to(values, (len(values), periods, stores, items)).reshape(len(values), -1, items)

        offer = Offer(by_occasion(felt), by_occasion(effects["pull"]), conditions.on_sale.reshape(1, -1, items))
        response = self.shape.response(named, offer, self.past.items).reshape(-1, periods, stores, items)
        return response * np.exp(effects["level"]) * _retimed(effects["timing"])

    def gradient(self, at: Coefficients, conditions: Conditions) -> tuple[Floats, Floats]:
        """The derivatives of one model's `response` by its shared and by its own coefficients, the calendar's aside.

        Each is coefficient × period × store × item. An own coefficient moves only its item, so all are nudged at once.
        """
        named = self.prior.named(at)
        base, in_calendar = self.response(named, conditions), {t.name for r in self.past.rhythms for t in r.terms}
        terms = [term for term in self.prior.terms if term.name not in in_calendar]
        found = []
        for own in (False, True):
            chosen = [term for term in terms if term.own == own]
            derivatives, done = np.empty((sum(term.size for term in chosen), *base.shape[1:])), 0
            for nudged in nudged_models(named, chosen, max(1, BATCH_CELLS // base.size)):
                moved = self.response(nudged, conditions)
                derivatives[done : done + len(moved)] = (moved - base) / NUDGE
                done += len(moved)
            found.append(derivatives)
        return found[0], found[1]


def _retimed(shift: Floats) -> Floats:
    """1 + shift, but levelling off above zero."""
    return (1 + shift + np.sqrt((1 + shift) ** 2 + 0.01)) / (1 + np.sqrt(1.01))


def lasting(named: Named) -> Floats:
    """The share of a regular price that customers feel, as models × 1 × 1."""
    return 1 - named.get("fading", np.zeros((1, 1)))[..., None]


def calendar_effect(named: Named, calendar: Sequence[Rhythm]) -> Floats:
    """The log of what the calendar multiplies sales by, as models × period × item."""
    effects = (
        each.columns @ (named[term.name].swapaxes(1, 2) if term.own else named[term.name][..., None])
        for each in calendar
        for term in each.terms
    )
    return sum(effects, np.zeros((1, 1, 1)))


def _effect(columns: Floats, coefficients: Floats) -> Floats:
    """Of shared or own coefficients, as models × period × store × item."""
    by_item = coefficients if coefficients.ndim == 3 else coefficients[:, None]
    effect = columns[..., 0] * by_item[:, None, None, :, 0]
    for column in range(1, columns.shape[-1]):
        effect += columns[..., column] * by_item[:, None, None, :, column]
    return effect


def nudged_models(named: Named, terms: Sequence[Term], batch: int) -> Iterator[Named]:
    """Stacks of models, each of which has one coefficient of these terms nudged."""
    for term in terms:
        nudges = NUDGE * (np.eye(term.size)[:, None] if term.own else np.eye(term.size))
        for start in range(0, term.size, batch):
            yield {**named, term.name: named[term.name] + nudges[start : start + batch]}
