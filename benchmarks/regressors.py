"""The methods around outside regressors: what pbexp adds to their time, its search, and what they earn."""

import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from lightgbm import LGBMRegressor
from sklearn.ensemble import GradientBoostingRegressor
from sklearn.tree import DecisionTreeRegressor

from benchmarks.measure import DATA, Rows, duration, require
from pbexp import History, cross_validated_revenue, estimate_bounds, generate, read_history
from pbexp.common.arrays import Floats
from pbexp.demand.blackbox import BlackBoxDemand
from pbexp.markets.linear import P_MAX, P_MIN

SEED = 80417


class Stopwatch:
    """A regressor that adds up the processor time of its own work."""

    seconds: ClassVar[float] = 0.0
    predictions: ClassVar[int] = 0

    def __init__(self, regressor: Any) -> None:
        self.regressor = regressor

    def fit(self, prices: Floats, units: Floats) -> None:
        self._timed(partial(self.regressor.fit, prices, units))

    def predict(self, prices: Floats) -> Any:
        Stopwatch.predictions += 1
        return self._timed(partial(self.regressor.predict, prices))

    def _timed(self, work: Callable[[], Any]) -> Any:
        start = time.process_time()
        result = work()
        Stopwatch.seconds += time.process_time() - start
        return result


def overhead() -> Rows:
    """All of `estimate_bounds` counts, with its checks and warnings. Imports are paid for beforehand."""
    regressors = {
        "a tree of depth 3": DecisionTreeRegressor(max_depth=3, random_state=0),
        "LightGBM": LGBMRegressor(n_estimators=30, num_leaves=6, n_jobs=1, verbose=-1),
    }
    methods = ("quantile", "bootstrap", "cv", "bagging")
    for method in methods:
        estimate_bounds(generate(2, 50, 0.25)[0], method, model="tree", resamples=2)
    yield ["regressor", "m", "method", "its fits and predictions", "calls of predict", "pbexp adds"]
    for (name, regressor), m, method in product(regressors.items(), (3, 10), methods):
        history, _ = generate(m, 300, 0.25, seed=SEED, market="curved")
        Stopwatch.seconds, Stopwatch.predictions, repeats, start = 0.0, 0, 0, time.process_time()
        while Stopwatch.seconds < 0.3:
            estimate_bounds(history, method, model=Stopwatch(regressor), resamples=16, p_min=P_MIN, p_max=P_MAX)
            repeats += 1
        added = (time.process_time() - start) / Stopwatch.seconds - 1
        figures = duration(Stopwatch.seconds / repeats), f"{Stopwatch.predictions // repeats:,}", f"{added:.0%}"
        yield [name, str(m), method, *figures]


def against_enumeration() -> Rows:
    """Revenue is linear within each cell of the trees, and units are not negative: some upper corner is the best."""
    cases = [
        ("a tree of depth 5", DecisionTreeRegressor, {"max_depth": 5}, 3, 40),
        ("a tree of depth 3", DecisionTreeRegressor, {"max_depth": 3}, 6, 20),
        ("a tree of depth 2", DecisionTreeRegressor, {"max_depth": 2}, 10, 20),
        ("30 boosted trees", GradientBoostingRegressor, {"n_estimators": 30, "max_leaf_nodes": 6}, 3, 10),
    ]
    yield ["regressor", "m", "runs", "cells, median", "within 0.01% of the top", "mean shortfall", "largest"]
    for name, kind, parameters, m, runs in cases:
        build = partial(kind, min_samples_leaf=10, random_state=0, **parameters)
        cells, gaps = np.transpose([_shortfall(build, m, run) for run in range(runs)])
        require(gaps.min() > -1e-6, f"the search beats the enumeration with {name}")
        figures = f"{np.median(cells):,.0f}", f"{(gaps < 1e-4).sum()}", f"{gaps.mean():.3%}", f"{gaps.max():.2%}"
        yield [name, str(m), str(runs), *figures]


def _shortfall(build: Callable[[], Any], m: int, run: int) -> tuple[int, float]:
    """The number of cells, and the share of the highest revenue that the search misses."""
    history, _ = generate(m, 300, 0.25, run=run, seed=SEED, market="paper" if run % 2 else "curved")
    fitted = [build().fit(history.prices, units) for units in history.units.T]
    demand = BlackBoxDemand(lambda prices: np.column_stack([each.predict(prices) for each in fitted]).clip(0))
    trees = [tree.tree_ for each in fitted for tree in np.ravel(getattr(each, "estimators_", each))]
    tops = []
    for j in range(m):
        cuts = np.unique(np.concatenate([tree.threshold[tree.feature == j] for tree in trees]))
        tops.append(np.append(cuts[(cuts > P_MIN) & (cuts < P_MAX)] - 1e-7, P_MAX))
    corners = np.stack(np.meshgrid(*tops), axis=-1).reshape(-1, m)
    most = (demand.units_at(corners) * corners).sum(axis=1).max()
    return len(corners), 1 - demand.optimum(np.full(m, P_MIN), np.full(m, P_MAX), np.zeros(m)).value / most


def on_real_files() -> Rows:
    """Prices are set from half of the weeks and valued by a line through the other half, against the usual prices."""
    juice = pd.read_csv(DATA / "orange_juice.csv")[["store", "week", "brand", "price", "units"]]
    histories = {"tuna": read_history(DATA / "tuna.csv", price="PRICE*", units="MOVE*")}
    for store in (2, 5, 8):
        histories[f"juice, store {store}"] = read_history(juice[juice["store"] == store], item="brand", period="week")
    yield ["method", "model", *histories]
    for method, level, model in (
        ("quantile", 1.0, "linear"),
        ("quantile", 1.0, "lasso"),
        ("quantile", 1.0, "tree"),
        ("quantile", 0.9, "linear"),
        ("robust", 2.0, "linear"),
        ("bagging", 0.9, "linear"),
        ("bagging", 0.9, "tree"),
    ):
        pricing = partial(estimate_bounds, method=method, level=level, model=model)
        ratios = [[_over_usual(history, pricing, seed) for seed in range(5)] for history in histories.values()]
        yield [f"{method} {level:g}", model, *(f"{np.mean(each):.2f}" for each in ratios)]


def _over_usual(history: History, pricing: Callable[[History], object], seed: int) -> float:
    score = partial(cross_validated_revenue, history, folds=2, seed=seed)
    return score(pricing) / score(lambda past: past.prices.mean(axis=0))
