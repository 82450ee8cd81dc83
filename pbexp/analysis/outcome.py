"""Everything that is reported about one group of a file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from pbexp.advice.advice import Advice
from pbexp.advice.answer import AnswerRecord

if TYPE_CHECKING:
    from pbexp.advice.explanation import Explanation


@dataclass(frozen=True, eq=False)
class Analysis:
    """`recommend`'s answer comes with its `recommendation`, and any answer with its score against a known truth.

    Of the answer's warnings, two kinds say what data it lacks: those `of_reading` the sales, and those
    `of_gaps` that the paper's model cannot use.
    """

    answer: AnswerRecord
    recommendation: Advice | None = None
    relative_revenue: float | None = None
    explanation: "Explanation | None" = None
    of_reading: tuple[str, ...] = ()
    of_gaps: tuple[str, ...] = ()


Groups: TypeAlias = Mapping[str, Analysis | str]  # each group's analysis, or why it has none
