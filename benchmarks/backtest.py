"""The back-test: its time and memory against those of its fits, its slope on known truths, and the real files."""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import DATA, Rows, command_memory, duration, python_memory, ratio
from pbexp import PbexpWarning
from pbexp.advice.backtest import judge
from pbexp.advice.backtest.calibration import Calibration, calibration
from pbexp.advice.backtest.changes import LastingChange
from pbexp.advice.backtest.tasks import BacktestTask
from pbexp.api.backtesting import Backtest, backtest
from pbexp.demand.shop import FittedModel

REAL: dict[str, tuple[str, dict[str, Any]]] = {
    "juice, 12 stores": ("orange_juice.csv", {}),
    "beer": ("beer.parquet", {}),
    "tuna": ("tuna.csv", {}),
    "cheese": ("cheese.csv", {"store": "RETAILER"}),
    "dairy": ("dairy.parquet", {"item": "codeIN", "store": "retID", "price": "prices", "units": "quantities"}),
    "cafe": ("cafe.csv", {}),
    "vegetables": (
        "vegetables.parquet",
        {"item": "单品名称", "price": "平均销售单价(元/千克)", "units": "总销量(千克)", "category": "分类名称"},
    ),
}
ONE_FIT = "import sys, pbexp; pbexp.fit(sys.argv[1])"


def shop(seed: int, kept: float = 1.0, items: int = 5, stores: int = 1, weeks: int = 156) -> pd.DataFrame:
    """Each price stands for 7 to 12 weeks. From halfway on, prices have only the share `kept` of their effect."""
    rng = np.random.default_rng(seed)
    spells = np.array([np.repeat(np.arange(weeks), rng.integers(7, 13, weeks))[:weeks] for _ in range(items)]).T
    usual, elasticities = rng.uniform(3, 8, items), rng.uniform(-2.8, -1.5, items)
    prices = (usual * rng.uniform(0.85, 1.15, (weeks, items))[spells, np.arange(items)]).round(2)
    effects = elasticities * np.log(prices / usual) * np.where(np.arange(weeks) < weeks // 2, 1, kept)[:, None]
    trade = rng.normal(0, 0.05, (weeks, 1)) + rng.normal(0, 0.05, (weeks, items))
    week, store, item = np.indices((weeks, stores, items))
    columns = {
        "date": np.datetime64("2022-01-03") + week * np.timedelta64(7, "D"),
        "store": store,
        "item": np.char.add("item ", item.astype(str)),
        "price": prices[week, item],
        "units": rng.poisson(rng.uniform(100, 400, items) * np.exp(effects + trade)[week, item]),
    }
    return pd.DataFrame({name: column.ravel() for name, column in columns.items()})


def cost() -> Rows:
    """Processor time with one job, from the reading of the file on. Memory is that of the command with two."""
    yield ["shop", "fits", "back-test against its fits", "largest worker", "against one fit"]
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "sales.csv")
        quietly(shop(0), dates=1)  # loads whatever is needed
        for items, stores in ((5, 1), (12, 10)):
            shop(0, items=items, stores=stores).to_csv(path, index=False)
            whole, fits = _with_time_of_fits(lambda: quietly(path))
            worker, one_fit = command_memory("backtest", path, "--jobs", 2)[2], python_memory("-c", ONE_FIT, path)[1]
            memory = [f"{worker:.0f} MB", ratio(worker, one_fit)]
            yield [f"{items} items × {stores} stores", duration(fits), ratio(whole, fits), *memory]


def slopes(shops: int = 20) -> Rows:
    """With two dates in each shop. Where prices lose their effect, the second model has begun to learn that."""
    yield ["prices keep", "mean slope", "interval holds 1", "as predicted", "less than predicted", "cannot tell"]
    for kept in (1.0, 0.25):
        records = [quietly(shop(seed, kept), dates=2) for seed in range(100, 100 + shops)]
        found = [record.calibration for record in records if record.calibration]
        outcomes: list[str] = [record.outcome for record in records]
        counts = [sum(each.lower <= 1 <= each.upper for each in found), *map(outcomes.count, ("as_predicted", "less"))]
        counts.append(outcomes.count("unclear") + outcomes.count("too_few"))
        mean = np.mean([each.slope for each in found])
        yield [f"{kept:.0%} of their effect", f"{mean:.2f}", *(f"{count} of {shops}" for count in counts)]


def real_files() -> Rows:
    """The slopes are those of the lasting elasticities, of the dated forecasts and of the log-log baseline."""
    yield ["file", "error", "log-log's", "intervals held", "changes", "slope", "of forecasts", "log-log's slope"]
    if not DATA.is_dir():
        yield ["not measured: needs the real sales files", *[""] * 7]
        return

    def slopes_of(changes: Sequence[LastingChange]) -> list[str]:
        found = (calibration(changes, of=each) for each in ("predicted", "forecast", "baseline"))
        return [f"{len(changes):,}", *map(_spelled, found)]

    everywhere: list[LastingChange] = []
    for label, (name, options) in REAL.items():
        record = quietly(DATA / name, **options)
        score = record.forecast
        everywhere += [replace(each, period=f"{label} {each.period}") for each in record.changes]
        errors = (f"{each:.1%}" for each in (score.error, score.baseline_error))
        yield [label, *errors, f"{score.coverage:.0%}", *slopes_of(record.changes)]
    yield ["all", "", "", "", *slopes_of(everywhere)]


def quietly(sales: pd.DataFrame | Path, **options: Any) -> Backtest:
    with warnings.catch_warnings(action="ignore", category=PbexpWarning):
        return backtest(sales, jobs=1, **options)


def _spelled(slope: Calibration | None) -> str:
    return f"{slope.slope:.2f} ({slope.lower:.2f} to {slope.upper:.2f})" if slope else "too few"


def _with_time_of_fits(call: Callable[[], object]) -> tuple[float, float]:
    """The processor seconds of a call, and those that it spent fitting."""
    fit, fits = judge.model_of, []

    def timed_fit(task: BacktestTask) -> FittedModel:
        start = time.process_time()
        model = fit(task)
        fits.append(time.process_time() - start)
        return model

    judge.model_of, start = timed_fit, time.process_time()
    try:
        call()
    finally:
        judge.model_of = fit
    return time.process_time() - start, sum(fits)
