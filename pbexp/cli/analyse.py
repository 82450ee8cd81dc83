"""From the options of a command on a sales file to its printed answers."""

import csv
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

from pbexp.analysis.feasible import Feasibility
from pbexp.analysis.jobs import Job
from pbexp.analysis.outcome import Groups
from pbexp.analysis.workflow import analyse
from pbexp.cli.options import FileOptions
from pbexp.cli.output import check_outputs, emit_text, format_for
from pbexp.common.errors import InputError, PbexpError, listing
from pbexp.common.progress import log
from pbexp.reading import Limits, ReadOptions, read_limits
from pbexp.render.answers import FORMATS


def analyse_file(shared: FileOptions, job: Job, report: Path | None = None, inputs: Sequence[Path | None] = ()) -> None:
    check_outputs([shared.output, report], [shared.file, shared.limits, shared.truth, *inputs])
    render = FORMATS[format_for(shared.format, shared.output)]
    options = read_options(shared)
    if shared.scheduler and not shared.by:
        raise InputError("--scheduler shares out the groups of --by. Add --by, or leave it out.")
    groups = analyse(shared.file, options, read_feasibility(shared, options), job, shared.jobs, shared.scheduler)
    by = " / ".join(filter(None, (shared.by, shared.zone))) or None

    emit_text(render(groups, by), shared.output)
    if report:
        from pbexp.render.report import as_html

        source = "standard input" if shared.file == "-" else Path(shared.file).name
        emit_text(as_html(groups, by, source), report)
    _log_troubles(groups, by)
    if failures := [name for name, outcome in groups.items() if isinstance(outcome, str)]:
        raise PbexpError(f"{len(failures)} of {len(groups)} groups have no answer: {listing(failures)}.")


def read_options(shared: FileOptions) -> ReadOptions:
    values = {each.name: getattr(shared, each.name) for each in fields(ReadOptions)}
    if shared.items:
        lists = (text.replace("\r", " ").replace("\n", " ") for text in shared.items)
        values["items"] = [name for row in csv.reader(lists, skipinitialspace=True) for name in row]
    return ReadOptions(**values)


def read_feasibility(shared: FileOptions, options: ReadOptions) -> Feasibility:
    """A table of limits may have rows for single groups or, without --by, for single zones."""
    grouped = options if options.by else replace(options, by=options.zone, zone=None)
    limits, truth = read_limits(shared.limits, grouped) if shared.limits else Limits(), None
    if shared.truth:
        from pbexp.markets.truth import Truth

        truth = Truth.read(shared.truth)
    return Feasibility(shared.p_min, shared.p_max, limits, truth)


def _log_troubles(groups: Groups, by: str | None) -> None:
    for name, outcome in groups.items():
        where = f"{by} {name}: " if by else ""
        if isinstance(outcome, str):
            log.error("%s%s", where, outcome)
        else:
            for warning in outcome.answer.warnings:
                log.warning("%s%s", where, warning)
