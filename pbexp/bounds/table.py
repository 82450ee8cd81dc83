"""The table of methods. It imports none of them, so that the command line starts quickly."""

import math
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING, cast

from pbexp.common.checks import require_choice, require_number

if TYPE_CHECKING:
    from pbexp.bounds.interface import Estimator


@dataclass(frozen=True)
class Level:
    """What a method's level means, its range, its default and the values that a sweep tries.

    A level without a default is a width per item, and defaults to a third of the average feasible range.
    """

    name: str
    low: float
    high: float
    default: float | None
    grid: tuple[float, ...]

    def check(self, value: float) -> None:
        require_number(self.name, value, self.low, self.high)


@dataclass(frozen=True)
class Method:
    """`function` is "module:name" within this package. A `direct` method neither draws nor searches.

    One that takes `any_model` reads the problem's `model`; the others rest on least squares. A `variant` is an option
    of another method's command.
    """

    function: str
    title: str
    level: Level
    summary: str
    direct: bool = False
    any_model: bool = False
    variant: bool = False

    def load(self) -> "Estimator":
        return cast("Estimator", resolve_name(f"{__package__}.{self.function}"))


def _twentieths(first: int, last: int) -> tuple[float, ...]:
    return tuple(step / 20 for step in range(first, last + 1))


Q = Level("q", 0.5, 1, 0.9, _twentieths(12, 20))
CONFIDENCE = Level("confidence", 0, 1, 0.9, (*_twentieths(12, 19), 0.99, 1.0))
WIDTH = Level("width per item", 0, math.inf, None, _twentieths(1, 12))
SHARE = Level("share of the range", 0, 1, 0.5, _twentieths(1, 12))
SIZE = Level("standard errors", 0, 100, 2.0, (0.5, 1.0, 1.5, 2.0, 3.0, 4.0))
LARGEST_SIZE = Level("most standard errors", 0, 100, 4.0, (4.0,))

METHODS = {
    "quantile": Method(
        "quantile:estimate", "Quantile", Q, "Bounds from quantiles of past prices.", direct=True, any_model=True
    ),
    "bootstrap": Method(
        "bootstrap:estimate", "Bootstrap", CONFIDENCE, "Confidence intervals of the best prices.", any_model=True
    ),
    "cv": Method(
        "cv:estimate", "Cross-validation", WIDTH, "The bounds that earn most in cross-validation.", any_model=True
    ),
    "shrinkage": Method("shrinkage:estimate", "Shrinkage", CONFIDENCE, "Bounds and prices from shrunken slopes."),
    "shrinkage-bounds": Method(
        "shrinkage:bounds_only", "Shrinkage bounds", CONFIDENCE, "Shrinkage's bounds, least-squares prices."
    ),
    "fixed": Method(
        "fixed:estimate", "Fixed width", WIDTH, "A band of one width around the average prices.", direct=True
    ),
    "elasticity": Method(
        "elasticity:estimate", "Elasticity", SHARE, "A band around each item's own best price.", direct=True
    ),
    "bagging": Method(
        "bagging:estimate", "Bagging", CONFIDENCE, "Prices that many resampled models agree on.", any_model=True
    ),
    "cv-bagged": Method(
        "cv:with_bagged_judge",
        "Cross-validation, bagged judge",
        WIDTH,
        "The bounds that earn most as bagging's model judges.",
        any_model=True,
        variant=True,
    ),
    "robust": Method("robust:estimate", "Robust", SIZE, "The prices that earn most in the worst case.", direct=True),
    "robust-tuned": Method(
        "robust:tuned",
        "Robust, tuned",
        LARGEST_SIZE,
        "Robust prices, as cautious as pays in cross-validation.",
        variant=True,
    ),
}
PAPER_METHODS = ("quantile", "bootstrap", "cv")

LINEAR = "linear"
MODELS = (LINEAR, "ridge", "lasso", "ridge-revenue", "lasso-revenue", "tree", "forest", "boosting")
RESAMPLES, BAGGED_RESAMPLES = 100, 16


def find_method(name: str) -> Method:
    require_choice("method", name, METHODS)
    return METHODS[name]
