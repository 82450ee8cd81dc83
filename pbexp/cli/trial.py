"""Plan a trial, and spell out the commands before and after one."""

import shlex
from dataclasses import fields, replace
from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from pbexp.cli.groups import with_option_groups
from pbexp.cli.help import refusing
from pbexp.cli.methods import Confidence
from pbexp.cli.options import FileOptions, ModelOptions
from pbexp.cli.request import request_of
from pbexp.cli.rules import RuleOptions

TrialPlan = Annotated[
    Path | None, Option(metavar="PLAN", help="The plan of a trial that FILE holds, from `pbexp trial`.")
]
NOT_PASSED_ON = ("file", "output", "format", "jobs", "scheduler")

app = Typer()


@app.command("trial", cls=refusing("scheduler"))
@with_option_groups
def plan_trial(
    shared: FileOptions,
    ruling: RuleOptions,
    modelling: ModelOptions,
    periods: Annotated[
        int | None, Option(min=2, max=10_000, metavar="N", help="How long it runs. [default: as is worth most]")
    ] = None,
    confidence: Confidence = None,
    trial: TrialPlan = None,
) -> None:
    """A randomised plan of prices for the coming periods, and what it should cost and teach.

    -o writes the plan as CSV or .xlsx. Once it has run, give that file to `pbexp recommend --trial`.
    """
    from pbexp.analysis.jobs import Advise
    from pbexp.analysis.trial import plan_trials
    from pbexp.cli.analyse import read_feasibility, read_options
    from pbexp.cli.output import check_outputs, emit_bytes, emit_text, format_for
    from pbexp.common.errors import InputError
    from pbexp.common.progress import log
    from pbexp.render.trial import plan_as_csv, summary_as_json, summary_as_text

    check_outputs([shared.output], [*shared.inputs, ruling.rules, trial, modelling.current], workbook=shared.output)
    if (form := format_for(None, shared.output)) == "json":
        raise InputError("-o writes the plan. Name a .csv or .xlsx file; --format json prints the summary as JSON.")
    request, options = request_of(shared, ruling, modelling, confidence=confidence), read_options(shared)
    job = Advise(request, trial=(trial, options) if trial else None)
    trials = plan_trials(shared.file, options, read_feasibility(shared, options, modelling.current), job, periods)

    if shared.output and form == "xlsx":
        from pbexp.render.workbook import trial_workbook

        emit_bytes(trial_workbook(trials, shared.by), shared.output)
    elif shared.output or shared.format == "csv":
        emit_text(plan_as_csv(trials, shared.by), shared.output)
    if shared.output or shared.format != "csv":
        emit_text(summary_as_json(trials) if shared.format == "json" else summary_as_text(trials), None)
    for warning in dict.fromkeys(warning for each in trials.values() for warning in each.warnings):
        log.warning("%s", warning)
    if shared.output:
        later = command("recommend", replace(shared, instrument=None), ruling, modelling, trial=shared.output)
        log.info("Once it has run, export the sales again and run: %s", later)
    elif shared.format != "csv":
        log.info("Add -o plan.csv to write the plan.")


def trial_command(shared: FileOptions, ruling: RuleOptions, modelling: ModelOptions, trial: Path | None) -> str:
    """The command that plans a trial under these options. Its plan replaces no file."""
    names = (Path(f"plan{f'-{number}' if number > 1 else ''}.csv") for number in range(1, 10_000))
    plan = next(name for name in names if not name.exists())
    return f"{command('trial', shared, ruling, modelling, trial=trial)} -o {plan}"


def command(name: str, shared: FileOptions, *groups: RuleOptions | ModelOptions, trial: Path | None) -> str:
    """Another command on the same file with the same options, ready to paste into a shell."""
    words = ["pbexp", name, f"./{shared.file}" if shared.file.startswith("-") and shared.file != "-" else shared.file]
    for group in (shared, *groups):
        for each in fields(group):
            value, flag = getattr(group, each.name), f"--{each.name.replace('_', '-')}"
            if each.name not in NOT_PASSED_ON and value != each.default:
                for one in value if isinstance(value, list | tuple) else [value]:
                    words += [flag] if one is True else [flag, str(one)]
    return shlex.join([*words, *(["--trial", str(trial)] if trial else [])])
