"""What `recommend` is asked, besides the sales."""

from dataclasses import dataclass, field
from typing import Any, get_args

from pbexp.advice.market import lasting_share
from pbexp.advice.review.question import Question
from pbexp.advice.rules import Rules
from pbexp.advice.uplift import Baseline
from pbexp.bounds.table import CONFIDENCE
from pbexp.common.checks import MAX_SEED, require_choice, require_whole
from pbexp.demand.shop import Specification
from pbexp.sales.excluded import exclusions
from pbexp.sales.plan import Plan


@dataclass(frozen=True)
class Request:
    """What `recommend` is asked besides the sales. `model` names one form, and `timeless` leaves out the calendar.

    `trial` is the plan of a trial that the sales hold, and `trial_command` the command that would plan one. Advice that
    is only the start `for_trial` can do without any change of price. `lasting` is the share of history's response that
    a lasting change is taken to have. The `seed` draws only trials and forecasts. `change` names one that the
    sales hold, such as an experiment in their arms.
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

    def __post_init__(self) -> None:
        CONFIDENCE.check(self.confidence)
        require_whole("seed", self.seed, 0, MAX_SEED)
        require_choice("baseline", self.baseline, get_args(Baseline))
        if self.lasting is not None:
            vars(self).update(lasting=lasting_share(self.lasting))
        self.specification  # noqa: B018  (which checks its own part)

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
