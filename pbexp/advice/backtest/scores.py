"""How far forecasts were from the units sold, in sums that can be added over blocks, groups and dates."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from pbexp.advice.backtest.aftermath import Aftermath
from pbexp.common.arrays import Floats, Ints
from pbexp.sales.calendar import Calendar


@dataclass(frozen=True)
class ForecastScore:
    """An error is the sum of the absolute errors over the sum of the units, for each item in each store and period.

    `coverage` is the share of those `cells` that lay within their 90% interval. `bias` is the share by which all the
    forecasts together were too high.
    """

    error: float
    baseline_error: float
    coverage: float
    bias: float
    cells: int


@dataclass(frozen=True, eq=False)
class Tally:
    """For each period of the `calendar`, sums over the cells that count."""

    calendar: Calendar
    cells: Floats
    covered: Floats
    actual: Floats
    forecast: Floats
    baseline: Floats
    volume: Floats
    errors: Floats
    baseline_errors: Floats

    @classmethod
    def of(cls, aftermath: Aftermath, forecast: Floats, lower: Floats, upper: Floats, baseline: Floats) -> Self:
        actual, periods = aftermath.units, np.arange(aftermath.judged)
        covered = (actual >= lower * (1 - 1e-9)) & (actual <= upper * (1 + 1e-9))
        errors = np.abs(forecast - actual), np.abs(baseline - actual)
        cubes = (np.ones(actual.shape), covered.astype(float), actual, forecast, baseline, np.abs(actual), *errors)
        sums = (cube.sum(axis=(1, 2), where=aftermath.counted)[periods] for cube in cubes)
        return cls(aftermath.calendar.take(periods), *sums)

    @classmethod
    def added(cls, tallies: Sequence[Self]) -> Self:
        calendar, places = joined([each.calendar for each in tallies])
        columns = (np.concatenate([getattr(each, field.name) for each in tallies]) for field in fields(cls)[1:])
        return cls(calendar, *(np.bincount(places, column).astype(float) for column in columns))

    @property
    def score(self) -> ForecastScore:
        volume, cells = float(self.volume.sum()) or np.nan, int(self.cells.sum())
        return ForecastScore(
            error=float(self.errors.sum()) / volume,
            baseline_error=float(self.baseline_errors.sum()) / volume,
            coverage=float(self.covered.sum()) / (cells or np.nan),
            bias=float(self.forecast.sum() - self.actual.sum()) / volume,
            cells=cells,
        )


def joined(calendars: Sequence[Calendar]) -> tuple[Calendar, Ints]:
    """The periods that any of them has, and the place there of all their periods, one calendar after another."""
    steps, dated = np.concatenate([each.steps for each in calendars]), [each.dates for each in calendars]
    dates = None if dated[0] is None else np.concatenate([each for each in dated if each is not None])
    _, firsts, places = np.unique(steps if dates is None else dates, return_index=True, return_inverse=True)
    return Calendar(steps[firsts], calendars[0].unit, None if dates is None else dates[firsts]), places
