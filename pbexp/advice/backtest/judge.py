"""Fit one model to the past, and compare it with what followed."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pbexp.advice.backtest.aftermath import Aftermath
from pbexp.advice.backtest.baseline import LogLog
from pbexp.advice.backtest.changes import Expectations, LastingChange, measured, price_steps
from pbexp.advice.backtest.scores import Tally
from pbexp.advice.backtest.tasks import BacktestTask
from pbexp.advice.review.learning import informed_model
from pbexp.demand.shop import Z_90, FittedModel
from pbexp.panel.panel import Panel


@dataclass(frozen=True, eq=False)
class Judgement:
    tally: Tally
    changes: tuple[LastingChange, ...]


def model_of(task: BacktestTask) -> FittedModel:
    """As `recommend` would have fitted it."""
    if task.is_large:
        return FittedModel.of(task.past, task.request.specification)
    return informed_model(task.past, task.request.specification, task.request.change)


def judge(task: BacktestTask) -> Judgement:
    model = model_of(task)
    later = Panel.of(task.longer, task.request.timeless, task.exclude)
    aftermath, baseline = Aftermath.of(model.panel, later, task.start, task.stop), LogLog.of(model.panel)
    if not aftermath.counted.any():
        return Judgement(Tally.of(aftermath, *[aftermath.units] * 4), ())

    lasting = task.request.lasting
    forecast = model.forecast(aftermath.plan(aftermath.prices), np.random.default_rng(task.request.seed), lasting)
    units, lower, upper = map(aftermath.laid_out, (forecast.units, forecast.lower, forecast.upper))
    tally = Tally.of(aftermath, units, lower, upper, baseline.forecast(aftermath))
    if not (steps := list(price_steps(aftermath))):
        return Judgement(tally, ())

    everywhere = np.ones(len(model.sales.stores), dtype=bool)
    today = model.expected_today(everywhere, model.standing(everywhere).current, lasting)
    expected = Expectations(
        charged=units,
        unchanged=aftermath.laid_out(model.expected_units(aftermath.plan(aftermath.unchanged_prices), lasting)),
        variances=((upper - lower) / (2 * Z_90)) ** 2,
        today=cache(lambda stores: today.in_stores(np.array(stores))),
        baseline=baseline.elasticities,
    )
    changes = (measured(step, model.sales.items[step.item], aftermath, expected) for step in steps)
    return Judgement(tally, tuple(filter(None, changes)))
