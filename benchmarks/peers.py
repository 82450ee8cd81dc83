"""The same jobs, written plainly with other libraries."""

from collections.abc import Callable

import daqp
import numpy as np
import pyscipopt
from scipy.optimize import minimize
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import KFold

from pbexp.common.arrays import Floats
from pbexp.markets.linear import P_MAX, P_MIN


def _fit(prices: Floats, units: Floats) -> tuple[Floats, Floats]:
    model = LinearRegression().fit(prices, units)
    return model.intercept_, model.coef_


def _best_prices(intercepts: Floats, slopes: Floats, lower: Floats, upper: Floats) -> Floats:
    """L-BFGS-B from 0.6, with SciPy's own finite differences."""
    start, box = np.full(len(lower), 0.6), list(zip(lower, upper, strict=True))
    return minimize(lambda p: -p @ (intercepts + slopes @ p), start, method="L-BFGS-B", bounds=box).x


def bootstrap(prices: Floats, units: Floats, kappa: float, rng: np.random.RandomState) -> Floats:
    n, m = prices.shape
    resamples = (rng.randint(0, n, n) for _ in range(100))
    box = np.full(m, P_MIN), np.full(m, P_MAX)
    optima = np.array([_best_prices(*_fit(prices[rows], units[rows]), *box) for rows in resamples])
    return np.clip(optima.mean(axis=0) + np.outer([-kappa, kappa], optima.std(axis=0, ddof=1)), P_MIN, P_MAX)


class CrossValidation:
    """Eq. 16-17. Each fold is fitted once, not at every evaluation."""

    def __init__(self, prices: Floats, units: Floats, width_budget: float) -> None:
        splits = KFold(5, shuffle=True, random_state=0).split(prices)
        self.folds = [[_fit(prices[rows], units[rows]) for rows in split] for split in splits]
        self.m, self.width_budget = prices.shape[1], width_budget

    def loss(self, point: Floats) -> float:
        lower, upper = point.reshape(2, -1)
        middle, revenue = (lower + upper) / 2, 0.0
        for train, (intercepts, slopes) in self.folds:
            p = _best_prices(*train, np.minimum(lower, middle), np.maximum(upper, middle))
            revenue += float(p @ (intercepts + slopes @ p)) / len(self.folds)
        return max((upper - lower).sum() - self.width_budget, 0) ** 2 + ((lower - upper).clip(0) ** 2).sum() - revenue

    def search(self, after_step: Callable[[object], None]) -> Floats:
        start, box = np.repeat([P_MIN, P_MAX], self.m), [(P_MIN, P_MAX)] * 2 * self.m
        options = {"adaptive": True}
        best = minimize(self.loss, start, method="Nelder-Mead", bounds=box, callback=after_step, options=options).x
        return np.sort(best.reshape(2, -1), axis=0)


def with_daqp(curvature: Floats, minus_linear: Floats, no_rows: Floats, lower: Floats, upper: Floats) -> Floats:
    """The box goes in as simple bounds, which is DAQP's fast path."""
    return daqp.solve(curvature, minus_linear, no_rows, upper, lower)[0]


def with_scip(
    curvature: Floats, linear: Floats, lower: Floats, upper: Floats, limit: float
) -> tuple[float, Floats, bool]:
    """SCIP's own solving time, without building the model; its best point; and whether it finished."""
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams({"limits/time": limit, "limits/gap": 1e-6})
    x = [model.addVar(lb=low, ub=high) for low, high in zip(lower, upper, strict=True)]
    value = model.addVar(lb=None)
    pairs = (curvature[i, j] * x[i] * x[j] for i in range(len(x)) for j in range(len(x)))
    model.addCons(
        value <= pyscipopt.quicksum(c * v for c, v in zip(linear, x, strict=True)) - pyscipopt.quicksum(pairs) / 2
    )
    model.setObjective(value, "maximize")
    model.optimize()
    best = np.clip([model.getVal(v) for v in x], lower, upper)
    return model.getSolvingTime(), best, model.getStatus() != "timelimit"
