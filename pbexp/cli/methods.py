"""The paper's methods and their kin, as commands on a sales file."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option, Typer

from pbexp.bounds.table import BAGGED_RESAMPLES, CONFIDENCE, LARGEST_SIZE, LINEAR, METHODS, MODELS, RESAMPLES, SIZE, Q
from pbexp.cli.groups import with_option_groups
from pbexp.cli.help import refusing
from pbexp.cli.options import FileOptions

Confidence = Annotated[
    float | None,
    Option(metavar="NUMBER", help=f"The chance that bounds hold the best price. [default: {CONFIDENCE.default}]"),
]
Model = Annotated[
    str,
    Option(metavar="NAME", help=f"The demand model: {', '.join(MODELS)}, or a scikit-learn regressor as FILE.py:NAME."),
]
Resamples = Annotated[int, Option(metavar="N", help="The number of resampled histories.")]
FoldCount = Annotated[int, Option(metavar="N", help="The number of folds.")]


def _analyse(shared: FileOptions, method: str, level: float | None, model: str = LINEAR, **tuning: Any) -> None:
    from pbexp.analysis.estimate import Estimate
    from pbexp.bounds.models import require_model
    from pbexp.cli.analyse import analyse_file

    if level is not None:
        METHODS[method].level.check(level)
    job = Estimate(method, level, {"seed": shared.seed, "model": require_model(model), **tuning})
    analyse_file(shared, job, inputs=[Path(model.rpartition(":")[0])] if ":" in model else [])


def quantile(
    shared: FileOptions,
    q: Annotated[
        float | None, Option(metavar="NUMBER", help=f"Bounds are the 1-q and q quantiles. [default: {Q.default}]")
    ] = None,
    model: Model = LINEAR,
) -> None:
    _analyse(shared, "quantile", q, model)


def bootstrap(
    shared: FileOptions,
    confidence: Confidence = None,
    kappa: Annotated[
        float | None, Option(metavar="NUMBER", help="Standard deviations each way, in place of --confidence.")
    ] = None,
    resamples: Resamples = RESAMPLES,
    model: Model = LINEAR,
) -> None:
    _analyse(shared, "bootstrap", confidence, model, kappa=kappa, resamples=resamples)


def cv(
    shared: FileOptions,
    gamma: Annotated[
        float | None,
        Option(
            metavar="NUMBER", help="The most that all widths may add up to. [default: a third of the feasible ranges]"
        ),
    ] = None,
    folds: FoldCount = 5,
    penalty: Annotated[
        float | None,
        Option(
            metavar="NUMBER", help="Makes --gamma soft, as in the paper: an excess costs this much times its square."
        ),
    ] = None,
    model: Model = LINEAR,
    judge: Annotated[
        Literal["fold", "bagged"],
        Option(help="What values each fold's prices: a fit to that fold, as in the paper, or bagging's model."),
    ] = "fold",
    as_published: Annotated[
        bool, Option("--as-published", help="The authors' folds and search, as a sweep runs them. Suits prices near 1.")
    ] = False,
) -> None:
    method = "cv" if judge == "fold" else "cv-bagged"
    _analyse(shared, method, None, model, gamma=gamma, folds=folds, penalty=penalty, as_published=as_published)


def bagging(
    shared: FileOptions, confidence: Confidence = None, resamples: Resamples = BAGGED_RESAMPLES, model: Model = LINEAR
) -> None:
    _analyse(shared, "bagging", confidence, model, resamples=resamples)


def robust(
    shared: FileOptions,
    level: Annotated[
        float | None,
        Option(
            metavar="NUMBER",
            help=f"The worst case, in standard errors. [default: {SIZE.default}; tuned, {LARGEST_SIZE.default}]",
        ),
    ] = None,
    tune: Annotated[
        bool, Option("--tune", help="Take the size, up to --level, that earns most in cross-validation.")
    ] = False,
    folds: FoldCount = 5,
) -> None:
    _analyse(shared, "robust-tuned" if tune else "robust", level, folds=folds)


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


_OWN: dict[str, Callable[..., None]] = {each.__name__: each for each in (quantile, bootstrap, cv, bagging, robust)}
_OnOneList = refusing("zone", "instrument", remedy="Use `pbexp recommend`, or --by.")

app = Typer()
for _name, _method in METHODS.items():
    if not _method.variant:
        _command = with_option_groups(_OWN.get(_name) or _plain(_name))
        app.command(_name, cls=_OnOneList, help=_method.summary)(_command)
