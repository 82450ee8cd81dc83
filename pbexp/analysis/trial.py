"""From a sales file to a trial for each of its price lists."""

from dataclasses import replace

from pbexp.advice.advise import advise
from pbexp.advice.catalogue.size import require_one_model
from pbexp.advice.trial.planner import Planner
from pbexp.advice.trial.trial import Trial
from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.jobs import Advise
from pbexp.common.errors import InputError
from pbexp.common.progress import log
from pbexp.common.threads import one_thread
from pbexp.reading import ReadOptions, Source, read_groups
from pbexp.sales.sales import Sales


def plan_trials(
    source: Source, options: ReadOptions, feasibility: Feasibility, job: Advise, periods: int | None = None
) -> dict[tuple[str, str], Trial]:
    """By group and zone, each '' where there are none. A group that can have no trial is left out with a warning."""
    groups = read_groups(source, options, feasibility.limits)
    all_items = feasibility.check_names(groups)
    trials: dict[tuple[str, str], Trial] = {}
    for group, sales in groups.items():
        try:
            if isinstance(sales, InputError):
                raise sales
            trials |= _of_group(group, sales, feasibility, job, all_items, periods)
        except InputError as error:
            if not options.by:
                raise
            log.warning("%s %s has no trial: %s", options.by, group, error)
    if not trials:
        raise InputError("No group can have a trial. The warnings say why.")
    return trials


def _of_group(
    group: str, sales: Sales, feasibility: Feasibility, job: Advise, all_items: list[str], periods: int | None
) -> dict[tuple[str, str], Trial]:
    require_one_model(sales, "A trial")
    rules = job.zone_rules(group, sales, feasibility, all_items)
    request = replace(job.request_for(group, sales), for_trial=True)
    with one_thread():
        return {
            (group, zone): Planner(advice, rules[zone], request.seed + number).trial(periods)
            for number, (zone, advice) in enumerate(advise(sales, request, rules).items())
        }
