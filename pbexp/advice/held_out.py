"""Checks on periods that a fit has not seen: cross-validation of the gain, and a forecast of the end of the history."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.market import Market, climbed, pricing
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop import FittedModel, Fold, trained_demand


def held_out_gain(market: Market) -> tuple[float, float]:
    """The mean over the folds, and its standard error.

    For each, prices are chosen afresh without it, and it alone says what they earn. So this estimate has no
    optimiser's curse, but it is noisy.
    """
    folds, constraints = market.model.folds, market.constraints
    if not folds or constraints.shelf.fixed.all():
        return np.nan, np.nan
    units = trained_demand(folds, market.stores, pricing(constraints))
    tops = climbed(
        lambda prices: (units(market.today.doubts.as_felt(prices)) * constraints.margins(prices)).sum(axis=-1),
        np.tile(constraints.shelf.current, (len(folds), 1)),
        constraints,
        tolerance=1e-3,
        steps=30,
    )
    chosen = zip(folds, constraints.nearest(tops), strict=True)
    gains, variances = np.transpose([judged(market, fold, prices) for fold, prices in chosen])
    # The fit's own errors miss slow drifts, and a few folds can agree by chance: believe the larger.
    return float(gains.mean()), float(np.sqrt(max(variances.mean(), gains.var(ddof=1)) / len(gains)))


def judged(market: Market, fold: Fold, prices: Floats) -> tuple[float, float]:
    """What a fold's periods alone say that these prices gain, and the variance of that."""
    lists = np.array([prices, market.before(prices)])
    return fold.judged(market.stores, market.today.doubts.as_felt(lists), market.constraints.margins(lists))


@dataclass(frozen=True, eq=False)
class LastStretch:
    """The `actual` units of the last fold's `periods`, and their `forecast` from the others.

    Both are period × store × item, and zero where they are not `compared`.
    """

    periods: Ints
    compared: Bools
    actual: Floats
    forecast: Floats

    @classmethod
    def of(cls, model: FittedModel, stores: Bools) -> Self | None:
        if not model.folds:
            return None
        past, (periods, forecast) = model.past(stores), (model.folds[-1].periods, model.folds[-1].forecast)
        compared = past.seen[periods] & ~np.isnan(forecast)
        actual, forecast = (np.where(compared, each, 0) for each in (past.units[periods], forecast))
        return cls(np.flatnonzero(periods), compared, actual, forecast) if compared.any() else None

    @property
    def error(self) -> float:
        """The sum of the absolute errors over the sum of the units."""
        return float(np.abs(self.forecast - self.actual).sum() / (np.abs(self.actual).sum() or np.nan))
