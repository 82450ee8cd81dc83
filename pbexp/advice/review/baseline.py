"""A Gaussian process for what time alone does to a series: a wandering level, lingering shocks and the calendar."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np

from pbexp.advice.review.window import Window
from pbexp.common.arrays import Floats
from pbexp.sales.calendar import DAYS_IN

# Variances, over that of a period's own noise. Each list spans steady shops and restless ones.
WANDERING = (0.002, 0.03, 0.3)  # added to the level each week
LINGERING = (0.0, 0.7)  # of shocks that fade
SEASONAL = (0.0, 1.5, 15.0)
FADING = 0.7  # what is left of such a shock a week later
SEASON_DAYS, PEAK_DAYS = 58.0, 6.0  # over which a season stays alike, and a peak such as Christmas
FREE = 1e3  # of the level itself, and of each weekday's and hour's


@dataclass(frozen=True, eq=False)
class Baseline:
    """The Cholesky `factor` of the periods' covariance. Its inverse turns a series into its innovations, each of which
    depends only on the periods so far. So one factorisation gives the forecasts from every origin.
    """

    factor: Floats
    inverse: Floats

    @classmethod
    def likeliest(cls, window: Window, series: Floats) -> Self:
        """For a series of the window's past, by maximum likelihood with the noise's variance profiled out."""

        def deviance(covariance: Floats) -> float:
            factor = np.linalg.cholesky(covariance[: window.past, : window.past])
            innovations = np.linalg.solve(factor, series - series.mean())
            return float(len(series) * np.log(innovations @ innovations + 1e-300) + 2 * np.log(factor.diagonal()).sum())

        factor = np.asarray(np.linalg.cholesky(min(_covariances(window), key=deviance)), float)
        return cls(factor, np.tril(np.linalg.inv(factor)))

    def innovations(self, series: Floats) -> Floats:
        """Of the first so many periods, which are the first axis."""
        return np.tensordot(self.inverse[: len(series), : len(series)], series, 1)

    def forecast(self, series: Floats, horizon: int) -> Floats:
        """The periods that follow the series."""
        origin = len(series)
        return np.tensordot(self.factor[origin : origin + horizon, :origin] @ self.inverse[:origin, :origin], series, 1)

    def one_ahead(self, series: Floats) -> Floats:
        """Each period's forecast from those before."""
        return np.asarray(series - (self.innovations(series).T * self.factor.diagonal()[: len(series)]).T)

    def deviation(self, origin: int, horizon: int) -> float:
        """The standard deviation of the error of a forecast's mean, in units of the noise."""
        ahead = slice(origin, origin + horizon)
        return float(np.linalg.norm(self.factor[ahead, ahead].mean(axis=0)))


def _covariances(window: Window) -> Iterator[Floats]:
    calendar = window.sales.calendar
    days = 7.0 * calendar.steps if calendar.days is None else calendar.days
    weeks = (days - days[0]) / 7
    apart = np.abs(days[:, None] - days)
    fixed = np.eye(len(days)) + FREE
    if calendar.unit in ("day", "hour"):
        fixed += FREE * (np.round(apart * 24) % (7 * 24) == 0)
    in_the_year = DAYS_IN["year"] / np.pi * np.sin(np.pi * apart / DAYS_IN["year"])
    season = np.exp(-((in_the_year / SEASON_DAYS) ** 2) / 2) + np.exp(-((in_the_year / PEAK_DAYS) ** 2) / 2) / 2
    walk, lingering = np.minimum.outer(weeks, weeks), FADING ** (apart / 7)
    for of_walk, of_shocks, of_season in product(WANDERING, LINGERING, SEASONAL):
        yield fixed + of_walk * walk + of_shocks * lingering + of_season * season
