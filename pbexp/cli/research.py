"""The commands that run, draw and check simulation studies."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from pbexp.bounds.table import METHODS, MODELS, PAPER_METHODS
from pbexp.cli.help import Sectioned
from pbexp.cli.samples import MARKET_HELP, NOISE_HELP, Seed
from pbexp.common.checks import require_choice
from pbexp.common.errors import InputError, PbexpError

Folder = Annotated[Path, Argument(metavar="DIR", help="A folder written by `pbexp sweep`.")]
PICTURE_FORMATS = ("png", "pdf", "svg")
OWN = "or FILE.py:NAME for your own"
TO_CONTINUE = "Finished runs are kept: run the same command to continue."

app = Typer()


@app.command(cls=Sectioned)
def sweep(
    config: Annotated[
        Path | None,
        Option(metavar="FILE", help="A TOML file whose keys are these flags, or a built-in: paper, quick, shops, ..."),
    ] = None,
    m: Annotated[list[int] | None, Option(metavar="N", help="Items. [default: 5, 10]")] = None,
    n: Annotated[list[int] | None, Option(metavar="N", help="Periods, or a shop's weeks. [default: 300, 1000]")] = None,
    delta: Annotated[
        list[float] | None, Option(metavar="NUMBER", help="The noise level. [default: 0.25, 0.5, 0.75]")
    ] = None,
    method: Annotated[
        list[str] | None,
        Option(metavar="NAME", help=f"{', '.join(METHODS)}, recommend, {OWN}. [default: {', '.join(PAPER_METHODS)}]"),
    ] = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help=f"The model of demand: {', '.join(MODELS)}, {OWN}. [default: linear]")
    ] = None,
    folds: Annotated[int | None, Option(metavar="N", help="For cross-validation. [default: 5]")] = None,
    resamples: Annotated[
        int | None, Option(metavar="N", help="For bootstrap and bagging. [default: as their commands have]")
    ] = None,
    gamma: Annotated[
        list[float] | None,
        Option(metavar="NUMBER", help="A total width for cv. [default: m times 0.05, 0.1, ..., 0.6]"),
    ] = None,
    runs: Annotated[
        int | None, Option(metavar="N", help="Runs of each setting. Raise it to add to a folder. [default: 100]")
    ] = None,
    seed: Seed = None,
    noise: Annotated[str | None, Option(metavar="KIND", help=f"{NOISE_HELP} [default: per-item]")] = None,
    market: Annotated[
        str | None,
        Option(metavar="KIND", help=f"{MARKET_HELP} Or shops, for every kind but the hidden. [default: paper]"),
    ] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Worker processes. [default: all cores]")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")] = None,
    out: Annotated[
        str | None, Option(metavar="DIR", help="[default: under results/, named after the settings]")
    ] = None,
    timing: Annotated[bool | None, Option(help="Time the methods, for Figure 4. [default: yes]")] = None,
    plot: Annotated[bool | None, Option(help="Draw the figures as PNG. [default: yes]")] = None,
) -> None:
    """Run the paper's simulation, or one with your own method, market or model.

    Repeat --m, --n, --delta, --method or --gamma for several values. Flags win over the config. After an
    interruption, the same command continues where it stopped.
    """
    flags = {name: value for name, value in locals().items() if name != "config"}
    from pbexp.common.progress import log
    from pbexp.experiment.config import SweepPlan
    from pbexp.experiment.journal import holds_any_run
    from pbexp.experiment.sweep import finished_sweep

    plan = SweepPlan.load(config, flags)
    try:
        with finished_sweep(plan):
            _show(plan.folder, plan.plot)
    except KeyboardInterrupt:
        log.info(TO_CONTINUE)
        raise
    except InputError:
        raise
    except PbexpError as error:
        if not plan.settings.plugins:
            remedy = TO_CONTINUE
        elif holds_any_run(plan.folder):
            remedy = f"{TO_CONTINUE} If you change your code, use another --out."
        else:
            remedy = "No run finished, so the same command starts afresh."
        raise PbexpError(f"{str(error).rstrip('.')}. {remedy}") from None


def _show(folder: Path, plot: bool) -> None:
    from pbexp.experiment.results import Results
    from pbexp.render.summary import summary_table
    from pbexp.render.text import printable

    results = Results.read(folder)
    print(summary_table(results))
    if plot:
        from pbexp.render.figures import draw_figures

        drawn_before = [kind for kind in PICTURE_FORMATS if any(folder.glob(f"figure*.{kind}"))]
        draw_figures(results, ["png", *drawn_before])  # so that none is left out of date
    print(f"Results{' and figures' if plot else ''} are in {printable(str(folder))}")
    if not results.of_shops:
        print("`pbexp compare DIR --against METHOD` tests the differences between the methods.")
    print("`pbexp verify DIR` checks the results, and `pbexp plot DIR --format pdf` draws them for print.")


@app.command()
def plot(
    folder: Folder,
    formats: Annotated[
        list[str] | None, Option("--format", metavar="png|pdf|svg", help="May be repeated. [default: png]")
    ] = None,
    figure: Annotated[
        list[int] | None, Option(metavar="N", min=1, max=8, help="Only this figure. May be repeated.")
    ] = None,
) -> None:
    """Draw the figures of whatever part of the grid a folder holds."""
    for kind in formats or ():
        require_choice("format", kind, PICTURE_FORMATS)
    from pbexp.experiment.results import Results
    from pbexp.render.figures import draw_figures
    from pbexp.render.text import printable

    for path in draw_figures(Results.read(folder), formats or ["png"], figure or ()):
        print(printable(str(path)))


@app.command()
def verify(
    folder: Folder,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", readable=False, help="Also write the report here.")
    ] = None,
) -> None:
    """Check a folder against the authors' numbers, the paper's claims and pbexp's own targets.

    Exits with 1 if a check fails, or if the folder holds nothing that can be checked.
    """
    from pbexp.cli.output import check_outputs, emit
    from pbexp.experiment import checks
    from pbexp.experiment.folder import files_of
    from pbexp.experiment.results import Results

    check_outputs([output], files_of(folder))
    outcomes = checks.verify(Results.read(folder))
    tally = Counter(outcome.status for outcome in outcomes)
    lines = [f"{outcome}\n" for outcome in outcomes]
    lines.append(f"\nChecks: {tally['ok']} ok, {tally['FAILED']} missed, {tally['not checked']} without data.\n")
    emit(lines, None)
    if output:
        emit(lines, output)
    if tally["FAILED"]:
        raise PbexpError(f"{tally['FAILED']} of {tally['FAILED'] + tally['ok']} checks failed.")
    if not tally["ok"]:
        raise PbexpError(
            "Nothing could be checked. Sweep at least one of the paper's settings with 100 runs, or --config shops. "
            "For methods of your own, use `pbexp compare`."
        )
