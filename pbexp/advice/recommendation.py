"""Shrinkage's answer, with an honest verdict on whether to act on it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pbexp.advice.answer import Answer, answer_to, seeded
from pbexp.advice.uplift import CLEARLY, Uplift, judge_uplift
from pbexp.bounds.interface import Tuning
from pbexp.bounds.problem import Limit, Problem
from pbexp.common.threads import one_thread
from pbexp.demand.history import History
from pbexp.demand.linear.model import Demand

RECENT = 8  # periods, whose median prices stand for today's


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
        if _is_backwards(self.answer):
            return (
                f"The data do not support a price change. {evidence}, but most items sold more when they were "
                "dearer, so something other than price moved their sales."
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
    tuning = Tuning(seeded(seed))
    with one_thread():
        problem = Problem.of(history, p_min, p_max)
        answer, demand = answer_to(problem, "shrinkage", confidence, tuning)
        uplift, warnings = judge_uplift(problem, answer.value)
        if _is_backwards(answer):
            uplift = replace(uplift, supported=False)
        if uplift.supported:
            warnings += _already_gained(problem, demand, answer.value)
    return Recommendation(replace(answer, warnings=answer.warnings + warnings), uplift)


def _is_backwards(answer: Answer) -> bool:
    """Most items sell more when dearer. Held-out periods share whatever causes that, so they confirm nothing."""
    return bool(np.nansum(np.sign(answer.elasticities)) > 0)


def _already_gained(problem: Problem, demand: Demand, promised: float) -> tuple[str, ...]:
    """Gains are over the average prices, which the user may have left behind already."""
    history = problem.history
    recent = np.median(history.prices[history.timeline > history.timeline.max() - RECENT], axis=0)
    usual, now = (demand.earnings(prices, problem.costs) for prices in (problem.status_quo, recent))
    if not 0 < (promised - usual) / 2 < now - usual:
        return ()
    return (
        f"The gain is over the average past prices. By the model, those of the last {RECENT} periods already earn "
        f"{(now - usual) / (promised - usual):.0%} of it, so expect less from changing them now.",
    )
