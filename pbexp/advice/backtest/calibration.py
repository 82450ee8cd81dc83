"""The slope of the realised on the predicted changes: 1 if they did what was expected, and 0 if they did nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from pbexp.advice.backtest.changes import LastingChange
from pbexp.common.arrays import Floats, Ints

FEWEST_CHANGES = 5
DRIFT = 0.1  # in logs: how far sales wander within some weeks, however much an item sells
LEVEL = 0.9


@dataclass(frozen=True)
class Calibration:
    """With its 90% interval."""

    slope: float
    lower: float
    upper: float


def calibration(
    changes: Sequence[LastingChange], of: Literal["predicted", "forecast", "baseline"] = "predicted"
) -> Calibration | None:
    """Weighted least squares through the origin, on the logs of the changes. None if they are too few to tell.

    The interval is a jackknife's over the changes, however many stores made each. Changes of the same period share its
    weather and its news, so there is one over the periods too, and the wider counts.
    """
    periods = np.unique([change.period for change in changes], return_inverse=True)[1]
    if len(changes) < FEWEST_CHANGES or periods.max() == 0:
        return None
    predicted, realised = (np.log1p([getattr(change, name) for change in changes]) for name in (of, "realised"))
    weights = 1 / (np.array([change.noise for change in changes]) ** 2 + DRIFT**2)
    products, squares = weights * predicted * realised, weights * predicted**2
    margins = [_margin(products, squares, clusters) for clusters in (np.arange(len(changes)), periods)]
    if not np.isfinite(margins).all():
        return None
    slope = float(products.sum() / squares.sum())
    return Calibration(slope, slope - max(margins), slope + max(margins))


def _margin(products: Floats, squares: Floats, clusters: Ints) -> float:
    """From the slopes without each cluster in turn. A few large changes count as few, by Kish's effective number."""
    products, squares = (np.bincount(clusters, each).astype(float) for each in (products, squares))
    if ((others := squares.sum() - squares) <= 0).any():
        return np.inf
    slopes, count = (products.sum() - products) / others, len(squares)
    error = np.sqrt((count - 1) * slopes.var())
    freedom = min(squares.sum() ** 2 / (squares**2).sum(), count - 1)
    return float(stdtrit(freedom, (1 + LEVEL) / 2) * error)
