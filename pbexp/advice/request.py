"""What `recommend` is asked, besides the sales."""

from dataclasses import dataclass, field, fields
from typing import Any, Self, get_args

from pbexp.advice.bounds.promise import promised_share
from pbexp.advice.market import Market, lasting_share
from pbexp.advice.review.question import Question
from pbexp.advice.rules import Rules
from pbexp.advice.uplift import Baseline
from pbexp.bounds.table import CONFIDENCE
from pbexp.common.arrays import Bools
from pbexp.common.checks import MAX_SEED, require_choice, require_whole
from pbexp.demand.shop import FittedModel, Specification
from pbexp.sales.excluded import exclusions
from pbexp.sales.plan import Plan


@dataclass(frozen=True)
class Request:
    """What `recommend` is asked besides the sales. `model` names one form, and `timeless` leaves out the calendar.

    `trial` is the plan of a trial that the sales hold, and `trial_command` the command that would plan one. Advice that
    is only the start `for_trial` can do without any change of price. `lasting` is the share of history's response that
    a lasting change is taken to have. The `seed` draws only trials and forecasts. `change` names one that the
    sales hold, such as an experiment in their arms. The bounds promise a gain of `at_least` this share, and a
    `trade_off` asks for the best lists at other levels of volume.
    """

    confidence: float = 0.9
    rules: Rules = field(default_factory=Rules)
    baseline: Baseline = "current"
    model: str | None = None
    timeless: bool = False
    seed: int = 0
    trial: Plan | None = None
    trial_command: str = "pbexp trial FILE -o plan.csv"
    for_trial: bool = False
    lasting: Any = None
    exclude: Any = None
    holidays: str | None = None
    change: Question = field(default_factory=Question)
    at_least: Any = None
    trade_off: bool = False

    def __post_init__(self) -> None:
        CONFIDENCE.check(self.confidence)
        require_whole("seed", self.seed, 0, MAX_SEED)
        require_choice("baseline", self.baseline, get_args(Baseline))
        if self.lasting is not None:
            vars(self).update(lasting=lasting_share(self.lasting))
        if self.at_least is not None:
            vars(self).update(at_least=promised_share(self.at_least))
        self.specification  # noqa: B018  (which checks its own part)

    @classmethod
    def of(cls, **options: Any) -> Self:
        """From options under the names that users give them, in any mix. One that is None keeps its default."""
        given = {name: value for name, value in options.items() if value is not None}

        def taken_for(record: Any) -> dict[str, Any]:
            return {each.name: given.pop(each.name) for each in fields(record) if each.name in given}

        rules, change = Rules(**taken_for(Rules)), Question(**taken_for(Question))
        return cls(rules=rules, change=change, timeless=given.pop("no_controls", False), **given)

    @property
    def specification(self) -> Specification:
        return Specification(
            self.model,
            self.timeless,
            self.trial,
            self.trial_command,
            self.for_trial,
            exclusions(self.exclude),
            self.holidays,
        )


def market_in(model: FittedModel, stores: Bools, request: Request) -> Market:
    return Market.of(model, stores, request.rules, request.baseline, request.lasting)
