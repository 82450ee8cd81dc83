"""Sales against their forecast at the old prices, made from the periods before the change.

1. A ridge regression for each item says what prices and promotions do to its log units.
2. Sales over what that expects are forecast by time alone, for each item and for the total.
3. The variance is the mean squared error of the same forecast, made at earlier dates for the prices that followed.
   It grows where the periods since the change are unlike those before, so that much is asked of the regression.

This is not the model of `recommend`, so that it can be refitted at every date, and can be a check on that model.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.review.baseline import Baseline
from pbexp.advice.review.comparison import TOTAL, Comparison
from pbexp.advice.review.steps import PriceSteps
from pbexp.advice.review.window import FEWEST_BACKTESTS, Placebos, Window, filled, ratio, with_total
from pbexp.common.arrays import Floats
from pbexp.common.errors import InputError, counted
from pbexp.panel.cubes import laid_out

EARLIEST, ORIGINS = 8, 26  # the fewest past periods of a backtest, and the most backtests
FLOOR = 0.1  # of an item's usual units, added before the logarithm so that a zero is no outlier
MISJUDGED = 0.4  # of what the regression adds to a forecast: about what it overstated of real stores' profit
MIX_HALF_LIFE = 13  # weeks, of each item's weight in the total

# The prior mean and standard deviation of the effect on log units. They are wide, and matter where prices hardly moved.
OWN_PRICE, OTHER_PRICES, DISCOUNT, LAST_DISCOUNT, CONTROL = (-2.0, 1.0), (0.5, 0.7), (0, 0.7), (0, 0.3), (0, 0.4)


@dataclass(frozen=True, eq=False)
class Pooled:
    """All stores as one shop, as period × item. `exposure` is the usual units of the stores that have a record.

    `amounts` are units, revenue and outlay, on a middle axis. `rates` are those of one unit, and `old_rates` those
    without the change. `features` and `old_features` have the regression's columns on a last axis.
    """

    exposure: Floats
    amounts: Floats
    rates: Floats
    old_rates: Floats
    features: Floats
    old_features: Floats

    @classmethod
    def of(cls, regular: PriceSteps) -> Self:
        window = regular.window
        known, year = window.known, window.last_year
        weights = known * ratio(window.units[year].sum(axis=0), known[year].sum(axis=0))
        exposure = weights.sum(axis=1)

        def averaged(cube: Floats) -> Floats:
            return filled(ratio((weights * cube).sum(axis=1), exposure, np.nan), 1.0)

        prices, old_prices, costs = map(averaged, (window.prices, regular.without_the_change(), window.costs))
        takings = (exposure * prices)[year].sum(axis=0)

        def of_others(values: Floats) -> Floats:
            return ratio((values @ takings)[:, None] - values * takings, (takings.sum() - takings) * (takings > 0))

        depth = averaged(np.log(window.prices) - regular.logs)
        controls = [averaged(each) for each in _controls(window)]
        further = [depth, np.concatenate([depth[:1], depth[:-1]]), *controls, *map(of_others, controls)]

        def features(prices: Floats) -> Floats:
            logs = np.log(prices / prices[0])
            return np.stack([logs, of_others(logs), *further], axis=-1)

        amounts = np.stack([(window.units * known * each).sum(axis=1) for each in (1, window.prices, window.costs)], 1)
        rates, old_rates = (np.stack([np.ones(each.shape), each, costs], axis=1) for each in (prices, old_prices))
        return cls(exposure, amounts, rates, old_rates, features(prices), features(old_prices))


class Forecaster:
    """Of units, revenue and profit, as period × measure × series."""

    def __init__(self, window: Window, pooled: Pooled) -> None:
        self.window, self.pooled = window, pooled
        past, features = slice(window.past), pooled.features[: window.past]
        controls = features.shape[-1] - 4
        priors = np.array([OWN_PRICE, OTHER_PRICES, DISCOUNT, LAST_DISCOUNT, *[CONTROL] * controls])
        self.prior_means, self.prior_precision = priors[:, 0], np.diag(priors[:, 1] ** -2.0)

        relative = ratio(pooled.amounts[past, 0].clip(0), pooled.exposure[past], np.nan)
        surprises = filled(np.log(relative + FLOOR) - features @ self.prior_means, 0.0)

        # The baseline is chosen twice: for the regression, and again for what the regression leaves.
        takings = pooled.amounts[past, 1].sum(axis=0).clip(0)
        self.baseline = Baseline.likeliest(window, surprises @ takings / takings.sum())
        self.whitened = self.baseline.innovations(features), self.baseline.innovations(surprises - surprises.mean(0))
        self.baseline = Baseline.likeliest(window, self._against_expected(window.past)[1][:, 1, TOTAL])

    def backtest(self, origin: int, horizon: int) -> Floats:
        """At the prices that were charged."""
        expected, ratios = self._against_expected(origin)
        return _measures(expected[origin : origin + horizon] * self.baseline.forecast(ratios, horizon).clip(0))

    def counterfactual(self) -> Floats:
        """Since the change at the old prices, and before it one period ahead."""
        expected, ratios = self._against_expected(self.window.past, old=True)
        before, after = self.baseline.one_ahead(ratios), self.baseline.forecast(ratios, self.window.horizon)
        first = self.window.periods_in(1)  # nothing forecasts the first week
        return _measures(expected * np.concatenate([ratios[:first], before[first:], after]).clip(0))

    def adjustment(self) -> Floats:
        """By how much prices, costs and promotions set the forecast off from the weeks before, as measure × series."""
        window, expected = self.window, _measures(self._against_expected(self.window.past, old=True)[0])
        exposure, lately = with_total(self.pooled.exposure), max(window.past - window.periods_in(MIX_HALF_LIFE), 0)
        before, after = (
            ratio(expected[periods].sum(axis=0), exposure[periods].sum(axis=0))
            for periods in (slice(lately, window.past), slice(window.past, None))
        )
        return _relative(after, before)

    def _against_expected(self, origin: int, old: bool = False) -> tuple[Floats, Floats]:
        """The amounts that prices and promotions lead one to expect, and the actual ones over those until `origin`."""
        pooled = self.pooled
        features, rates = (pooled.old_features, pooled.old_rates) if old else (pooled.features, pooled.rates)
        units = pooled.exposure * np.exp((features * self._coefficients(origin)).sum(axis=-1))
        recency = 0.5 ** (np.arange(origin)[::-1] / self.window.periods_in(MIX_HALF_LIFE))
        units *= ratio(recency @ pooled.amounts[:origin, 0], recency @ units[:origin]).clip(0)
        expected = with_total(units[:, None] * rates)
        return expected, filled(ratio(with_total(pooled.amounts[:origin]), expected[:origin], np.nan), 1.0)

    def _coefficients(self, origin: int) -> Floats:
        """Generalised least squares with a normal prior, as item × feature."""
        x, y = (each[:origin].swapaxes(0, 1) for each in self.whitened)
        gram, moments = x.swapaxes(1, 2) @ x, x.swapaxes(1, 2) @ y[..., None]
        residuals = y
        for _ in range(2):  # the noise is first that around the prior, then that around the fit
            noise = (residuals**2).mean(axis=1)[:, None, None] + 1e-9
            shifts = np.linalg.solve(gram + noise * self.prior_precision, moments)
            residuals = y - (x @ shifts)[..., 0]
        return np.asarray(self.prior_means + shifts[..., 0])


def compare_with_forecast(regular: PriceSteps) -> Comparison:
    window = regular.window
    backtest = Placebos.of(window, EARLIEST, ORIGINS)
    if len(backtest.origins) < FEWEST_BACKTESTS:
        raise InputError(
            f"The sales have {counted(window.past, 'period')} before the change, and a forecast with an interval "
            f"takes {EARLIEST + FEWEST_BACKTESTS}. Add earlier periods, or stores that kept their prices."
        )
    pooled = Pooled.of(regular)
    forecaster, actual = Forecaster(window, pooled), _measures(with_total(pooled.amounts))
    counterfactual = forecaster.counterfactual()

    forecasts = np.array([forecaster.backtest(origin, backtest.horizon).sum(axis=0) for origin in backtest.origins])
    outcomes = np.array([actual[origin : origin + backtest.horizon].sum(axis=0) for origin in backtest.origins])
    tried = forecasts != 0
    errors = _relative(outcomes, forecasts) * tried / np.sqrt(tried.sum(axis=0).clip(1))
    errors[:, tried.sum(axis=0) < FEWEST_BACKTESTS] = np.nan

    # A horizon longer than the past can try has the error that the baseline gives it, relative to the shorter one's.
    deviations = [forecaster.baseline.deviation(window.past, each) for each in (window.horizon, backtest.horizon)]
    errors = np.concatenate([errors * deviations[0] / deviations[1], [MISJUDGED * forecaster.adjustment()]])

    after, sold = slice(window.past, None), counterfactual[window.past :, 0, :TOTAL]
    old, new = (
        ratio((sold * rates[after, 1]).sum(axis=0), sold.sum(axis=0), np.nan)
        for rates in (pooled.old_rates, pooled.rates)
    )
    return Comparison(window.past, actual, counterfactual, errors, backtest.freedom, old, new)


def _controls(window: Window) -> list[Floats]:
    """Each control on a scale of 0 to 1 in the past, and a category as a flag for each level but the first."""
    cubes = []
    for control in window.sales.controls.values():
        cube = laid_out(window.sales, control.values)
        if control.levels:
            cubes += [(cube == level).astype(float) for level in range(1, len(control.levels))]
        elif len(past := np.unique(cube[: window.past][np.isfinite(cube[: window.past])])) > 1:
            cubes.append(np.nan_to_num((cube - past[0]) / np.ptp(past)).clip(-1, 2))
    return cubes


def _relative(first: Floats, second: Floats) -> Floats:
    """Their difference as a share of their mean size: nearly the log of their ratio, but finite at zero."""
    return ratio(first - second, (np.abs(first) + np.abs(second)) / 2)


def _measures(amounts: Floats) -> Floats:
    """From units, revenue and outlay to units, revenue and profit."""
    units, revenue, outlay = amounts.swapaxes(0, 1)
    return np.stack([units, revenue, revenue - outlay], axis=1)
