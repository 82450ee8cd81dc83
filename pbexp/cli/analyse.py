"""From the options of a command on a sales file to its printed answers."""

import csv
from dataclasses import fields
from pathlib import Path

from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.outcome import Groups
from pbexp.analysis.workflow import Job, analyse
from pbexp.bounds.table import METHODS
from pbexp.cli.options import FileOptions
from pbexp.cli.output import check_outputs, emit_text, format_for
from pbexp.common.errors import PbexpError, listing
from pbexp.common.progress import log
from pbexp.markets.truth import Truth
from pbexp.reading import Limits, ReadOptions, read_limits
from pbexp.render.answers import FORMATS


def analyse_file(shared: FileOptions, job: Job, report: Path | None = None) -> None:
    if job.level is not None:
        METHODS[job.method].level.check(job.level)
    check_outputs([shared.output, report], [shared.file, shared.limits, shared.truth])
    render = FORMATS[format_for(shared.format, shared.output)]
    options = _read_options(shared)
    limits = read_limits(shared.limits, options) if shared.limits else Limits()
    feasibility = Feasibility(shared.p_min, shared.p_max, limits, Truth.read(shared.truth) if shared.truth else None)
    groups = analyse(shared.file, options, feasibility, job, shared.jobs)

    emit_text(render(groups, shared.by), shared.output)
    if report:
        from pbexp.render.report import as_html

        source = "standard input" if shared.file == "-" else Path(shared.file).name
        emit_text(as_html(groups, shared.by, source), report)
    _log_troubles(groups, shared.by)
    if failures := [name for name, outcome in groups.items() if isinstance(outcome, str)]:
        raise PbexpError(f"{len(failures)} of {len(groups)} groups have no answer: {listing(failures)}.")


def _read_options(shared: FileOptions) -> ReadOptions:
    values = {each.name: getattr(shared, each.name) for each in fields(ReadOptions)}
    if shared.items:
        lists = (text.replace("\r", " ").replace("\n", " ") for text in shared.items)
        values["items"] = [name for row in csv.reader(lists, skipinitialspace=True) for name in row]
    return ReadOptions(**values)


def _log_troubles(groups: Groups, by: str | None) -> None:
    for name, outcome in groups.items():
        where = f"{by} {name}: " if by else ""
        if isinstance(outcome, str):
            log.error("%s%s", where, outcome)
        else:
            for warning in outcome.answer.warnings:
                log.warning("%s%s", where, warning)
