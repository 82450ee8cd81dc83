"""From a sales file to an analysis of each of its groups."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from functools import partial

from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.jobs import Job
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.common.errors import InputError
from pbexp.common.progress import Progress
from pbexp.demand.sales import Sales
from pbexp.reading import ReadOptions, Source, read_groups


def analyse(
    source: Source,
    options: ReadOptions,
    feasibility: Feasibility,
    job: Job,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Groups:
    """Each group's analysis, or why it has none. Raises if none has one."""
    groups = read_groups(source, options, feasibility.limits)
    return analyse_groups(groups, options.by, feasibility, job, jobs, scheduler)


def analyse_groups(
    groups: Mapping[str, Sales | InputError],
    by: str | None,
    feasibility: Feasibility,
    job: Job,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Groups:
    all_items = feasibility.check_names(groups)
    work = partial(_analyse, job=job, feasibility=feasibility, all_items=all_items)
    if not by:
        return work(("", groups[""]))
    from pbexp.common.fanout import Failure, fan_out  # slow to import

    tasks, finished = list(groups.items()), {}
    # On this machine the first group runs alone, so that the workers find whatever it compiles in the cache.
    batches = [(tasks, jobs)] if scheduler else [(tasks[:1], 1), (tasks[1:], jobs)]
    with Progress("Groups", len(tasks), "group") as bar:
        for batch, workers in batches:
            with closing(fan_out(work, batch, max(len(batch), 1), workers, scheduler)) as outcomes:
                for (name, _), outcome in outcomes:
                    finished[name] = {name: outcome.message} if isinstance(outcome, Failure) else outcome
                    bar.update()
    analyses: Groups = {name: analysis for group in groups for name, analysis in finished[group].items()}
    if all(isinstance(analysis, str) for analysis in analyses.values()):
        name, reason = next(iter(analyses.items()))
        raise InputError(f"No group has an answer. For {by} {name!r}: {reason}")
    return analyses


def _analyse(
    group: tuple[str, Sales | InputError], job: Job, feasibility: Feasibility, all_items: Sequence[str]
) -> Mapping[str, Analysis | str]:
    name, sales = group
    if isinstance(sales, InputError):
        raise sales
    return job.run(name, sales, feasibility, all_items)
