"""The paper's methods and their kin, as commands on a sales file."""

from collections.abc import Callable
from typing import Annotated, Any

from typer import Option, Typer

from pbexp.bounds.table import CONFIDENCE, METHODS, Q
from pbexp.cli.groups import Sectioned, with_option_groups
from pbexp.cli.options import FileOptions

Confidence = Annotated[
    float | None,
    Option(metavar="NUMBER", help=f"The chance that bounds hold the best price. [default: {CONFIDENCE.default}]"),
]


def _analyse(shared: FileOptions, method: str, level: float | None, **tuning: Any) -> None:
    from pbexp.analysis.estimate import Estimate
    from pbexp.cli.analyse import analyse_file

    if level is not None:
        METHODS[method].level.check(level)
    analyse_file(shared, Estimate(method, level, {"seed": shared.seed, **tuning}))


def quantile(
    shared: FileOptions,
    q: Annotated[
        float | None, Option(metavar="NUMBER", help=f"Bounds are the 1-q and q quantiles. [default: {Q.default}]")
    ] = None,
) -> None:
    _analyse(shared, "quantile", q)


def bootstrap(
    shared: FileOptions,
    confidence: Confidence = None,
    kappa: Annotated[
        float | None, Option(metavar="NUMBER", help="Standard deviations each way, in place of --confidence.")
    ] = None,
    resamples: Annotated[int, Option(metavar="N", help="The number of resampled histories.")] = 100,
) -> None:
    _analyse(shared, "bootstrap", confidence, kappa=kappa, resamples=resamples)


def cv(
    shared: FileOptions,
    gamma: Annotated[
        float | None,
        Option(
            metavar="NUMBER", help="The most that all widths may add up to. [default: a third of the feasible ranges]"
        ),
    ] = None,
    folds: Annotated[int, Option(metavar="N", help="The number of folds.")] = 5,
    penalty: Annotated[
        float | None,
        Option(
            metavar="NUMBER", help="Makes --gamma soft, as in the paper: an excess costs this much times its square."
        ),
    ] = None,
) -> None:
    _analyse(shared, "cv", None, gamma=gamma, folds=folds, penalty=penalty)


def _plain(name: str) -> Callable[..., None]:
    """A method needs no command of its own: its line in the table is enough."""
    method = METHODS[name]
    default = method.level.default or "a third of the average feasible range"
    flag = "--confidence" if method.level is CONFIDENCE else "--level"

    def command(
        shared: FileOptions,
        level: Annotated[
            float | None, Option(flag, metavar="NUMBER", help=f"The {method.level.name}. [default: {default}]")
        ] = None,
    ) -> None:
        _analyse(shared, name, level)

    return command


_OWN: dict[str, Callable[..., None]] = {"quantile": quantile, "bootstrap": bootstrap, "cv": cv}

app = Typer()
for _name, _method in METHODS.items():
    _command = with_option_groups(_OWN.get(_name) or _plain(_name))
    app.command(_name, cls=Sectioned, help=_method.summary)(_command)
