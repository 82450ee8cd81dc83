"""One copy of a regressor for each item, fitted to all items' prices in their given order and units."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from pbexp.common.arrays import Bools, Floats
from pbexp.common.errors import InputError
from pbexp.common.plugins import Plugin
from pbexp.common.progress import Progress
from pbexp.demand.blackbox import AnyDemand, AnyStack, BlackBoxDemand, BlackBoxStack
from pbexp.demand.linear.fit import Fit
from pbexp.demand.linear.model import Demand
from pbexp.demand.regressors.builtin import require_scikit_learn

# What a parameter becomes if it is left at None: fits must repeat exactly, and the runs already fill the cores.
DEFAULTS = {"random_state": 0, "n_jobs": 1}


@dataclass(frozen=True, eq=False)
class RegressorFit:
    """`line` is the least-squares fit of the same history. It knows the controls, and which prices a resample lacks.

    A regressor that turns out to be linear gives a `Demand`, whose best prices are then found exactly.
    """

    line: Fit
    plugin: Plugin

    @cached_property
    def demand(self) -> AnyDemand:
        regressors = self._fitted(np.ones(self.line.history.n))
        return self._as_line(regressors) or self._as_black_box(regressors)

    def refit(self, weights: Floats) -> tuple[AnyStack, Bools]:
        """As `Fit.refit`. Periods are repeated, since not every regressor takes weights."""
        fitted, blind = [], self.line.refit(weights)[1]
        with Progress("Fits", len(weights), "fit") as bar:
            for counts in weights:
                fitted.append(self._fitted(counts))
                bar.update()
        lines = [line for regressors in fitted if (line := self._as_line(regressors))]
        if len(lines) == len(fitted):
            return Demand.stacked(lines), blind
        return BlackBoxStack(tuple(map(self._as_black_box, fitted))), blind

    @cached_property
    def _template(self) -> Any:
        return unfitted(self.plugin)

    def _fitted(self, counts: Floats) -> list[Any]:
        rows = np.repeat(np.arange(len(counts)), counts.astype(np.int64))
        prices, units = self.line.history.prices[rows], self.line.adjusted_units[rows]
        with _running(self.plugin):
            regressors = [deepcopy(self._template) for _ in units.T]
            for regressor, sold in zip(regressors, units.T, strict=True):
                regressor.fit(prices.copy(), sold.copy())  # some overwrite what they are given
        return regressors

    def _as_black_box(self, regressors: list[Any]) -> BlackBoxDemand:
        return BlackBoxDemand(partial(_predict, self.plugin, regressors))

    def _as_line(self, regressors: list[Any]) -> Demand | None:
        """Having coefficients is not enough: a Poisson regression has them too. They must give its predictions."""
        prices = self.line.history.prices
        try:
            intercepts = np.array([each.intercept_ for each in regressors], np.float64).reshape(len(regressors))
            slopes = np.array([each.coef_ for each in regressors], np.float64).reshape(len(regressors), len(regressors))
        except (AttributeError, TypeError, ValueError):
            return None
        line, predicted = Demand(intercepts, slopes), _predict(self.plugin, regressors, prices)
        return line if (np.abs(line.units_at(prices) - predicted) <= 1e-9 * np.abs(predicted).max()).all() else None


def unfitted(plugin: Plugin) -> Any:
    """A fresh copy of the regressor, set to give the same fit each time. The user's own object is never changed."""
    regressor = plugin.load()
    if isinstance(regressor, type):
        raise InputError(f"{plugin.fault('is a class')}. Give an instance of it, such as {regressor.__name__}().")
    if not all(callable(getattr(regressor, name, None)) for name in ("fit", "predict")):
        raise InputError(f"{plugin.fault('is not a regressor')}. Give an object with fit(X, y) and predict(X).")
    if not hasattr(regressor, "get_params"):
        return regressor
    require_scikit_learn(plugin.label)
    from sklearn.base import clone

    with plugin.running():
        regressor = clone(regressor)
        parameters = regressor.get_params()  # a pipeline's are named like forest__n_jobs
        unset = {name: name.rpartition("__")[2] for name, value in parameters.items() if value is None}
        settings = {name: DEFAULTS[last] for name, last in unset.items() if last in DEFAULTS}
        if type(regressor).__module__.startswith("lightgbm") and not {"verbose", "verbosity"} & set(parameters):
            settings["verbose"] = -1  # or it would print its notes into the answer
        if settings:
            regressor.set_params(**settings)
    return regressor


def _predict(plugin: Plugin, regressors: list[Any], prices: Floats) -> Floats:
    units = np.empty(prices.shape, order="F")
    with _running(plugin):
        for j, regressor in enumerate(regressors):
            predicted = np.asarray(regressor.predict(prices.copy()))
            if predicted.shape not in ((len(prices),), (len(prices), 1)):
                raise plugin.fault(
                    f"predicted an array of shape {predicted.shape} for {len(prices):,} rows. Return one number a row."
                )
            units[:, j] = predicted.ravel()
    if not np.isfinite(units).all():
        row = prices[np.argmin(np.isfinite(units).all(axis=1))]
        raise plugin.fault(
            f"predicted NaN or infinity at the prices {', '.join(f'{price:.4g}' for price in row)}. "
            "It must give a number at all feasible prices."
        )
    return units


@contextmanager
def _running(plugin: Plugin) -> Iterator[None]:
    with _openmp(len(sys.modules)).limit(limits=1), plugin.running():
        yield


@lru_cache(maxsize=1)
def _openmp(imported_modules: int) -> ThreadpoolController:
    """Finding the libraries takes milliseconds, so it is done again only after an import may have loaded another."""
    return ThreadpoolController().select(user_api="openmp")
