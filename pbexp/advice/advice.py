"""The advice for one price list, with an honest verdict on whether to act on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pbexp.advice.answer import Answer
from pbexp.advice.limited import Limited
from pbexp.advice.market import Market
from pbexp.advice.rules import Rules, RulesCost
from pbexp.advice.uplift import Gain, Uplift
from pbexp.advice.verdict import verdict
from pbexp.common.arrays import Floats
from pbexp.common.errors import InputError

if TYPE_CHECKING:
    from pbexp.advice.catalogue.catalogue import Catalogue
    from pbexp.advice.explanation import Explanation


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


@dataclass(frozen=True)
class Origin:
    """What later questions need of the call that made a recommendation.

    `zone` counts the price lists of the `group`. A plan is read as the sales were, with the options in `reading`.
    """

    rules: Rules = field(default_factory=Rules)
    group: str = ""
    zone: int = 0
    seed: int = 0
    name: str = "the sales given"
    reading: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Advice:
    """Bounds and prices in `answer`, and their gain in `uplift`.

    Elasticities are those of a lasting change from the baseline prices, with 90% intervals. Row j of
    `cross_elasticities` is item j's sales. An `objection` rules out support whatever the gain, and `remarks`, one
    a line, go with the verdict. Where the `basis` is too large to keep, an `explanation` serves for pictures.

    `safe_prices` are the list to act on, and `safe` its gain: the best prices if they are supported, or else the best
    change that is, or else the current prices, with no gain. `last_prices` are the last ones charged.

    Advice that was made block by block has its `catalogue` in place of a `basis`.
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
    basis: Basis | None = None
    explanation: "Explanation | None" = None
    origin: Origin = field(default_factory=Origin)
    last_prices: Floats | None = None
    limits: Limited | None = None
    safe_prices: Floats | None = None
    safe: Gain | None = None
    safe_units: Floats | None = None
    catalogue: "Catalogue | None" = None

    @property
    def verdict(self) -> str:
        """The conclusion in plain words."""
        return verdict(self.uplift, self.safe, self.answer.objective, self.objection)

    @property
    def categories(self) -> tuple[str, ...] | None:
        """Each item's, in a catalogue that has them."""
        if self.catalogue is None or (names := self.catalogue.given.categories) is None:
            return None
        return tuple(names[j] for j in self.catalogue.layout.listed.tolist())

    def require_basis(self) -> Basis:
        if self.basis is None:
            raise InputError(
                "This recommendation did not keep its model, as none does among very many groups. "
                "Call pbexp.recommend() on its group's rows alone."
            )
        return self.basis
