"""The analyst's commands: recommend prices, and predict the units at any."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

from typer import Option, Typer

from pbexp.cli.groups import Sectioned, with_option_groups
from pbexp.cli.methods import Confidence
from pbexp.cli.options import ChangeOptions, FileOptions, ModelOptions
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
    baseline: Annotated[
        Literal["current", "average"], Option(help="The prices that gains are measured from.")
    ] = "current",
    trial: TrialPlan = None,
) -> None:
    """Bounds, prices, the gain to expect, and whether the data support a change.

    Allows for seasons, promotions, stockpiling and stores. Without limits, each price stays within the range seen and
    within 15% of the current one.
    """
    from pbexp.advice.request import Request
    from pbexp.advice.review.question import Question
    from pbexp.analysis.jobs import Advise
    from pbexp.cli.analyse import analyse_file, read_options

    request = Request(
        0.9 if confidence is None else confidence,
        ruling.read(shared.p_min, shared.p_max),
        baseline,
        modelling.model,
        shared.no_controls,
        shared.seed,
        trial_command=trial_command(shared, ruling, modelling, trial),
        lasting=modelling.lasting,
        exclude=modelling.exclude,
        holidays=modelling.holidays,
        change=Question(change.since, change.until, change.against),
    )
    job = Advise(request, explained=bool(report), trial=(trial, read_options(shared)) if trial else None)
    analyse_file(shared, job, report, arm=change.arm, inputs=[ruling.rules, trial], current=modelling.current)


@app.command(cls=Sectioned)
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
    from pbexp.advice.request import Request
    from pbexp.advice.review.question import Question
    from pbexp.advice.rules import Rules
    from pbexp.analysis.what_if import predict_file
    from pbexp.cli.analyse import read_feasibility, read_options
    from pbexp.cli.output import check_outputs, emit_bytes, emit_text, format_for
    from pbexp.common.progress import log
    from pbexp.findings import warnings_in
    from pbexp.render.prediction import PREDICTION_FORMATS, total_sentence

    check_outputs([shared.output], [*shared.inputs, plan, modelling.current], workbook=shared.output)
    shared.refuse("predict", "by", "truth", "p_min", "p_max", "scheduler")
    form = format_for(shared.format, shared.output)
    request = Request(
        rules=Rules(tax=tax),
        model=modelling.model,
        timeless=shared.no_controls,
        seed=shared.seed,
        lasting=modelling.lasting,
        exclude=modelling.exclude,
        holidays=modelling.holidays,
        change=Question(change.since, change.until, change.against),
    )
    options = replace(read_options(shared), arm=change.arm)
    prediction = predict_file(shared.file, plan, options, request, read_feasibility(shared, options, modelling.current))
    if shared.output and form == "xlsx":
        from pbexp.render.workbook import prediction_workbook

        emit_bytes(prediction_workbook(prediction), shared.output)
    else:
        emit_text(PREDICTION_FORMATS[form](prediction), shared.output)
    if prediction.total and (shared.output or form == "csv"):
        log.info("%s", total_sentence(prediction.total))
    for warning in warnings_in(prediction.findings):
        log.warning("%s", warning)
