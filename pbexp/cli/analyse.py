"""From a sales file to printed answers, for one history or for each group."""

import csv
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, field, fields
from functools import partial
from pathlib import Path
from typing import Any

from pbexp.advice.answer import estimate_bounds
from pbexp.advice.recommendation import recommend
from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.outcome import Analysis, rival_answers
from pbexp.bounds.table import METHODS, PAPER_METHODS
from pbexp.cli.options import FileOptions
from pbexp.cli.output import check_outputs, emit_text, format_for
from pbexp.common.errors import InputError, PbexpError, listing
from pbexp.common.progress import Progress, log
from pbexp.demand.history import History
from pbexp.markets.truth import Truth
from pbexp.reading import Limits, ReadOptions, read_groups, read_limits
from pbexp.render.answers import FORMATS, Groups


@dataclass(frozen=True)
class Job:
    """What to do with each history."""

    method: str
    level: float | None
    seed: int
    tuning: Mapping[str, Any] = field(default_factory=dict)
    recommend: bool = False
    report: Path | None = None


def analyse_file(shared: FileOptions, job: Job) -> None:
    if job.level is not None:
        METHODS[job.method].level.check(job.level)
    check_outputs([shared.output, job.report], [shared.file, shared.limits, shared.truth])
    render = FORMATS[format_for(shared.format, shared.output)]
    options = _read_options(shared)
    limits = read_limits(shared.limits, options) if shared.limits else Limits()
    feasibility = Feasibility(shared.p_min, shared.p_max, limits, Truth.read(shared.truth) if shared.truth else None)
    histories = read_groups(shared.file, options, limits)
    items = {name: history.items if isinstance(history, History) else None for name, history in histories.items()}
    feasibility.check_names(items, picked=bool(shared.items))

    if shared.by:
        groups = _analyse_groups(histories, feasibility, job, shared.jobs)
    else:
        groups = {"": _analyse(("", histories[""]), feasibility, job)}
    failures = {name: outcome for name, outcome in groups.items() if isinstance(outcome, str)}
    if len(failures) == len(groups):
        name, reason = next(iter(failures.items()))
        raise InputError(f"No group has an answer. For {shared.by} {name!r}: {reason}")

    emit_text(render(groups, shared.by), shared.output)
    if job.report:
        from pbexp.render.report import as_html

        source = "standard input" if shared.file == "-" else Path(shared.file).name
        emit_text(as_html(groups, shared.by, source), job.report)
    _log_troubles(groups, shared.by)
    if failures:
        raise PbexpError(f"{len(failures)} of {len(groups)} groups have no answer: {listing(failures)}.")


def _read_options(shared: FileOptions) -> ReadOptions:
    values = {each.name: getattr(shared, each.name) for each in fields(ReadOptions)}
    if shared.items:
        lists = (text.replace("\r", " ").replace("\n", " ") for text in shared.items)
        values["items"] = [name for row in csv.reader(lists, skipinitialspace=True) for name in row]
    return ReadOptions(**values)


def _analyse(group: tuple[str, History | InputError], feasibility: Feasibility, job: Job) -> Analysis:
    name, history = group
    if isinstance(history, InputError):
        raise history
    history, low, high = feasibility.apply(history, name)
    common: dict[str, Any] = {"p_min": low, "p_max": high, "seed": job.seed}
    advice = recommend(history, job.level, **common) if job.recommend else None
    answer = advice.answer if advice else estimate_bounds(history, job.method, job.level, **common, **job.tuning)
    rivals = rival_answers(history, **common) if job.report else {}
    truth = feasibility.truth
    score = truth.for_items(history.items).relative_revenue(answer.prices, low, high) if truth else None
    return Analysis(history, answer, advice, rivals, score)


def _analyse_groups(
    histories: Mapping[str, History | InputError], feasibility: Feasibility, job: Job, jobs: int | None
) -> Groups:
    from pbexp.common.fanout import Failure, fan_out
    from pbexp.experiment.run import warm_up

    warm_up([job.method, *(PAPER_METHODS if job.report else ())])
    finished: dict[str, Analysis | str] = {}
    outcomes = fan_out(partial(_analyse, feasibility=feasibility, job=job), histories.items(), len(histories), jobs)
    with closing(outcomes), Progress("Groups", len(histories), "group") as bar:
        for (name, _), outcome in outcomes:
            finished[name] = outcome.message if isinstance(outcome, Failure) else outcome
            bar.update()
    return {name: finished[name] for name in histories}


def _log_troubles(groups: Groups, by: str | None) -> None:
    for name, outcome in groups.items():
        where = f"{by} {name}: " if by else ""
        if isinstance(outcome, str):
            log.error("%s%s", where, outcome)
        else:
            for warning in outcome.answer.warnings:
                log.warning("%s%s", where, warning)
