"""Shrinkage's answer, with an honest verdict on whether to act on it."""

import math
from dataclasses import dataclass, replace

from pbexp.advice.answer import Answer, estimate_bounds
from pbexp.advice.uplift import CLEARLY, Uplift, judge_uplift
from pbexp.bounds.problem import Limit, Problem
from pbexp.common.threads import one_thread
from pbexp.demand.history import History


@dataclass(frozen=True, eq=False)
class Recommendation:
    """Bounds and prices, and their gain over the average past prices."""

    answer: Answer
    uplift: Uplift

    @property
    def verdict(self) -> str:
        """The conclusion in plain words."""
        uplift, objective = self.uplift, self.answer.objective
        if math.isnan(uplift.held_out):
            return "The data do not support a price change. The gain could not be checked on held-out periods."
        evidence = (
            f"The model promises {uplift.in_sample:+.1%} {objective}; on held-out periods the gain is "
            f"{uplift.held_out:+.1%} (standard error {uplift.held_out_se:.1%})"
        )
        if not uplift.supported:
            reading = "a clear loss" if uplift.held_out < -CLEARLY * uplift.held_out_se else "not clearly above zero"
            return f"The data do not support a price change. {evidence}, which is {reading}."
        smaller = " Plan on the smaller gain." if uplift.held_out > uplift.in_sample else ""
        loss = " The result would still be a loss." if self.answer.value < 0 else ""
        return f"The data support a price change. {evidence}.{smaller}{loss}"


def recommend(
    history: History, confidence: float | None = None, *, p_min: Limit = None, p_max: Limit = None, seed: int = 0
) -> Recommendation:
    """Shrinkage's bounds and prices, and their gain both as promised and as judged on held-out periods.

    `confidence` is 0.9 by default. The other options are those of `estimate_bounds`.
    """
    answer = estimate_bounds(history, "shrinkage", confidence, p_min=p_min, p_max=p_max, seed=seed)
    with one_thread():
        uplift, warnings = judge_uplift(Problem.of(history, p_min, p_max), answer.value)
    return Recommendation(replace(answer, warnings=answer.warnings + warnings), uplift)
