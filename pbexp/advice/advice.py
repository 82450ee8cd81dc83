"""The advice for one price list, with an honest verdict on whether to act on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from pbexp.advice.answer import AnswerRecord
from pbexp.advice.bounds.promise import ProfitableBounds
from pbexp.advice.explanation import Explanation
from pbexp.advice.limited import Limited
from pbexp.advice.market import Market
from pbexp.advice.money import Money
from pbexp.advice.part import ModelSummary
from pbexp.advice.rules import Rules, RulesCost, VolumeLevel
from pbexp.advice.uplift import Gain, Uplift
from pbexp.advice.verdict import verdict
from pbexp.common.arrays import Floats
from pbexp.common.errors import InputError

if TYPE_CHECKING:
    from pbexp.advice.catalogue.catalogue import Catalogue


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
    change that is, or else the current prices, with no gain. If those break a rule, they are the least costly `mend`.
    `last_prices` are the last ones charged, and `current_is` says how each current price is known.

    `bounds` are a floor and a ceiling around the list to act on, `money` its gain as amounts, and `reasons` say why
    each price is what it is. A file with both gives the items `names` or `codes`. Any `trade_off` has the best
    lists at several levels of volume.

    Advice that was made block by block has its `catalogue` in place of a `basis`.
    """

    answer: AnswerRecord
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
    explanation: Explanation | None = None
    origin: Origin = field(default_factory=Origin)
    last_prices: Floats | None = None
    limits: Limited | None = None
    safe_prices: Floats | None = None
    safe: Gain | None = None
    safe_units: Floats | None = None
    catalogue: "Catalogue | None" = None
    mend: Gain | None = None
    current_is: tuple[str, ...] | None = None
    bounds: ProfitableBounds | None = None
    money: Money | None = None
    reasons: tuple[str, ...] | None = None
    names: tuple[str, ...] | None = None
    codes: tuple[str, ...] | None = None
    trade_off: tuple[VolumeLevel, ...] = ()

    @property
    def verdict(self) -> str:
        """The conclusion in plain words."""
        return verdict(self.uplift, self.safe, self.answer.objective, self.objection, self.mend)

    @property
    def categories(self) -> tuple[str, ...] | None:
        """Each item's, in a catalogue that has them."""
        if self.catalogue is None or (names := self.catalogue.given.categories) is None:
            return None
        return tuple(names[j] for j in self.catalogue.layout.listed.tolist())

    @property
    def shown_prices(self) -> Floats:
        """The list to act on. Advice that was made by hand may have only the best prices."""
        return self.answer.prices if self.safe_prices is None else self.safe_prices

    def explained(self) -> Explanation:
        """The numbers behind the pictures, from the `basis` unless they were worked out already."""
        return self.explanation or Explanation.at(self.require_basis().market, self.shown_prices)

    def require_basis(self) -> Basis:
        if self.basis is None:
            raise InputError(
                "This recommendation did not keep its model, as none does among very many groups. "
                "Call pbexp.recommend() on its group's rows alone."
            )
        return self.basis
