"""`sweep` as a Python program or a notebook calls it."""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, TypeAlias

import pandas as pd

from pbexp.common.public import public, require_keywords
from pbexp.experiment.config import SweepPlan
from pbexp.experiment.journal import holds_any_run
from pbexp.experiment.results import Results
from pbexp.experiment.sweep import finished_sweep

Code: TypeAlias = str | Callable[..., Any]


@public
def sweep(
    *,
    m: int | Sequence[int] | None = None,
    n: int | Sequence[int] | None = None,
    delta: float | Sequence[float] | None = None,
    runs: int | None = None,
    method: Code | Sequence[Code] | None = None,
    market: Code | None = None,
    model: Any = None,
    levels: Mapping[str, Sequence[float]] | None = None,
    gamma: float | Sequence[float] | None = None,
    folds: int | None = None,
    resamples: int | None = None,
    seed: int | None = None,
    noise: str | None = None,
    config: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timing: bool = False,
    plot: bool = False,
    **unknown: object,
) -> pd.DataFrame:
    """Simulate markets, run each method at each level, and return the rows of runs.csv.

    The arguments are the flags of `pbexp sweep`. One that is left out takes the config's value, or else the paper's.

    Args:
        m, n, delta: The numbers of items and of periods, and the noise level. Every combination is a setting.
        runs: How many histories are simulated for each setting.
        method: Names, or functions `f(history, level, p_min, p_max, rng)` that return (lower, upper) or
            (lower, upper, prices). A function's levels are its attribute `levels`.
        market: A name, or a function `f(m, rng)` that returns a function from k × m prices to k × m expected units.
        model: A name, or any scikit-learn regressor.
        levels: Other levels for some methods, such as {"quantile": [0.8, 0.9]}.
        seed: Gives every run its own random stream. Without it, the streams are those of the paper's authors.
        out: A result folder, for `pbexp compare` and for continuing after an interruption. Without one, a sweep
            that ends well leaves nothing on disk.
        jobs, scheduler: The number of worker processes, by default one a core; or the address of a Dask cluster.
        timing, plot: Also time the paper's methods, and draw the figures, into the folder.
    """
    flags = {name: value for name, value in locals().items() if name not in ("config", "unknown")}
    require_keywords(sweep, unknown)
    plan = SweepPlan.load(None if config is None else Path(config), flags | {"out": out and os.fspath(out)})
    with ExitStack() as stack:
        if not plan.out:
            plan = replace(plan, out=stack.enter_context(_temporary_folder()))
        stack.enter_context(finished_sweep(plan))
        results = Results.read(plan.folder)
        if plot:
            from pbexp.render.figures import draw_figures  # slow to import

            draw_figures(results, ["png"])
        return results.runs()


@contextmanager
def _temporary_folder() -> Iterator[str]:
    """It is removed afterwards, unless a sweep that failed or was interrupted has finished runs there."""
    folder = mkdtemp(prefix="pbexp-")
    try:
        yield folder
    except BaseException as error:
        if holds_any_run(Path(folder)):
            error.add_note(f"Finished runs are kept. To continue from them, add out={folder!r}.")
        else:
            shutil.rmtree(folder)
        raise
    shutil.rmtree(folder)
