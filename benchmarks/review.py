"""`review` on real sales: an experiment, and placebos where nothing was done. See docs/results.md.

The plain method is the change in a store's mean weekly log from the 16 weeks before. Between stores it is a
difference in differences with Welch's interval. In one store it has Student's interval, which takes weeks as
independent, or else one from its own past errors, as `review` has.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.measure import DATA, Rows
from pbexp.advice.review.comparison import PROFIT, REVENUE, TOTAL, UNITS, Comparison
from pbexp.advice.review.forecast import EARLIEST, ORIGINS
from pbexp.advice.review.question import Question, compare
from pbexp.advice.review.steps import PriceSteps
from pbexp.advice.review.window import Placebos, Window
from pbexp.common.arrays import Bools, Floats
from pbexp.reading import read_sales
from pbexp.sales.sales import Sales

SEED, RUNS = 7200, 300  # the methods were developed on other seeds
HORIZONS, PLAIN_WEEKS, LEAST_PAST, BEERS = (4, 8, 13), 16, 40, 40
JUICE_ROLLOUT, JUICE_START = 154, 156  # the weeks in which the first and the last of the experiment's prices changed
BEER_AFTER_GAP = 230  # the file's weeks from here on hold no experiment that we know of

Intervals = dict[str, tuple[float, float]]  # each method's estimate and half width, in logs


def _juice() -> pd.DataFrame:
    return pd.read_parquet(DATA / "orange_juice_83.parquet").rename(columns={"brand_name": "item"})


def _beer() -> pd.DataFrame:
    table = pd.read_parquet(DATA / "beer.parquet").set_axis(["store", "item", "week", "price", "units"], axis=1)
    table = table[table["week"] >= BEER_AFTER_GAP]
    takings = (table["price"] * table["units"]).groupby(table["item"]).sum()
    return table[table["item"].isin(takings.nlargest(BEERS).index)]


def _read(table: pd.DataFrame) -> Sales:
    return read_sales(table, store="store", period="week", cost="cost" if "cost" in table else None)


def _weekly_logs(window: Window, measure: int) -> Floats:
    """Period × store."""
    totals = (window.units * (1, window.prices, window.prices - window.costs)[measure]).sum(axis=2)
    return np.log(np.where(totals > 0, totals, np.nan))


def _difference_in_differences(logs: Floats, before: slice, after: slice, arm: Bools, control: Bools) -> Floats:
    """The estimate, its standard error and half its interval."""
    weekly = pd.DataFrame(logs).sub(pd.DataFrame(logs).mean(axis=1), axis=0)
    changes = weekly.iloc[after].mean() - weekly.iloc[before].mean()
    test = stats.ttest_ind(changes[arm].dropna(), changes[control].dropna(), equal_var=False)
    low, high = test.confidence_interval(0.9)
    return np.array([(low + high) / 2, (low + high) / 2 / test.statistic, (high - low) / 2])


def _ours(comparison: Comparison, measure: int) -> tuple[float, float]:
    return np.log1p(comparison.changes[0, measure, TOTAL]), comparison.margins[measure, TOTAL]


def experiment() -> Rows:
    """The profit of the juice stores that raised and cut their prices, ± a standard error."""
    sales, arms = _read(_juice()), pd.read_csv(DATA / "orange_juice_arms.csv", dtype=str, index_col=0)["arm"]
    window = Question(str(JUICE_START)).window(replace(sales, arms=tuple(arms[list(sales.stores)])))
    found, comparisons = compare(PriceSteps.of(window.screened()))
    rollout, lengths = window.past - (JUICE_START - JUICE_ROLLOUT), (PLAIN_WEEKS, 26, 52, 104)
    yield ["arm", "review", *(f"plain, {weeks} weeks before" for weeks in lengths)]
    for code, comparison in enumerate(comparisons, start=1):
        groups, logs = (found.codes == code, found.codes == 0), _weekly_logs(window, PROFIT)
        estimates = [(_ours(comparison, PROFIT)[0], comparison.standard_errors[PROFIT, TOTAL])] + [
            _difference_in_differences(logs, slice(rollout - weeks, rollout), slice(window.past, None), *groups)[:2]
            for weeks in lengths
        ]
        yield [found.names[code], *(f"{np.expm1(change):+.1%} ± {100 * error:.1f}" for change, error in estimates)]


def _random_window(sales: Sales, rng: np.random.Generator) -> Window:
    horizon = int(rng.choice(HORIZONS))
    since = int(rng.integers(LEAST_PAST, len(sales.calendar) - horizon + 1))
    return Window.of(sales, since, since + horizon)


def _splits(table: pd.DataFrame, measures: list[int], rng: np.random.Generator) -> Iterator[list[Intervals]]:
    sales = _read(table)
    while True:
        half = rng.permutation(len(sales.stores)) % 2 == 0
        window = _random_window(replace(sales, arms=tuple(np.where(half, "test", "control").tolist())), rng)
        (comparison,) = compare(PriceSteps.of(window.screened()))[1]
        weeks = slice(window.past - PLAIN_WEEKS, window.past), slice(window.past, None)
        plain = [_difference_in_differences(_weekly_logs(window, each), *weeks, half, ~half) for each in measures]
        yield [
            {"review": _ours(comparison, measure), "plain": (change, margin)}
            for measure, (change, _, margin) in zip(measures, plain, strict=True)
        ]


def _dates(table: pd.DataFrame, measures: list[int], rng: np.random.Generator) -> Iterator[list[Intervals]]:
    stores = [_read(rows) for _, rows in table.groupby("store") if rows["week"].nunique() >= 2 * LEAST_PAST]
    while True:
        window = _random_window(stores[rng.integers(len(stores))], rng)
        if window.units[window.past - PLAIN_WEEKS :].any(axis=(1, 2)).all():
            (comparison,) = compare(PriceSteps.of(window.screened()))[1]
            yield [{"review": _ours(comparison, each)} | _before_and_after(window, each) for each in measures]


def _before_and_after(window: Window, measure: int) -> Intervals:
    logs = pd.Series(_weekly_logs(window, measure)[:, 0])
    before, after = logs.iloc[window.past - PLAIN_WEEKS : window.past], logs.iloc[window.past :]
    low, high = stats.ttest_ind(after.dropna(), before.dropna()).confidence_interval(0.9)
    tried = Placebos.of(window, EARLIEST, ORIGINS)
    errors = pd.Series(
        [logs.iloc[at : at + tried.horizon].mean() - logs.iloc[:at].tail(PLAIN_WEEKS).mean() for at in tried.origins]
    )
    margin = stats.t.ppf(0.95, tried.freedom) * np.sqrt((errors**2).mean())
    return {"plain": ((low + high) / 2, (high - low) / 2), "plain, by past errors": ((low + high) / 2, margin)}


Placebo = Callable[[pd.DataFrame, list[int], np.random.Generator], Iterator[list[Intervals]]]
PLACEBOS: dict[str, Placebo] = {"random halves": _splits, "single stores": _dates}


def placebos() -> Rows:
    """How often the 90% interval holds zero, its mean half width, and the root mean squared estimate."""
    yield ["placebo", "sales", "measure", "method", "holds zero", "half width", "error"]
    files = {"juice": (_juice().query(f"week < {JUICE_ROLLOUT}"), PROFIT), "beer": (_beer(), REVENUE)}
    for title, placebo in PLACEBOS.items():
        for name, (table, objective) in files.items():
            draws = placebo(table, [UNITS, objective], np.random.default_rng(SEED))
            runs = [next(draws) for _ in range(RUNS)]
            for place, measure in enumerate(("units", "profit" if objective == PROFIT else "revenue")):
                for method in runs[0][place]:
                    estimates, margins = np.transpose([run[place][method] for run in runs])
                    scores = np.mean(np.abs(estimates) <= margins), np.nanmean(margins), np.nanmean(estimates**2) ** 0.5
                    yield [title, name, measure, method, f"{scores[0]:.0%}", f"{scores[1]:.2%}", f"{scores[2]:.2%}"]
