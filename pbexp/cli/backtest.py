"""Judge the model on the user's own past."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from pbexp.cli.groups import with_option_groups
from pbexp.cli.help import refusing
from pbexp.cli.options import FileOptions, ModelOptions
from pbexp.cli.request import request_of

app = Typer()


@app.command(cls=refusing("truth", "p_min", "p_max", "current"))
@with_option_groups
def backtest(
    shared: FileOptions,
    fit: ModelOptions,
    dates: Annotated[
        int | None, Option(metavar="N", min=1, help="How many past dates to fit the model at. [default: 6]")
    ] = None,
    report: Annotated[Path | None, Option(metavar="FILE", help="Also write a self-contained HTML report.")] = None,
) -> None:
    """Whether the model would have been right before, on your own sales.

    At several past dates it fits what was known then, and judges it on what followed: its forecasts beside those of a
    plain log-log regression, and what it predicted of each lasting change of price.
    """
    from pbexp.analysis.backtest import backtest_sales
    from pbexp.cli.analyse import read_feasibility, read_options
    from pbexp.cli.output import check_outputs, emit_text, format_for, text_width
    from pbexp.cli.warnings import warn
    from pbexp.common.progress import log
    from pbexp.reading.read import read_with_pasts
    from pbexp.render.backtest import as_csv, as_json, as_text

    check_outputs([shared.output, report], shared.inputs)
    form, options = format_for(shared.format, shared.output), read_options(shared)
    request = request_of(shared, fit)
    groups, pasts = read_with_pasts(shared.file, options, read_feasibility(shared, options).limits)
    record = backtest_sales(groups, pasts, request, dates, shared.jobs, shared.scheduler)

    if form == "table":
        emit_text(as_text(record, text_width(shared.output)), shared.output)
    else:
        emit_text(as_json(record) if form == "json" else as_csv(record), shared.output)
    if shared.output:
        log.info("%s", record.verdict)
    if report:
        from pbexp.render.report.backtest import backtest_html

        emit_text(backtest_html(record, "standard input" if shared.file == "-" else Path(shared.file).name), report)
    warn(record.findings, shared)
