"""The advice for one price list, with an honest verdict on whether to act on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from pbexp.advice.answer import Answer
from pbexp.advice.held_out import HeldOut
from pbexp.advice.market import Market
from pbexp.advice.rules import RulesCost
from pbexp.advice.uplift import Uplift
from pbexp.advice.verdict import conclusion
from pbexp.common.arrays import Floats


@dataclass(frozen=True)
class ModelSummary:
    """The weight of each shape, what else was allowed for, and the error of forecasts for held-out periods."""

    shapes: Mapping[str, float]
    controls: tuple[str, ...]
    forecast_error: float = math.nan


@dataclass(frozen=True, eq=False)
class Basis:
    """The fitted model behind a recommendation, for what-ifs and pictures."""

    market: Market
    held_out: HeldOut


@dataclass(frozen=True, eq=False)
class Recommendation:
    """Bounds and prices in `answer`, and their gain in `uplift`.

    Elasticities are those of a lasting change from the baseline prices, with 90% intervals. Row j of
    `cross_elasticities` is item j's sales. An `objection` rules out support whatever the gain, and `remarks` end the
    verdict.
    """

    answer: Answer
    uplift: Uplift
    current_prices: Floats | None = None
    elasticity_lower: Floats | None = None
    elasticity_upper: Floats | None = None
    cross_elasticities: Floats | None = None
    model: ModelSummary | None = None
    rules_cost: RulesCost | None = None
    objection: str | None = None
    remarks: str = ""
    basis: Basis | None = field(default=None, repr=False)

    @property
    def verdict(self) -> str:
        """The conclusion in plain words."""
        return f"{conclusion(self.uplift, self.answer.objective, self.objection)} {self.remarks}".strip()
