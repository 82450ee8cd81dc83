"""A rough and robust fit of the sales, by which odd ones are found before they can bend the real fit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.panel.cubes import by_weekday, median, running_median, spread
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import Calendar

REACH = {"hour": 24, "day": 21, "month": 3}  # periods either side that make up the usual level; otherwise 6
ROUNDS = 3  # of reweighting


@dataclass(frozen=True, eq=False)
class Surprises:
    """By how much log units exceed what the periods around them and the item's own price explain, NaN in the gaps.

    `moves` are the log prices against those around them, and `doubt` is how much of a surprise another plausible
    elasticity would explain.
    """

    values: Floats
    moves: Floats
    doubt: Floats

    @classmethod
    def of(cls, prices: Floats, units: Floats, calendar: Calendar) -> Self:
        """`units` are NaN where they do not count."""
        reach = REACH.get(calendar.unit, 6)

        def unusual(logs: Floats) -> Floats:
            logs = logs - by_weekday(logs, calendar)
            return logs - running_median(logs, reach)

        price, sold = np.where(np.isnan(units), np.nan, np.log(prices)), log_units(units)
        moves = unusual(price)
        elasticities, errors = _robust_slopes(moves, unusual(sold))
        return cls(unusual(sold - elasticities * price), moves, errors * np.abs(moves))


def log_units(units: Floats) -> Floats:
    """With a sale added, or a little of an item that is weighed, so that a zero has a log and a slow item is calm."""
    sizes = np.nansum(np.abs(units), axis=(0, 1)) / (~np.isnan(units)).sum(axis=(0, 1)).clip(1)
    smallest = np.min(units, axis=(0, 1), where=units > 0, initial=np.inf)
    return np.log(units.clip(0) + np.minimum(smallest, np.maximum(1, sizes / 10)))


def _robust_slopes(moves: Floats, responses: Floats) -> tuple[Floats, Floats]:
    """Each item's elasticity and its standard error, with Tukey's biweight, starting from the prior."""
    moves, responses = (each.reshape(-1, each.shape[-1]) for each in (moves, responses))
    prior_precision = TOLERATED.elasticity_sd**-2
    slopes = np.full(moves.shape[1], TOLERATED.elasticity)
    for _ in range(ROUNDS):
        residuals = responses - slopes * moves
        noise = np.fmax(spread(residuals), TOLERATED.least_noise)
        weights = (1 - (residuals / (TOLERATED.unmistakable * noise)) ** 2).clip(0) ** 2 / noise**2
        precision = np.nansum(weights * moves**2, axis=0) + prior_precision
        slopes = (np.nansum(weights * moves * responses, axis=0) + prior_precision * TOLERATED.elasticity) / precision
    return slopes.clip(max=0), precision**-0.5


def of_the_others(values: Floats) -> Floats:
    """For each item on the last axis, the median of the others, or 0. Of many items, that of all serves."""
    items = values.shape[-1]
    if items == 1:
        return np.zeros(values.shape)
    if items > TOLERATED.recent:
        return np.nan_to_num(median(values, -1))[..., None] + np.zeros(items)
    return np.nan_to_num(np.stack([median(np.delete(values, item, -1), -1) for item in range(items)], axis=-1))
