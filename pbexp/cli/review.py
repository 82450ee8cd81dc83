"""Review a change of prices."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from pbexp.cli.groups import with_option_groups
from pbexp.cli.help import refusing
from pbexp.cli.options import ChangeOptions, Exclude, FileOptions
from pbexp.cli.rules import Tax

app = Typer()


@app.command(cls=refusing("by", "zone", "instrument", "truth", "p_min", "p_max", "scheduler"))
@with_option_groups
def review(
    shared: FileOptions,
    change: ChangeOptions,
    report: Annotated[Path | None, Option(metavar="FILE", help="Also write a self-contained HTML report.")] = None,
    tax: Tax = None,
    exclude: Exclude = None,
) -> None:
    """What a change of prices brought in units, revenue and profit, with 90% intervals.

    Compares with stores that kept their prices or, without any, with the forecast at the old prices. For a test on a
    web shop, name the variants with --store and their visitors with --exposure. Without --since, it lists the recent
    lasting changes.
    """
    from dataclasses import replace

    from pbexp.advice.review.question import Question
    from pbexp.analysis.review import review_sales
    from pbexp.cli.analyse import read_feasibility, read_options
    from pbexp.cli.output import check_outputs, emit_bytes, emit_text, format_for, text_width
    from pbexp.cli.warnings import warn
    from pbexp.common.errors import InputError
    from pbexp.common.progress import log
    from pbexp.reading import read_groups
    from pbexp.render.review import as_csv, as_json, as_text

    check_outputs([shared.output, report], shared.inputs, workbook=shared.output)
    if report and change.since is None:
        raise InputError("--report draws one change. Name its first period with --since.")
    form, options = format_for(shared.format, shared.output), replace(read_options(shared), arm=change.arm)
    feasibility, question = read_feasibility(shared, options), Question(change.since, change.until, change.against)
    found = review_sales(read_groups(shared.file, options, feasibility.limits), feasibility, question, tax, exclude)

    if shared.output and form == "xlsx":
        from pbexp.render.workbook import review_workbook

        emit_bytes(review_workbook(found), shared.output)
    elif form == "table":
        emit_text(as_text(found, text_width(shared.output)), shared.output)
    else:
        emit_text(as_json(found) if form == "json" else as_csv(found), shared.output)
    if shared.output:
        log.info("%s", found.verdict)
    if report:
        from pbexp.render.report.review import review_html

        emit_text(review_html(found, "standard input" if shared.file == "-" else Path(shared.file).name), report)
    warn(found.findings, shared)
