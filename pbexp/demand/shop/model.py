"""The fitted model's one face. Whatever advises, predicts or reviews asks this, and nothing behind it."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.common.checks import require_choice
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, counted, listing
from pbexp.common.threads import one_thread
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.conditions import STRAY
from pbexp.demand.shop.diagnostics import diagnostics
from pbexp.demand.shop.disagreement import Disagreement, Elasticities, without_each_source
from pbexp.demand.shop.doubts import Doubts
from pbexp.demand.shop.drivers import Driver, drivers
from pbexp.demand.shop.estimates import Estimates
from pbexp.demand.shop.evidence.base import EvidenceKind
from pbexp.demand.shop.evidence.history import HistoryEvidence
from pbexp.demand.shop.evidence.instrument import InstrumentEvidence
from pbexp.demand.shop.evidence.trial import TrialEvidence
from pbexp.demand.shop.experiment import Experiment
from pbexp.demand.shop.folds import Fold, folds_of
from pbexp.demand.shop.forecast import Forecast, PlannedPeriods
from pbexp.demand.shop.forms import FORMS
from pbexp.demand.shop.gaussian import Gaussian
from pbexp.demand.shop.holidays import require_holidays
from pbexp.demand.shop.lasting import LastingBelief
from pbexp.demand.shop.near_optimality import Pricing
from pbexp.demand.shop.past import Past
from pbexp.demand.shop.preposterior import Preposterior
from pbexp.demand.shop.slopes import Slopes
from pbexp.demand.shop.today import Today
from pbexp.demand.shop.weighing import Measurement, Weighed
from pbexp.findings import Finding
from pbexp.panel.panel import Panel
from pbexp.panel.slips import require_sales
from pbexp.panel.standing import Standing
from pbexp.sales.plan import Plan
from pbexp.sales.sales import Sales

DRAWS, DRAWS_OF_MANY, MANY_ITEMS = 400, 100, 25
FORECAST_DRAWS = 60


@dataclass(frozen=True)
class Specification:
    """How to fit. `form` names one functional form, and `timeless` leaves out the calendar.

    `trial` is the plan of a trial that the sales hold, and `trial_command` the command that would plan one. A model
    that is only the start `for_trial` can do without any change of price. The periods to `exclude` do not
    count, and `holidays` names the country whose public holidays do.
    """

    form: str | None = None
    timeless: bool = False
    trial: Plan | None = None
    trial_command: str = "pbexp trial FILE -o plan.csv"
    for_trial: bool = False
    exclude: tuple[str, ...] = ()
    holidays: str | None = None

    def __post_init__(self) -> None:
        if self.form is not None:
            require_choice("model", self.form, FORMS)


@dataclass(frozen=True, eq=False)
class FittedModel:
    """`stores` picks some of the sales' stores, and arrays over items are in the order of the sales' items.

    What prices would do today is weighed against any `experiment`.
    """

    _average: ModelAverage
    experiment: Experiment | None = None
    _forecaster: ModelAverage | None = None

    @classmethod
    def of(cls, sales: Sales, specification: Specification) -> Self:
        """Raises InputError if the sales allow no model."""
        with one_thread():
            if specification.holidays is not None:
                require_holidays(specification.holidays, sales.calendar)
            panel = Panel.of(sales, specification.timeless, specification.exclude, specification.holidays)
            _require_enough(panel, specification)
            return cls(_fitted(panel, specification))

    def given(self, experiment: Experiment, whole: Self | None = None) -> Self:
        """The model of the `whole` sales still makes the forecasts, which need the latest periods most."""
        model = copy(self)  # with the folds that it has cached
        vars(model).update(experiment=experiment, _forecaster=whole and whole._average)
        vars(model).pop("findings", None)
        return model

    # What was fitted.

    @property
    def panel(self) -> Panel:
        return self._average.evidence.panel

    @property
    def sales(self) -> Sales:
        return self.panel.sales

    @property
    def evidence(self) -> EvidenceKind:
        return "trial" if self.experiment and self.experiment.is_controlled else self._average.evidence.kind

    @property
    def evidence_is_weak(self) -> bool:
        """Whether an instrument or a trial moved prices too little to show what they do."""
        return self._average.evidence.is_weak

    @property
    def tested(self) -> Bools:
        """The items whose price moved in a way that the evidence trusts."""
        return self.experiment.tested if self.experiment else self._average.evidence.tested

    @property
    def counted(self) -> Bools:
        """The cells whose sales count, as period × store × item."""
        return self.panel.seen

    @cached_property
    def by_history(self) -> Self | None:
        """The model by history alone, if this one was fitted to evidence of another kind."""
        history = self._average.history
        return None if history is None else type(self)(history)

    def inclusion(self, term: str) -> float:
        """The probability that the model has a term of this name, and that it is not zero."""
        return self._average.inclusion(term)

    @property
    def has_stockpiling(self) -> bool:
        return self.inclusion("dip") > 0.5

    @property
    def controls(self) -> tuple[str, ...]:
        """What the model allows for besides prices."""
        evidence, panel = self._average.evidence, self.panel
        titles = [each.title for each in evidence.components]
        titles += [
            each.title for each in evidence.conditions.covariates if each.role != "timing" and not each.of_prices
        ]
        found = {
            "stockpiling": self.has_stockpiling,
            STRAY: self.inclusion(STRAY) > 0.5,
            "inflation": (panel.money != 1).any(),
            "sell-outs": panel.sold_out.any(),
            "stores": len(panel.sales.stores) > 1,
        }
        return tuple(dict.fromkeys([*titles, *(title for title, holds in found.items() if holds)]))

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """About the sales, the fit and its evidence."""
        with one_thread():
            found = (*diagnostics(self._average), *self._average.evidence.findings())
        return self.experiment.findings_after(found) if self.experiment else found

    @cached_property
    def estimates(self) -> Estimates:
        return Estimates.of(self._average)

    @cached_property
    def folds(self) -> tuple[Fold, ...]:
        """The last one holds out the end of the history. A short history has none."""
        with one_thread():
            return folds_of(self._average)

    # The past.

    def standing(self, stores: Bools) -> Standing:
        standing = Standing.of(self.panel, stores)
        return self.experiment.added_to(standing) if self.experiment else standing

    def past(self, stores: Bools) -> Past:
        return Past.of(self._average, stores)

    def drivers(self, stores: Bools) -> tuple[Driver, ...]:
        return drivers(self._average, stores)

    def store_sizes(self) -> Floats:
        """The usual units of what is on sale today, as store × item, up to a factor for each item."""
        return next(iter(self._average.fits.values())).design.store_sizes * self.panel.on_sale[-1]

    # What prices would do.

    def expected_today(self, stores: Bools, current: Floats, lasting: float | None = None) -> Today:
        """A quicker `today` for callers that need only the expected `units`. Its draws are too few to be used."""
        if self.evidence != "history" or self.experiment:  # the draws then decide how the evidence is weighed
            return self.today(stores, current, lasting)
        doubts = Doubts.of(self._average, stores, current, self._belief(lasting), Disagreement.none(len(current)), 2)
        return Today.plain(self._average, stores, doubts)

    def today(self, stores: Bools, current: Floats, lasting: float | None = None) -> Today:
        """By the data alone. `lasting` is the share of history's response that lasts, in place of the belief (21)."""
        doubts = Doubts.of(
            self._average, stores, current, self._belief(lasting), self._disagreement(stores, current), self._draws
        )
        if self.experiment:
            tried = np.log(self.experiment.prices(current) / current)
            doubts = replace(doubts, distance=doubts.distance.including(tried))
        alone = Today.plain(self._average, stores, doubts)
        if self.experiment:
            return Weighed.of(alone, Measurement.by_experiment(self.experiment, self._slopes))
        if self.evidence == "trial" and (history := self.by_history):
            by_history = history.today(stores, current, lasting)
            return Weighed.of(alone, Measurement.by_history(by_history, history.tested, alone, self._slopes))
        return alone

    def near_optimal(self, plain: Today, stores: Bools, pricing: Pricing) -> Today:
        """Knowing too that the current prices were not set blindly."""
        alone = Today.near_optimal(self._average, stores, plain.doubts, pricing)
        return Weighed.of(alone, plain.measurement) if isinstance(plain, Weighed) else alone

    def predicted(self, experiment: Experiment) -> Floats:
        """What each draw expects of the effects that an experiment measured."""
        everywhere = np.ones(len(self.sales.stores), bool)
        today = self.today(everywhere, self.standing(everywhere).current)
        return Measurement.by_experiment(experiment, self._slopes).predicted(today)[1]

    def expected_effects(self, experiment: Experiment) -> Floats:
        """What the mean model expects of them, which is much quicker."""
        everywhere = np.ones(len(self.sales.stores), bool)
        today = self.expected_today(everywhere, self.standing(everywhere).current)
        return Measurement.by_experiment(experiment, self._slopes).predicted(today)[0]

    def _disagreement(self, stores: Bools, current: Floats) -> Disagreement:
        """A trial has none: its prices were drawn, so no stretch or source of them is biased."""
        is_checked = self._average.evidence.kind != "trial" and bool(self.folds)
        parts = (self.folds, self._without_each_source) if is_checked else ((), ())
        return Disagreement.of(Elasticities.of(self._average, stores, current), *parts)

    def forecast(self, plan: Plan, rng: np.random.Generator, lasting: float | None = None) -> Forecast:
        """For a plan with periods. Its lasting changes do what they do in `today`."""
        return Forecast.of(self._planned_periods(plan, lasting), rng)

    def expected_units(self, plan: Plan, lasting: float | None = None) -> Floats:
        """The `units` of that forecast alone, which take a small part of its time."""
        periods = self._planned_periods(plan, lasting)
        return periods.entries(periods.expected())

    def _planned_periods(self, plan: Plan, lasting: float | None) -> PlannedPeriods:
        model, everywhere = self._forecaster or self._average, np.ones(len(self.sales.stores), dtype=bool)
        current, none = Standing.of(model.evidence.panel, everywhere).current, Disagreement.none(len(self.sales.items))
        return PlannedPeriods.of(
            model, plan, Doubts.of(model, everywhere, current, self._belief(lasting), none, FORECAST_DRAWS)
        )

    def preposterior(self, stores: Bools, pricing: Pricing, units: Floats) -> Preposterior:
        return Preposterior.of(self._average, stores, pricing, units)

    def _belief(self, given: float | None) -> LastingBelief:
        return self._own_belief if given is None else LastingBelief.known(given)

    @cached_property
    def _own_belief(self) -> LastingBelief:
        return LastingBelief.of(self._average)

    @cached_property
    def _without_each_source(self) -> tuple[Gaussian, ...]:
        return without_each_source(self._average)

    @cached_property
    def _slopes(self) -> Slopes:
        return Slopes.of(self._average.evidence.items)

    @property
    def _draws(self) -> int:
        return DRAWS if len(self.sales.items) <= MANY_ITEMS else DRAWS_OF_MANY


def _require_enough(panel: Panel, specification: Specification) -> None:
    items = panel.sales.items
    if (periods := int(panel.seen.any(axis=2).sum())) < (needed := min(ASSUMED.fewest_periods, len(items) + 2)):
        raise InputError(
            f"Too few periods: {periods}, where a model of {counted(len(items), 'item')} takes at least "
            f"{needed}, and a useful answer many times that. Add periods."
        )
    require_sales(panel.units)
    # Where the prices paid did differ, by the size of the order, an answer that says so is clearer than a refusal.
    seemed_to_vary = any(finding.code == "quantity_discounts" for finding in panel.sales.findings)
    if not (panel.varying.any() or specification.for_trial or seemed_to_vary):
        raise InputError(
            f"No price ever changes ({listing(items)}), so the data cannot show how sales respond to price. "
            f"Add periods in which the prices differed, or to plan some, run: {specification.trial_command}"
        )


def _fitted(panel: Panel, specification: Specification) -> ModelAverage:
    """To a trial, or else to what the sales' instruments move, or else to all of history."""
    instruments, form = panel.sales.instruments, specification.form
    if specification.trial is not None:
        if instruments:
            raise InputError(f"A trial needs no instrument. Leave out {option('instrument')}, or {option('trial')}.")
        trial = TrialEvidence.under(panel, specification.trial)
        before = trial.history()
        return ModelAverage.of(trial, form, ModelAverage.of(before, form) if before else None)
    history = ModelAverage.of(HistoryEvidence.of(panel), form)
    if not instruments:
        return history
    return ModelAverage.of(InstrumentEvidence.by(history, instruments.values()), form, history)
