"""Unused columns that changed together with the prices, and so may have done what the review credits to them."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.review.arms import Arms
from pbexp.advice.review.window import Window, ratio
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.findings import Finding
from pbexp.sales.causes import as_columns, option_for, possible_causes

BEYOND_CHANCE = 4.0  # standard errors, since there may be many columns, each with several categories
MATERIAL = 0.03  # of the units, which a column may have moved without changing a verdict
SHARE_OF_ROWS = 0.05  # that changed their kind, such as to failed orders, which may be no sales at all
LATELY = 13  # weeks before the change


def about_confounders(window: Window, arms: Arms) -> Iterator[Finding]:
    """A column must have stepped by more than it usually wanders, or else the interval allows for it already. It is
    cleared if the periods before the change show that such a step does next to nothing to the units.
    """
    sales = window.sales
    for name, column in possible_causes(sales).items():
        known = ~np.isnan(column.values) & (arms.codes >= 0)[sales.store]
        for values in as_columns(column).T:
            if not (step := _step(window, arms, values, known)):
                continue
            is_of_rows = column.usual is not None and abs(step) > SHARE_OF_ROWS
            if is_of_rows or _largest_effect(window, values, known) * abs(step) > MATERIAL:
                figures = {"column": name, "effect": "changed together with the prices, which may explain the result"}
                yield Finding("unused_column", figures=figures | {"step": step}, remedy=option_for(sales, name))
                break


def _step(window: Window, arms: Arms, values: Floats, known: Bools) -> float:
    """From the weeks before the change to those since, less that in any stores compared with. 0 if within chance."""
    sales, periods = window.sales, window.past + window.horizon
    values = _within_series(window, values, known & (sales.period < window.past))

    def path(entries: Bools) -> Floats:
        return _means(sales.period[entries], values[entries], periods, np.nan)

    is_control = (arms.codes == 0)[sales.store]
    series = path(known & ~is_control) - (path(known & is_control) if is_control.any() else 0)
    before, after = (each[~np.isnan(each)] for each in (series[window.last_year], series[window.past :]))
    if len(before) < 2 or not len(after):
        return 0.0
    lately, swings = before[-window.periods_in(LATELY) :], before - before.mean()
    step = float(after.mean() - lately.mean())
    persistence = np.clip(swings[1:] @ swings[:-1] / max(swings @ swings, 1e-300), 0, 0.95)
    variance = before.var(ddof=1) * (1 / len(after) + 1 / len(lately)) * (1 + persistence) / (1 - persistence)
    return step if abs(step) > BEYOND_CHANCE * np.sqrt(variance) + 1e-9 * np.abs(values).max() else 0.0


def _largest_effect(window: Window, values: Floats, known: Bools) -> float:
    """On log units, of one more of the column: the far end of its interval, before the change and at like prices."""
    sales = window.sales
    used = known & (sales.period < window.past) & (sales.units > 0)
    logs = (np.log(np.where(used, each, 1)) for each in (sales.units, sales.price))
    units, price, column = (_within_series(window, each, used)[used] for each in (*logs, values))
    units, column = (each - price * (each @ price) / max(float(price @ price), 1e-12) for each in (units, column))
    if (spread := float(column @ column)) <= 1e-12 * float(values @ values) or len(column) < 4:
        return np.inf
    slope = float(units @ column) / spread
    return abs(slope) + 2 * float(np.sqrt(((units - slope * column) ** 2).mean() / spread))


def _within_series(window: Window, values: Floats, among: Bools) -> Floats:
    """Less each item's mean in its store, over these entries."""
    sales = window.sales
    series, count = sales.item * len(sales.stores) + sales.store, len(sales.items) * len(sales.stores)
    overall = float(values[among].mean()) if among.any() else 0.0
    return values - _means(series[among], values[among], count, overall)[series]


def _means(groups: Ints, values: Floats, count: int, otherwise: float) -> Floats:
    sums, sizes = (np.bincount(groups, weights, count).astype(np.float64) for weights in (values, None))
    return ratio(sums, sizes, otherwise)
