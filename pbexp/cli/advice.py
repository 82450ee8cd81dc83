"""The analyst's commands: recommend prices, and predict the units at any."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from typer import Option, Typer

from pbexp.cli.groups import with_option_groups
from pbexp.cli.help import Sectioned, refusing
from pbexp.cli.methods import Confidence
from pbexp.cli.options import ChangeOptions, FileOptions, ModelOptions
from pbexp.cli.request import request_of
from pbexp.cli.rules import RuleOptions, Tax
from pbexp.cli.trial import TrialPlan, trial_command

app = Typer()


@app.command(cls=Sectioned)
@with_option_groups
def recommend(
    shared: FileOptions,
    ruling: RuleOptions,
    modelling: ModelOptions,
    change: ChangeOptions,
    report: Annotated[Path | None, Option(metavar="FILE", help="Also write a self-contained HTML report.")] = None,
    confidence: Confidence = None,
    at_least: Annotated[
        str | None,
        Option(
            metavar="SHARE", help="The gain that every list within the bounds should have, such as 2%. [default: 0]"
        ),
    ] = None,
    trade_off: Annotated[
        bool, Option("--trade-off", help="Also show the best profit at several levels of volume, each with its list.")
    ] = False,
    baseline: Annotated[
        Literal["current", "average"], Option(help="The prices that gains are measured from.")
    ] = "current",
    trial: TrialPlan = None,
) -> None:
    """Bounds, prices, the gain to expect, and whether the data support a change.

    Allows for seasons, promotions, stockpiling and stores. Without limits, each price stays within the range seen and
    within 15% of the current one.
    """
    from pbexp.analysis.jobs import Advise
    from pbexp.cli.analyse import analyse_file, read_options

    planning = trial_command(shared, ruling, modelling, trial)
    asked = {"confidence": confidence, "at_least": at_least, "trade_off": trade_off, "baseline": baseline}
    request = request_of(shared, ruling, modelling, change, trial_command=planning, **asked)
    job = Advise(request, explained=bool(report), trial=(trial, read_options(shared)) if trial else None)
    analyse_file(shared, job, report, arm=change.arm, inputs=[ruling.rules, trial], current=modelling.current)


@app.command(cls=refusing("by", "truth", "p_min", "p_max", "scheduler"))
@with_option_groups
def predict(
    shared: FileOptions,
    modelling: ModelOptions,
    change: ChangeOptions,
    plan: Annotated[
        Path,
        Option(
            metavar="FILE",
            help="A table item,price, where +10% is a change; or coming periods like FILE's, less the units.",
        ),
    ],
    tax: Tax = None,
) -> None:
    """The units, revenue and profit to expect at any prices, with 90% intervals."""
    from pbexp.analysis.what_if import predict_file
    from pbexp.cli.analyse import read_feasibility, read_options
    from pbexp.cli.output import check_outputs, emit_bytes, emit_text, format_for
    from pbexp.cli.warnings import warn
    from pbexp.common.progress import log
    from pbexp.render.prediction import PREDICTION_FORMATS, total_sentence

    check_outputs([shared.output], [*shared.inputs, plan, modelling.current], workbook=shared.output)
    form = format_for(shared.format, shared.output)
    request = request_of(shared, modelling, change, tax=tax)
    options = replace(read_options(shared), arm=change.arm)
    prediction = predict_file(shared.file, plan, options, request, read_feasibility(shared, options, modelling.current))
    if shared.output and form == "xlsx":
        from pbexp.render.workbook import prediction_workbook

        emit_bytes(prediction_workbook(prediction), shared.output)
    else:
        emit_text(PREDICTION_FORMATS[form](prediction), shared.output)
    if shared.output or form == "csv":
        log.info("%s", total_sentence(prediction.total))
    warn(prediction.findings, shared)
