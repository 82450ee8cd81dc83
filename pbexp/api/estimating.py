"""`estimate_bounds` as a Python program calls it."""

from typing import Any, overload

from pbexp.analysis.estimate import Estimate
from pbexp.analysis.workflow import analyse_groups
from pbexp.api.answer import Answer
from pbexp.api.by_group import ByGroup
from pbexp.api.given import SHARED, Data, Given
from pbexp.api.model import DemandModel
from pbexp.api.results import results_of
from pbexp.bounds.problem import Limit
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
    resamples: int = 100,
    kappa: float | None = None,
    gamma: float | None = None,
    folds: int = 5,
    penalty: float | None = None,
    **options: Any,
) -> Answer | ByGroup:
    """Bounds for each price by one of the paper's methods or their kin, and the best prices within them.

    `level` is q for "quantile", the confidence for "bootstrap" and "shrinkage", and the width per item (Γ/m)
    for "cv". `p_min` and `p_max` are one number, one for each item, or a mapping from some items' names, and
    default to the observed range. The bootstrap reads `resamples`, and `kappa` in place of a level. "cv" reads
    `folds`, the total width `gamma` in place of a level, and `penalty`, which makes that budget soft.

    `history` and the further `options` are those of `recommend`.
    """
    require_keywords(estimate_bounds, options, SHARED)
    if isinstance(history, DemandModel):
        raise InputError("The paper's methods fit their own straight line. Pass the sales in place of the DemandModel.")
    given = Given.of(history, p_min, p_max, **options)
    tuning = {"seed": seed, "resamples": resamples, "kappa": kappa, "gamma": gamma, "folds": folds, "penalty": penalty}
    job, feasibility = Estimate(method, level, tuning), given.feasibility
    if isinstance(history, History):  # as it is: the order of its rows decides the resamples and the folds
        feasibility.check_items(history.items)
        return results_of({"": job.on("", history, feasibility)}, given)
    analyses = analyse_groups(given.groups(), given.options.by, feasibility, job, given.jobs, given.scheduler)
    return results_of(analyses, given)
