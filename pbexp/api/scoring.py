"""`cross_validated_revenue` as a Python program calls it."""

from typing import Any

import numpy as np

from pbexp.api.given import Data
from pbexp.api.tables import read_history
from pbexp.bounds.interface import Tuning
from pbexp.bounds.problem import Limit, Problem
from pbexp.bounds.table import LINEAR
from pbexp.bounds.validation import cross_validate
from pbexp.common.checks import MAX_SEED, require_whole
from pbexp.common.public import notice, public
from pbexp.common.threads import one_thread
from pbexp.demand.linear.controls import asked_controls
from pbexp.findings import warnings_in
from pbexp.sales.history import History
from pbexp.sales.sales import Sales


@public
def cross_validated_revenue(
    history: Data,
    pricing: Any = LINEAR,
    *,
    p_min: Limit = None,
    p_max: Limit = None,
    judge: Any = LINEAR,
    folds: int = 5,
    seed: int = 0,
) -> float:
    """What a way of setting prices earns in a period that it has not seen: the paper's Algorithm 2.

    For each fold, prices are set from the other folds and valued by a model fitted to that fold alone. With costs in
    the history, the result is profit. Keep `judge`, `folds` and `seed` the same among the candidates that you compare.

    Args:
        history: A History, or what `read_history` reads without options.
        pricing: A model, whose best prices are then charged: a name such as "lasso", or a scikit-learn regressor. Or
            a function from a History to one price for each item, or to an Answer.
        p_min, p_max: The bounds within which prices are held; by default the range observed.
        judge: The model that is fitted to each fold on its own.
    """
    require_whole("seed", seed, 0, MAX_SEED)
    tuning = Tuning(np.random.RandomState(seed), folds=folds)
    history = history.history() if isinstance(history, Sales) else history
    past = history if isinstance(history, History) else read_history(history)
    with one_thread():
        problem = Problem.of(past, p_min, p_max, controls=asked_controls(past))
        score, findings = cross_validate(problem, pricing, judge, tuning)
    notice(warnings_in(findings))
    return score
