"""The command that turns a sweep's runs into the table of a results section."""

import math
from pathlib import Path
from typing import Annotated, Literal

from typer import Option, Typer

from pbexp.cli.help import Sectioned
from pbexp.cli.research import Folder
from pbexp.common.errors import InputError

BY_SUFFIX = {".csv": "csv", ".md": "markdown", ".tex": "latex"}

app = Typer()


@app.command(cls=Sectioned)
def compare(
    folder: Folder,
    against: Annotated[
        str, Option(metavar="METHOD", help="One of the folder's methods, or a baseline: no-bounds or usual-prices.")
    ] = "no-bounds",
    level: Annotated[
        list[str] | None,
        Option(metavar="METHOD=LEVEL", help="A level chosen beforehand. Repeatable. [default: each method's best]"),
    ] = None,
    confidence: Annotated[float, Option(metavar="NUMBER", help="That of the intervals.")] = 0.95,
    format: Annotated[
        Literal["table", "csv", "markdown", "latex"] | None,
        Option(help="[default: as the suffix of -o, .csv, .md or .tex, or else table]"),
    ] = None,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", readable=False, help="Write the table here.")
    ] = None,
) -> None:
    """Paired differences between a sweep's methods, with intervals and Holm's correction.

    Two baselines are always included: the model's best prices without bounds, and the usual prices.
    """
    from pbexp.cli.output import check_outputs, emit_text
    from pbexp.common.plugins import label_of
    from pbexp.common.progress import log
    from pbexp.experiment import comparison
    from pbexp.experiment.folder import files_of
    from pbexp.experiment.results import Results
    from pbexp.render.comparison import FORMATS, notes

    if not 0 < confidence < 1:
        raise InputError(f"--confidence must lie between 0 and 1, such as 0.95, and is {confidence:g}.")
    levels = {label_of(method): value for method, value in map(_method_and_level, level or ())}
    check_outputs([output], files_of(folder))
    found = comparison.compare(Results.read(folder), label_of(against), levels, confidence)
    form = format or BY_SUFFIX.get(output.suffix.lower() if output else "", "table")
    emit_text(FORMATS[form](found), output)
    if form == "csv":
        for note in notes(found, marked="that was picked"):
            log.info("%s", note)


def _method_and_level(text: str) -> tuple[str, float]:
    method, _, number = text.rpartition("=")
    try:
        level = float(number)
    except ValueError:
        level = math.nan
    if not method or not math.isfinite(level):
        raise InputError(f"Cannot read --level {text!r}. Give a method and a number, such as --level cv=0.2.")
    return method.strip(), level
