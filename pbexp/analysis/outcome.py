"""Everything that is reported about one history, and the paper's methods beside a recommendation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from pbexp.advice.answer import Answer, estimate_bounds
from pbexp.advice.recommendation import Recommendation
from pbexp.bounds.problem import Limit
from pbexp.bounds.table import PAPER_METHODS
from pbexp.common.errors import InputError
from pbexp.demand.history import History


@dataclass(frozen=True, eq=False)
class Analysis:
    """`rivals` holds other methods' answers, or why they have none."""

    history: History
    answer: Answer
    recommendation: Recommendation | None = None
    rivals: Mapping[str, Answer | str] = field(default_factory=dict)
    relative_revenue: float | None = None


Groups: TypeAlias = Mapping[str, Analysis | str]  # each group's analysis, or why it has none


def rival_answers(history: History, *, p_min: Limit, p_max: Limit, seed: int) -> dict[str, Answer | str]:
    """The paper's methods at their default levels."""
    answers: dict[str, Answer | str] = {}
    for method in PAPER_METHODS:
        try:
            answers[method] = estimate_bounds(history, method, p_min=p_min, p_max=p_max, seed=seed)
        except InputError as refusal:
            answers[method] = str(refusal)
    return answers
