"""The paper's methods and their kin, as commands on a sales file."""

from collections.abc import Callable
from typing import Annotated, Any

from pbexp.bounds.table import CONFIDENCE, METHODS, Q
from pbexp.cli.declare import Command, Option
from pbexp.cli.options import FileOptions

Confidence = Annotated[
    float | None, Option(help=f"The chance that bounds hold the best price. [default: {CONFIDENCE.default}]")
]


def _analyse(shared: FileOptions, method: str, level: float | None, **tuning: Any) -> None:
    from pbexp.analysis.jobs import Estimate
    from pbexp.cli.analyse import analyse_file

    if level is not None:
        METHODS[method].level.check(level)
    analyse_file(shared, Estimate(method, level, {"seed": shared.seed, **tuning}))


def quantile(
    shared: FileOptions,
    q: Annotated[float | None, Option(help=f"Bounds are the 1-q and q quantiles. [default: {Q.default}]")] = None,
) -> None:
    _analyse(shared, "quantile", q)


def bootstrap(
    shared: FileOptions,
    confidence: Confidence = None,
    kappa: Annotated[float | None, Option(help="Standard deviations each way, in place of --confidence.")] = None,
    resamples: Annotated[int, Option(help="The number of resampled histories.")] = 100,
) -> None:
    _analyse(shared, "bootstrap", confidence, kappa=kappa, resamples=resamples)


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


def _plain(name: str) -> Callable[..., None]:
    """A method needs no command of its own: its line in the table is enough."""
    method = METHODS[name]
    default = method.level.default or "a third of the average feasible range"
    flag = "--confidence" if method.level is CONFIDENCE else "--level"

    def command(
        shared: FileOptions,
        level: Annotated[float | None, Option(f"The {method.level.name}. [default: {default}]", flags=flag)] = None,
    ) -> None:
        _analyse(shared, name, level)

    return command


_OWN: dict[str, Callable[..., None]] = {"quantile": quantile, "bootstrap": bootstrap, "cv": cv}
COMMANDS = [Command(_OWN.get(name) or _plain(name), name, method.summary) for name, method in METHODS.items()]
