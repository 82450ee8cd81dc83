"""The cross-validated revenue of any way to set prices, for a researcher to tune anything by."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pbexp.bounds.folds import folds_for
from pbexp.bounds.interface import Tuning
from pbexp.bounds.models import require_model, with_model
from pbexp.bounds.problem import Problem
from pbexp.bounds.score import held_out_earnings
from pbexp.common.arrays import Floats
from pbexp.findings import Finding
from pbexp.sales.history import History
from pbexp.sales.labelled import per_item


def cross_validate(
    problem: Problem, pricing: object, judge: object, tuning: Tuning
) -> tuple[float, tuple[Finding, ...]]:
    """Algorithm 2, and any warning. `pricing` is a model, or a function from a history to prices."""
    history = problem.history
    split = folds_for(with_model(problem, judge), tuning)
    rule: Callable[[History], Any]
    if callable(pricing) and not hasattr(pricing, "fit"):
        rule = pricing
    else:
        rule = partial(_best_prices, split.problem, require_model(pricing))
    chosen = []
    for held_out in split.members:
        prices, units = history.prices[~held_out], problem.fit.adjusted_units[~held_out]
        chosen.append(_checked(rule(History(prices, units, history.items, costs=history.costs)), history.items))
    score = held_out_earnings(split.problem.clip(np.array(chosen))[:, None], split.model_judges(), problem.costs)
    return float(score[0]), split.findings


def _best_prices(problem: Problem, model: object, history: History) -> Floats:
    """A penalty is tuned within this history, so that the fold that judges it has no say."""
    demand = with_model(Problem.of(history, problem.p_min, problem.p_max), model).model.demand
    return demand.optimum(problem.p_min, problem.p_max, problem.costs).prices


def _checked(returned: Any, items: tuple[str, ...]) -> Floats:
    """An `Answer` stands for its prices."""
    return per_item(getattr(returned, "prices", returned), "the returned prices", items, np.full(len(items), np.nan))
