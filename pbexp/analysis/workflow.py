"""From a sales file to an analysis of each of its groups."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.jobs import Advise, Job
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.progress import Progress
from pbexp.reading import ReadOptions, Source, read_groups
from pbexp.sales.sales import Sales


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
    if not by:
        if isinstance(job, Advise) and isinstance(sales := groups[""], Sales) and job.takes_blocks(sales, feasibility):
            job = replace(job, jobs=jobs, scheduler=scheduler)
        elif scheduler and isinstance(groups[""], Sales):
            raise InputError(
                f"{option('scheduler')} shares out the groups of {option('by')}, or the blocks of a large catalogue, "
                "and here there are neither. Leave it out."
            )
        return _analyse(("", groups[""]), job, feasibility, all_items)
    work = partial(_analyse, job=job, feasibility=feasibility, all_items=all_items)
    from pbexp.common.fanout import Failure, fan_out  # slow to import

    finished = {}
    outcomes = fan_out(work, groups.items(), len(groups), jobs, scheduler)
    with closing(outcomes), Progress("Groups", len(groups), "group") as bar:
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
    return job.run(name, sales, feasibility.within(sales, all_items), all_items)
