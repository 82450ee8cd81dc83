"""From the options of a command on a sales file to its printed answers."""

import csv
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

from pbexp.analysis.feasible import Feasibility, limits_in
from pbexp.analysis.jobs import Job
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.analysis.remedies import minding_options
from pbexp.analysis.workflow import analyse
from pbexp.cli.options import FileOptions
from pbexp.cli.output import check_outputs, emit_bytes, emit_text, format_for, text_width
from pbexp.cli.warnings import heard, tell
from pbexp.common.errors import PbexpError, listing
from pbexp.common.progress import log
from pbexp.reading import Limits, ReadOptions, read_current
from pbexp.render.answers import as_csv, as_json
from pbexp.render.overview import overall_money, overall_verdict, recommendations
from pbexp.render.sentences import in_money
from pbexp.render.terminal import as_table
from pbexp.render.troubles import failures_of, troubles_of
from pbexp.sales.cost_share import CostShare


def analyse_file(
    shared: FileOptions,
    job: Job,
    report: Path | None = None,
    inputs: Sequence[Path | None] = (),
    current: Path | None = None,
    arm: str | None = None,
) -> None:
    check_outputs([shared.output, report], [*shared.inputs, current, *inputs], workbook=shared.output)
    form = format_for(shared.format, shared.output)
    options = replace(read_options(shared), arm=arm)
    feasibility = read_feasibility(shared, options, current)
    with heard() as said:
        groups = analyse(shared.file, options, feasibility, job, shared.jobs, shared.scheduler)
    groups = minding_options(groups, vars(shared))
    by = " / ".join(filter(None, (shared.by, shared.zone))) or None

    _emit_answers(groups, by, form, shared)
    if shared.output and isinstance(whole := groups.get(""), Analysis) and whole.recommendation:
        log.info("%s %s", whole.recommendation.verdict, in_money(whole.recommendation))  # or a list is sent on unread
        if form in ("csv", "json") and not whole.recommendation.uplift.supported:
            log.info("The list to act on is 'safe_price'; 'price' is only the best guess.")
    elif shared.output and recommendations(groups):
        log.info("%s %s", overall_verdict(groups), overall_money(groups))
    if report:
        from pbexp.render.report import as_html

        source = "standard input" if shared.file == "-" else Path(shared.file).name
        emit_text(as_html(groups, by, source), report)
    if shared.verbose:
        is_printed = form == "table" and not shared.output
        _tell_other_notes(groups, said, is_printed)
    tell(troubles_of(groups, by), shared.verbose)
    for failure in failures_of(groups, by):
        log.error("%s", failure)
    if failures := [name for name, outcome in groups.items() if isinstance(outcome, str)]:
        raise PbexpError(f"{len(failures)} of {len(groups)} groups have no answer: {listing(failures)}.")


def read_options(shared: FileOptions) -> ReadOptions:
    values = {each.name: getattr(shared, each.name) for each in fields(ReadOptions) if hasattr(shared, each.name)}
    if shared.items:
        lists = (text.replace("\r", " ").replace("\n", " ") for text in shared.items)
        values["items"] = [name for row in csv.reader(lists, skipinitialspace=True) for name in row]
    if CostShare.given_as(shared.cost):
        values["cost"] = None
    return ReadOptions(**values)


def read_feasibility(shared: FileOptions, options: ReadOptions, current: Path | None = None) -> Feasibility:
    limits, truth = limits_in(shared.limits, options) if shared.limits else Limits(), None
    if shared.truth:
        from pbexp.markets.truth import Truth

        truth = Truth.read(shared.truth)
    today = read_current(current, options) if current else Limits()
    return Feasibility(shared.p_min, shared.p_max, limits, truth, CostShare.given_as(shared.cost), today)


def _tell_other_notes(groups: Groups, said: set[str], is_printed: bool) -> None:
    """Those that were not `said` as the file was read, and are not in a table that `is_printed`."""
    analyses = [each for each in groups.values() if isinstance(each, Analysis)]
    printed = " ".join(f"{each.verdict} {each.remarks}" for each in recommendations(groups).values() if is_printed)
    notes = (finding.message for each in analyses for finding in each.answer.findings if not finding.is_warning)
    for note in dict.fromkeys(notes):
        if note not in said and note not in printed:
            log.info("%s", note)


def _emit_answers(groups: Groups, by: str | None, form: str, shared: FileOptions) -> None:
    path = shared.output
    if path and form == "xlsx":
        from pbexp.render.price_workbook import answers_workbook

        emit_bytes(answers_workbook(groups, by), path)
    elif form == "table":
        emit_text(as_table(groups, by, text_width(path), whole=bool(path), verbose=shared.verbose), path)
    else:
        emit_text(as_json(groups, by) if form == "json" else as_csv(groups, by), path)
