"""Checks on periods that a fit has not seen: cross-validation of the gain, and a forecast of the end of the history."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.market import Market, climbed, pricing
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop import FittedModel, trained_demand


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
        lambda prices: (units(prices) * constraints.margins(prices)).sum(axis=-1),
        np.tile(constraints.shelf.current, (len(folds), 1)),
        constraints,
        tolerance=1e-3,
        steps=30,
    )
    pairs = [np.array([prices, market.before(prices)]) for prices in constraints.nearest(tops)]
    gains, variances = np.transpose(
        [fold.judged(market.stores, pair, constraints.margins(pair)) for fold, pair in zip(folds, pairs, strict=True)]
    )
    # The fit's own errors miss slow drifts, and a few folds can agree by chance: believe the larger.
    return float(gains.mean()), float(np.sqrt(max(variances.mean(), gains.var(ddof=1)) / len(gains)))


@dataclass(frozen=True, eq=False)
class LastStretch:
    """The `actual` units of the last fold's `periods`, their `forecast` from the others, and a `naive` one: each
    item's past average in its store. All are period × store × item, and zero where they are not `compared`.
    """

    periods: Ints
    compared: Bools
    actual: Floats
    forecast: Floats
    naive: Floats

    @classmethod
    def of(cls, model: FittedModel, stores: Bools) -> Self | None:
        if not model.folds:
            return None
        past, (periods, forecast) = model.past(stores), (model.folds[-1].periods, model.folds[-1].forecast)
        compared = past.seen[periods] & ~np.isnan(forecast)
        averages = (past.units * past.seen)[~periods].sum(axis=0) / past.seen[~periods].sum(axis=0).clip(1)
        actual, forecast, naive = (np.where(compared, each, 0) for each in (past.units[periods], forecast, averages))
        return cls(np.flatnonzero(periods), compared, actual, forecast, naive) if compared.any() else None

    @property
    def error(self) -> float:
        """The sum of the absolute errors over the sum of the units."""
        return float(np.abs(self.forecast - self.actual).sum() / (np.abs(self.actual).sum() or np.nan))

    @property
    def is_outdone(self) -> bool:
        """Whether the naive forecast does clearly better, or one of zero does at all."""
        ours, naive, of_zero = (np.linalg.norm(each - self.actual) for each in (self.forecast, self.naive, 0))
        return bool(ours > min(THRESHOLDS.outdone * naive, of_zero))
