"""`estimate_bounds` as a Python program calls it."""

from typing import Any, overload

from pbexp.analysis.estimate import Estimate
from pbexp.analysis.workflow import analyse_groups
from pbexp.api.answer import Answer
from pbexp.api.by_group import ByGroup
from pbexp.api.given import SHARED, Data, Given
from pbexp.api.model import DemandModel
from pbexp.api.results import results_of
from pbexp.bounds.models import require_model
from pbexp.bounds.problem import Limit
from pbexp.bounds.table import LINEAR
from pbexp.common.errors import InputError
from pbexp.common.public import public, require_keywords
from pbexp.sales.history import History


@overload
def estimate_bounds(
    history: Data, method: str = ..., level: float | None = None, *, by: str, **more: Any
) -> ByGroup: ...
@overload
def estimate_bounds(history: Data, method: str = ..., level: float | None = None, **options: Any) -> Answer: ...
@public
def estimate_bounds(
    history: Data,
    method: str = "bootstrap",
    level: float | None = None,
    *,
    p_min: Limit = None,
    p_max: Limit = None,
    seed: int = 0,
    resamples: int | None = None,
    kappa: float | None = None,
    gamma: float | None = None,
    folds: int = 5,
    penalty: float | None = None,
    model: Any = LINEAR,
    as_published: bool = False,
    **options: Any,
) -> Answer | ByGroup:
    """Bounds for each price by one of the paper's methods or their kin, and the best prices within them.

    `level` is q for "quantile", the confidence for "bootstrap", "bagging" and "shrinkage", the width per item (Γ/m)
    for "cv", and the number of standard errors for "robust". `p_min` and `p_max` are one number, one for each item,
    or a mapping from some items' names, and default to the observed range.

    "bootstrap" and "bagging" read `resamples`, by default 100 and 16, and the bootstrap `kappa` in place of a level.
    "cv" reads `folds`, the total width `gamma` in place of a level, `penalty`, which makes that budget soft, and
    `as_published`, for the authors' search. "cv-bagged" has a better judge, and "robust-tuned" picks its own size.

    `model` is "linear", "ridge", "lasso", "ridge-revenue", "lasso-revenue", "tree", "forest", "boosting", any
    scikit-learn regressor, or "FILE.py:NAME". A copy of it is fitted for each item, to the prices of all.

    `history` and the further `options` are those of `recommend`.
    """
    require_keywords(estimate_bounds, options, SHARED)
    if isinstance(history, DemandModel):
        raise InputError("The paper's methods fit their own model. Pass the sales in place of the DemandModel.")
    given = Given.of(history, p_min, p_max, **options)
    tuning: dict[str, Any]
    tuning = {"seed": seed, "resamples": resamples, "kappa": kappa, "gamma": gamma, "folds": folds, "penalty": penalty}
    tuning |= {"model": require_model(model), "as_published": as_published}
    job, feasibility = Estimate(method, level, tuning), given.feasibility
    if isinstance(history, History):  # as it is: the order of its rows decides the resamples and the folds
        feasibility.check_items(history.items)
        return results_of({"": job.on("", history, feasibility)}, given)
    analyses = analyse_groups(given.groups(), given.options.by, feasibility, job, given.jobs, given.scheduler)
    return results_of(analyses, given)
