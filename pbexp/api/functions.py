"""`recommend` as a Python program calls it."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, overload

from pbexp.advice.request import Request
from pbexp.advice.rules.relation import read_rules
from pbexp.advice.uplift import Baseline
from pbexp.analysis.jobs import Advise
from pbexp.analysis.workflow import analyse_groups
from pbexp.api.by_group import ByGroup
from pbexp.api.given import SHARED, Data, Given, refuse_refitting
from pbexp.api.model import DemandModel
from pbexp.api.recommendation import Recommendation
from pbexp.api.results import results_of
from pbexp.bounds.problem import Limit
from pbexp.common.public import public, require_keywords
from pbexp.reading import Source

MOST_MODELS = 100  # of more groups, none keeps its fitted model, which is large
PLANNING = "Recommendation.trial(), or `pbexp trial` in a shell"


@overload
def recommend(history: Data, confidence: float | None = None, *, by: str, **options: Any) -> ByGroup: ...
@overload
def recommend(history: Data, confidence: float | None = None, *, zone: str, **options: Any) -> ByGroup: ...
@overload
def recommend(history: Data | DemandModel, confidence: float | None = None, **options: Any) -> Recommendation: ...
@public
def recommend(
    history: Data | DemandModel,
    confidence: float | None = None,
    *,
    p_min: Limit = None,
    p_max: Limit = None,
    seed: int = 0,
    max_change: Any = None,
    min_margin: Any = None,
    tax: Any = None,
    endings: Any = None,
    step: float | None = None,
    rules: Any = None,
    hold: Any = None,
    max_changes: int | None = None,
    keep: str | Sequence[str] | None = None,
    top: int | None = None,
    baseline: Baseline = "current",
    model: str | None = None,
    trial: Source | None = None,
    lasting: float | str | None = None,
    exclude: Any = None,
    holidays: str | None = None,
    since: Any = None,
    until: Any = None,
    against: Any = None,
    current: Any = None,
    at_least: float | str | None = None,
    trade_off: bool = False,
    free_zones: bool = False,
    **options: Any,
) -> Recommendation | ByGroup:
    """Bounds, prices, the gain to expect, and whether the data support a change.

    Args:
        history: A file, a file object, a DataFrame, Sales or a History; or a DemandModel, which is not fitted again.
        confidence: The probability with which the floors and ceilings keep their promise; 0.9 by default.
        at_least: That promise: the least gain of any list within them, such as "2%". By default it is no loss or, where
            the list itself has little to give, one point less than its own lowest gain.
        p_min, p_max, max_change, min_margin, tax: One value, one for each item, or a dict for some items. A share is
            written "10%" or 0.1.
        endings, step: The prices that may be printed, such as [0.49, 0.99], or 0.05.
        rules: Between two items, such as "Large >= 1.2 * Small": one, a list, or a file of them.
        hold, max_changes: Items that keep their price, and the most prices that may change.
        keep: Expect no less "revenue", or no fewer "units", than at the current prices; or a tolerance, such as
            "units>=-3%" or "index<=+1%" for the price level; or a list of those.
        trade_off: Also find the best lists at about six levels of volume.
        free_zones: Let an item become dearer in a zone where it is cheaper today.
        top: Price only so many best sellers. The others count, and keep their prices.
        baseline: Gains are over the "current" or the "average" prices.
        model: One shape of demand, "share", "power" or "linear", in place of their weighted mix.
        lasting: The share of history's response that a lasting change has, such as "100%", if you know it.
        exclude: Periods to leave out of the fit: one, a range such as "2020-03-16..2020-06-07", or a list of those.
        holidays: The country or region whose public holidays move sales, such as "GB" or "DE-BY".
        current: Today's prices, which overrule those read off the sales: a dict, a table, or an earlier
            recommendation or the file of one, for its list to act on.
        trial: The plan of a trial that the sales hold, as a file or a DataFrame.
        since, until, against: With `arm`, an experiment among the stores that counts as a trial; see `review`.
        **options: Any keyword of `read_sales`, such as `cost`, and these:
            by: A column, for one separate analysis of each of its values.
            limits: Each item's own, as a file, a DataFrame or a dict such as {"tea": (2, 3), "jam": {"max": "+8%"}}.
            jobs, scheduler: The number of processes for groups or blocks, or the address of a Dask cluster.

    Returns:
        A Recommendation or, with `by` or `zone`, a mapping from each group to its own.
    """
    require_keywords(recommend, options, SHARED)
    given = Given.of(history, current=current, **options)
    fitted = None
    if isinstance(history, DemandModel):
        refuse_refitting(model=model, trial=trial, exclude=exclude, holidays=holidays)
        refuse_refitting(since=since, until=until, against=against)
        fitted, lasting = history._fitted, history._request.lasting if lasting is None else lasting
    is_file = isinstance(rules, os.PathLike) or (isinstance(rules, str) and os.path.isfile(rules))  # noqa: PTH113
    between = read_rules(Path(rules)) if is_file else rules
    request = Request.of(
        confidence=confidence,
        at_least=at_least,
        trade_off=trade_off,
        free_zones=free_zones,
        p_min=p_min,
        p_max=p_max,
        max_change=max_change,
        min_margin=min_margin,
        tax=tax,
        endings=endings,
        step=step,
        rules=between,
        hold=hold,
        max_changes=max_changes,
        keep=keep,
        top=top,
        baseline=baseline,
        model=model,
        no_controls=given.options.no_controls,
        seed=seed,
        trial_command=PLANNING,
        lasting=lasting,
        exclude=exclude,
        holidays=holidays,
        since=since,
        until=until,
        against=against,
    )
    groups = given.groups()
    few = len(groups) <= MOST_MODELS
    plan = None if trial is None else (trial, given.options)
    job = Advise(request, with_basis=few, explained=not few, trial=plan, model=fitted)
    analyses = analyse_groups(groups, given.options.by, given.feasibility, job, given.jobs, given.scheduler)
    return results_of(analyses, given)
