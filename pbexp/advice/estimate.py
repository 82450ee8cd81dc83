"""From a history to the answer of one of the paper's methods or their kin."""

from dataclasses import replace
from typing import Any

import numpy as np

from pbexp.advice.answer import Answer
from pbexp.advice.omissions import about_omissions
from pbexp.advice.warnings import about_answer, about_data
from pbexp.bounds.bootstrap import confidence_for
from pbexp.bounds.interface import Tuning
from pbexp.bounds.problem import Limit, Problem
from pbexp.bounds.table import find_method
from pbexp.common.checks import MAX_SEED, require_number, require_whole
from pbexp.common.errors import InputError
from pbexp.common.threads import one_thread
from pbexp.demand.linear.controls import asked_controls
from pbexp.demand.linear.model import Demand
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
    **options: Any,
) -> Answer:
    """One method on one history, allowing for the controls that were asked for. `options` are those of `Tuning`."""
    require_whole("seed", seed, 0, MAX_SEED)
    tuning = Tuning(np.random.RandomState(seed), **options)
    with one_thread():
        problem = Problem.of(history, p_min, p_max, controls=asked_controls(history))
        answer, demand = answer_to(problem, method, level, tuning, gamma)
        return replace(answer, findings=(*about_omissions(problem.fit), *answer.findings), demand=demand)


def _level(problem: Problem, method: str, level: float | None, kappa: float | None, gamma: float | None) -> float:
    """The level as given, as `kappa` or `gamma` imply it, or by default."""
    scale = find_method(method).level
    for name, value, owner in (("kappa", kappa, "bootstrap"), ("gamma", gamma, "cv")):
        if value is not None:
            require_number(name, value, 0)
            if level is not None or method != owner:
                raise InputError(
                    f"{name} is for {owner}, in place of its {find_method(owner).level.name}. Give only one."
                )
            level = confidence_for(value) if name == "kappa" else value / problem.history.m
    if level is None:
        return scale.default or DEFAULT_SHARE * float(np.mean(problem.p_max - problem.p_min))
    scale.check(level)
    return float(level)


def answer_to(
    problem: Problem, name: str, level: float | None, tuning: Tuning, gamma: float | None = None
) -> tuple[Answer, Demand]:
    """The answer, and the model that it rests on."""
    method, level, fit = find_method(name), _level(problem, name, level, tuning.kappa, gamma), problem.fit
    require_sales(problem.history.units)

    # Random draws and searches depend on the order of the items, so such methods see them in a canonical one.
    order = np.arange(problem.history.m) if method.direct else problem.canonical_order()
    bounds = method.load()(problem if method.direct else problem.reordered(order), np.array([level]), tuning)
    back = np.argsort(order)
    lower, upper, demand = bounds.lower[0, back], bounds.upper[0, back], bounds.demand.reordered(back)

    best = demand.optimum(lower, upper, problem.costs)
    defined = fit.varying & (fit.mean_units > 0)
    answer = Answer(
        method=name,
        level=level,
        periods=problem.history.n,
        objective="revenue" if problem.history.costs is None else "profit",
        value=best.value,
        optimality=best.optimality,
        items=problem.history.items,
        usual_prices=fit.mean_prices,
        costs=problem.history.costs,
        lower=lower,
        upper=upper,
        prices=best.prices,
        units=demand.units(best.prices),
        elasticities=np.diag(demand.slopes) * fit.mean_prices / np.where(defined, fit.mean_units, np.nan),
        r2=fit.r2,
        findings=(*about_data(problem), *bounds.findings, *about_answer(problem, demand, best)),
    )
    return answer, demand
