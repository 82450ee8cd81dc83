"""The paper's methods and their kin, as commands on a sales file."""

from typing import Annotated, Any

import typer
from typer import Option

from pbexp.bounds.table import CONFIDENCE, METHODS, Q
from pbexp.cli.options import FileOptions, with_option_groups

app = typer.Typer()

Confidence = Annotated[
    float | None, Option(help=f"The chance that bounds hold the best price. [default: {CONFIDENCE.default}]")
]


def _analyse(shared: FileOptions, method: str, level: float | None, **tuning: Any) -> None:
    from pbexp.analysis.jobs import Estimate
    from pbexp.cli.analyse import analyse_file

    if level is not None:
        METHODS[method].level.check(level)
    analyse_file(shared, Estimate(method, level, {"seed": shared.seed, **tuning}))


@app.command(help=METHODS["quantile"].summary)
@with_option_groups
def quantile(
    shared: FileOptions,
    q: Annotated[float | None, Option(help=f"Bounds are the 1-q and q quantiles. [default: {Q.default}]")] = None,
) -> None:
    _analyse(shared, "quantile", q)


@app.command(help=METHODS["bootstrap"].summary)
@with_option_groups
def bootstrap(
    shared: FileOptions,
    confidence: Confidence = None,
    kappa: Annotated[float | None, Option(help="Standard deviations each way, in place of --confidence.")] = None,
    resamples: Annotated[int, Option(help="The number of resampled histories.")] = 100,
) -> None:
    _analyse(shared, "bootstrap", confidence, kappa=kappa, resamples=resamples)


@app.command(help=METHODS["cv"].summary)
@with_option_groups
def cv(
    shared: FileOptions,
    gamma: Annotated[
        float | None, Option(help="The most that all widths may add up to. [default: a third of the feasible ranges]")
    ] = None,
    folds: Annotated[int, Option(help="The number of folds.")] = 5,
    penalty: Annotated[
        float | None, Option(help="Makes --gamma soft, as in the paper: an excess costs this much times its square.")
    ] = None,
) -> None:
    _analyse(shared, "cv", None, gamma=gamma, folds=folds, penalty=penalty)


def _add_plain_command(name: str) -> None:
    """A method needs no command of its own: its line in the table is enough."""
    method = METHODS[name]
    default = method.level.default or "a third of the average feasible range"
    flag = "--confidence" if method.level is CONFIDENCE else "--level"

    @app.command(name, help=method.summary)
    @with_option_groups
    def command(
        shared: FileOptions,
        level: Annotated[float | None, Option(flag, help=f"The {method.level.name}. [default: {default}]")] = None,
    ) -> None:
        _analyse(shared, name, level)


for _name in METHODS:
    if _name not in ("quantile", "bootstrap", "cv"):
        _add_plain_command(_name)
