"""The units to expect in given periods at given prices, and how far the actual ones may fall from that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.conditions import Conditions, conditions_of
from pbexp.demand.shop.design import calendar_effect
from pbexp.demand.shop.doubts import Doubts
from pbexp.demand.shop.evidence.base import Evidence
from pbexp.demand.shop.fitting import FormFit
from pbexp.demand.shop.movements import Movements
from pbexp.demand.shop.noise import scatter
from pbexp.demand.shop.seasons import Component, has_seasons, wandering
from pbexp.demand.shop.shifts import ITEM_SHIFTS
from pbexp.demand.shop.terms import Coefficients
from pbexp.panel.regular import RegularPrices
from pbexp.sales.calendar import DAYS_IN, Calendar
from pbexp.sales.plan import Plan

Z_90 = 1.645


@dataclass(frozen=True, eq=False)
class PlannedPeriods:
    """The periods of a `plan`, each so many steps `ahead` of the sales, as period × store × item.

    `changes` are the parts of its log prices that last, against today's. They do what the `doubts` say of a lasting
    change, and a discount does what history's did. `scale` is the factor by which the level departs from the fit's.
    """

    model: ModelAverage
    plan: Plan
    doubts: Doubts
    conditions: Conditions
    calendar: Sequence[Component]
    ahead: Ints
    changes: Floats
    scale: Floats

    @classmethod
    def of(cls, model: ModelAverage, plan: Plan, doubts: Doubts) -> Self:
        assert plan.calendar is not None
        evidence, panel = model.evidence, model.evidence.panel
        conditions, ahead = planned(evidence, plan), (plan.calendar.steps - panel.sales.calendar.steps[-1]).clip(0)
        today = np.log(panel.regular.latest / panel.reference)
        changes = (conditions.lasting - today) * (conditions.on_sale & (ahead > 0)[:, None, None])
        passed = _passed(model.likeliest, ahead)[:, None]
        scale = _recent_lead(model.likeliest, ahead) * np.exp(-passed) * conditions.on_sale
        return cls(model, plan, doubts, conditions, evidence.components_in(plan.calendar), ahead, changes, scale)

    def expected(self) -> Floats:
        felt, weights = self.doubts.lasts.felt(self.changes), self.model.forms
        return np.sum(
            [weights[form] * self._units(form, mean, felt).clip(0) for form, mean in self.model.means().items()], axis=0
        )

    def drawn(self, rng: np.random.Generator) -> Floats:
        """As draws × entries. The models are taken one at a time, to save memory."""
        stacks = self.model.draws(len(self.doubts.scores), rng)
        models = [(form, stack[index : index + 1]) for form, stack in stacks.items() for index in range(len(stack))]
        drawn, lists = [], self.changes.reshape(-1, self.changes.shape[-1])
        for index, (form, coefficients) in enumerate(models):
            felt, factors = (
                each.reshape(self.changes.shape) for each in self.doubts[index : index + 1].drawn_effects(lists)
            )
            drawn.append(self.entries(self._units(form, coefficients, felt) * factors))
        return np.array(drawn)

    def entries(self, cells: Floats) -> Floats:
        plan = self.plan
        return (
            cells.sum(axis=1)[plan.period, plan.item]
            if plan.store is None
            else cells[plan.period, plan.store, plan.item]
        )

    def _units(self, form: str, coefficients: Coefficients, felt: Floats) -> Floats:
        met = replace(self.conditions, price=self.conditions.price + felt - self.changes)
        return self.scale * self.model.fits[form].design.units(coefficients, met, self.calendar)[0]


@dataclass(frozen=True, eq=False)
class Forecast:
    """The mean `units` of each entry of a plan, and a 90% interval.

    `drawn` are the mean units by each of some equally likely models, as draws × entries. Generators with the same
    seed give the same models, so two plans can be compared draw by draw.
    """

    units: Floats
    lower: Floats
    upper: Floats
    drawn: Floats

    @classmethod
    def of(cls, periods: PlannedPeriods, rng: np.random.Generator) -> Self:
        """The interval is that of actual sales, chance included."""
        best, panel, plan = periods.model.likeliest, periods.model.evidence.panel, periods.plan
        cells, drawn, noise = periods.expected(), periods.drawn(rng), best.noise.model
        units = periods.entries(cells)
        chance = noise.variances * scatter(panel.sizes, cells, noise.powers) ** 2 * periods.conditions.on_sale
        drift = wandering(best.prior, panel.sales.calendar) * periods.ahead[:, None]
        of_the_level = noise.shock_variances + drift + _passed(best, periods.ahead) ** 2
        variances = drawn.var(axis=0) + periods.entries(chance) + of_the_level[plan.period, plan.item] * units**2
        lower, upper = _gamma_interval(units, variances, whole=not (panel.units % 1).any())
        return cls(units, lower, upper, drawn)


def planned(evidence: Evidence, plan: Plan) -> Conditions:
    """The conditions in a plan's periods. What it leaves out is at its regular price, on an ordinary day."""
    assert plan.calendar is not None and plan.period is not None
    panel = evidence.panel
    calendar, old, new = _joined(panel.sales.calendar, plan.calendar)
    cells = (new[plan.period], slice(None) if plan.store is None else plan.store, plan.item)

    def laid_out(values: Floats, before: Floats | Bools | float, otherwise: Floats | Bools | float) -> Floats:
        cube = np.full((len(calendar), *panel.prices.shape[1:]), otherwise, dtype=float)
        cube[old], cube[cells] = before, values[:, None] if plan.store is None else values
        return cube

    prices = laid_out(plan.price, panel.prices, panel.regular.latest)
    on_sale = laid_out(np.ones(len(plan)), panel.on_sale, panel.on_sale[-1]) > 0
    if plan.store is None:  # a price for all stores does not put the item on every shelf
        on_sale &= panel.seen.any(axis=0)
    depth = RegularPrices.of(prices, on_sale, calendar).depth if evidence.has_discounts else np.zeros(prices.shape)
    unknown = np.full(len(plan), np.nan)
    controls = {name: laid_out(plan.controls.get(name, unknown), np.nan, np.nan) for name in panel.sales.controls}
    movements = Movements.of(np.log(prices / panel.reference), depth, calendar, last_stays=True)
    whole = conditions_of(panel, evidence.items.shares, calendar, movements, on_sale, controls)
    whole = whole if evidence.kind == "history" else whole.for_drawn_prices()
    return whole.during(np.isin(np.arange(len(calendar)), new))


def _joined(first: Calendar, second: Calendar) -> tuple[Calendar, Ints, Ints]:
    """All the periods of both, and the places of each one's."""
    steps, sources, places = np.unique(np.concatenate([first.steps, second.steps]), True, True)
    dates = (
        None if first.dates is None or second.dates is None else np.concatenate([first.dates, second.dates])[sources]
    )
    return Calendar(steps, first.unit, dates), places[: len(first)], places[len(first) :]


def _recent_lead(fit: FormFit, ahead: Ints) -> Floats:
    """By what factor each store will beat the fit: what lingers of the last periods, and its own recent level."""
    noise, panel = fit.noise, fit.design.evidence.panel
    weights = noise.loadings**2
    leads = (noise.weights * (noise.targets - fit.expected) * noise.loadings / weights.clip(1e-300)).clip(-1, 1)
    pooled_leads = (weights * leads).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True).clip(1e-300)
    recency = np.exp((np.arange(len(weights)) - len(weights)) / ASSUMED.forecast_memory)[:, None, None] * weights
    prior_weight = ASSUMED.forecast_memory / 3 * weights.sum(axis=0) / panel.seen.sum(axis=0).clip(1)
    store_leads = (recency * (leads - pooled_leads)).sum(axis=0) / (recency.sum(axis=0) + prior_weight).clip(1e-300)
    carried_over = np.where(ahead > 0, noise.model.autocorrelation**ahead, 0)[:, None, None]
    return np.exp(store_leads + carried_over * pooled_leads[-1])


def _passed(fit: FormFit, ahead: Ints) -> Floats:
    """How much of today's log level will have passed, as period × item."""
    unit = fit.design.evidence.panel.sales.calendar.unit
    if unit not in DAYS_IN:
        return np.zeros((len(ahead), 1))
    faded = 1 - np.exp(-ahead * DAYS_IN[unit] / ASSUMED.season_fades_days)
    return np.outer(faded, _passing_season(fit) + _young_shifts(fit))


def _passing_season(fit: FormFit) -> Floats:
    """In a history of up to a year the drift stands in for the season, and the trend may be growth or season alike.

    A season passes, so the level goes back towards its past mean by all of the first and half of the second.
    """
    evidence, named, seasonal = fit.design.evidence, fit.prior.named(fit.best), np.zeros(1)
    if has_seasons(evidence.panel.sales.calendar):
        return seasonal
    for component in (each for each in evidence.components if not each.recurring):
        level = calendar_effect(named, [component])[0]
        seasonal = seasonal + (level[-1] - level.mean(axis=0)) * (1 if component.terms[0].name == "drift" else 0.5)
    return seasonal.clip(-ASSUMED.largest_passing_season, ASSUMED.largest_passing_season)


def _young_shifts(fit: FormFit) -> Floats:
    """An item's demand that shifted with its price a few weeks ago may be no more than a long promotion.

    So the level goes back to its mean over the last quarter, and a shift that has stood for longer stays.
    """
    evidence = fit.design.evidence
    shifts = [each for each in evidence.conditions.covariates if each.title == ITEM_SHIFTS]
    if not shifts or (days := evidence.panel.sales.calendar.days) is None:
        return np.zeros(1)
    lately = shifts[0].columns[days > days[-1] - ASSUMED.lasting_days, 0].mean(axis=0)
    return np.asarray(-(lately * fit.prior.named(fit.best)[ITEM_SHIFTS][0]).sum(axis=1))


def _gamma_interval(means: Floats, variances: Floats, whole: bool) -> tuple[Floats, Floats]:
    """By Wilson and Hilferty's cube of a normal variable. Counts get whole numbers, around the mean."""
    ninth = (variances / means.clip(1e-150) ** 2 / 9).clip(max=0.6)
    lower, upper = (means * (1 - ninth + score * np.sqrt(ninth)).clip(0) ** 3 for score in (-Z_90, Z_90))
    if whole:
        lower, upper = np.minimum(np.rint(lower), np.floor(means)), np.maximum(np.rint(upper), np.ceil(means))
    return lower, upper
