"""From a history to the answer of one of the paper's methods or their kin."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pbexp.advice.answer import AnswerRecord
from pbexp.advice.omissions import about_omissions
from pbexp.advice.warnings import about_answer, about_data
from pbexp.bounds.bootstrap import confidence_for
from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.models import with_model
from pbexp.bounds.problem import Limit, Problem
from pbexp.bounds.table import LINEAR, METHODS, find_method
from pbexp.common.arrays import Floats
from pbexp.common.checks import MAX_SEED, require_number, require_whole
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.plugins import is_plugin
from pbexp.common.threads import one_thread
from pbexp.demand.blackbox import AnyDemand
from pbexp.demand.linear.controls import asked_controls
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.model import Demand, Optimum
from pbexp.demand.regressors.penalised import PenalisedFit
from pbexp.findings import Finding
from pbexp.panel.slips import require_sales
from pbexp.sales.history import History

DEFAULT_SHARE = 1 / 3  # of the feasible range: the paper compares its methods at a width of 0.2 in 0.6


def estimate_bounds(
    history: History,
    method: str = "bootstrap",
    level: float | None = None,
    *,
    p_min: Limit = None,
    p_max: Limit = None,
    seed: int = 0,
    gamma: float | None = None,
    model: object = LINEAR,
    **options: Any,
) -> AnswerRecord:
    """One method on one history, allowing for the controls that were asked for. `options` are those of `Tuning`."""
    require_whole("seed", seed, 0, MAX_SEED)
    tuning = Tuning(np.random.RandomState(seed), **options)
    if tuning.as_published and (method.partition("-")[0] != "cv" or tuning.penalty is not None):
        raise InputError(
            f"{option('as_published')} is for cv, and sets its penalty to 1. "
            f"Leave it out, or use it with cv and without {option('penalty')}."
        )
    with one_thread():
        problem = Problem.of(history, p_min, p_max, controls=asked_controls(history), portable=tuning.as_published)
        answer, demand = answer_to(problem, method, level, tuning, gamma, model)
        return replace(answer, findings=(*about_omissions(problem.fit), *answer.findings), demand=demand)


def _level(problem: Problem, method: str, level: float | None, kappa: float | None, gamma: float | None) -> float:
    """The level as given, as `kappa` or `gamma` imply it, or by default."""
    scale = find_method(method).level
    for name, value, owner in (("kappa", kappa, "bootstrap"), ("gamma", gamma, "cv")):
        if value is not None:
            require_number(name, value, 0)
            if level is not None or method.partition("-")[0] != owner:
                raise InputError(
                    f"{name} is for {owner}, in place of its {find_method(owner).level.name}. Give only one."
                )
            level = confidence_for(value) if name == "kappa" else value / problem.history.m
    if level is None:
        return scale.default or DEFAULT_SHARE * float(np.mean(problem.p_max - problem.p_min))
    scale.check(level)
    return float(level)


def answer_to(
    problem: Problem, name: str, level: float | None, tuning: Tuning, gamma: float | None = None, model: object = LINEAR
) -> tuple[AnswerRecord, AnyDemand]:
    """The answer, and the model that it rests on."""
    method, level, fit = find_method(name), _level(problem, name, level, tuning.kappa, gamma), problem.fit
    if tuning.as_published:
        level = round(level, 12)  # as a sweep holds it: the search is chaotic
    require_sales(problem.history.units)
    is_linear = not is_plugin(model) and model == LINEAR
    if not (is_linear or method.any_model):
        able = ", ".join(each for each, entry in METHODS.items() if entry.any_model and not entry.variant)
        raise InputError(f"{name} rests on least squares. Leave out {option('model')}, or use one of {able}.")

    # Random draws and searches depend on the order of the items, so they see them in a canonical one. The authors'
    # search keeps the given order, and so does a researcher's regressor, which may know its columns by their place.
    if (method.direct and is_linear) or tuning.as_published or is_plugin(model):
        posed = with_model(problem, model)
        bounds = method.load()(posed, np.array([level]), tuning)
    else:
        order = problem.canonical_order()
        posed = with_model(problem.reordered(order), model)
        bounds = method.load()(posed, np.array([level]), tuning).reordered(np.argsort(order))

    demand, (best,) = bounds.demand, bounds.best(problem.costs)
    units, own_slopes, r2 = _predictions(demand, fit, best.prices, is_linear)
    defined = fit.varying & (fit.mean_units > 0)
    answer = AnswerRecord(
        method=name,
        level=level,
        periods=problem.history.n,
        objective="revenue" if problem.history.costs is None else "profit",
        value=best.value,
        optimality=best.optimality,
        items=problem.history.items,
        usual_prices=fit.mean_prices,
        costs=problem.history.costs,
        lower=bounds.lower[0],
        upper=bounds.upper[0],
        prices=best.prices,
        units=units,
        elasticities=own_slopes * fit.mean_prices / np.where(defined, fit.mean_units, np.nan),
        r2=r2,
        findings=(
            *about_data(problem),
            *bounds.findings,
            *about_answer(problem, best.prices, units, own_slopes),
            *_about_search(posed, bounds, best),
        ),
    )
    return answer, demand


def _predictions(demand: AnyDemand, fit: Fit, prices: Floats, is_linear: bool) -> tuple[Floats, Floats, Floats]:
    """The units at these prices, and each item's own slope and R². A regressor is asked only once.

    A tree has no slope at a point, so its slope is taken over a standard deviation each way of the average price.
    """
    past, m = fit.history.prices, fit.history.m
    if isinstance(demand, Demand):
        r2 = fit.r2 if is_linear else fit.r2_of(fit.adjusted_units - demand.units_at(past))
        return demand.units(prices), np.diag(demand.slopes), r2
    spreads = np.diag(past.std(axis=0) * fit.varying)
    below, above = ((fit.mean_prices + sign * spreads).clip(*fit.history.price_range) for sign in (-1, 1))
    predicted = demand.units_at(np.vstack([below, above, prices, past]))
    sold_below, sold_above, (units,), fitted = np.vsplit(predicted, [m, 2 * m, 2 * m + 1])
    rise, run = np.diag(sold_above - sold_below), np.diag(above - below)
    return units, np.divide(rise, run, out=np.zeros(m), where=run > 0), fit.r2_of(fit.adjusted_units - fitted)


def _about_search(problem: Problem, bounds: Bounds, best: Optimum) -> Iterator[Finding]:
    if isinstance(model := problem.model, PenalisedFit):
        yield Finding("penalty_tuned", figures={"kind": model.kind, "penalty": model.penalty})
    if best.optimality == "local" and isinstance(bounds.demand, Demand):
        yield Finding("local_optimum")
    elif best.optimality == "local" and bounds.prices is None:
        yield Finding("searched_optimum")
