"""Whether the data support a change, and that in plain words."""

import math
from collections.abc import Iterator

from pbexp.advice.thresholds import THRESHOLDS
from pbexp.advice.uplift import Uplift
from pbexp.demand.shop import FittedModel
from pbexp.findings import Finding


def is_supported(uplift: Uplift) -> bool:
    """The whole interval is a gain worth having, and the held-out periods do not contradict it."""
    return uplift.lower >= THRESHOLDS.worthwhile and uplift.folds > 0 and not _is_contradicted(uplift)


def conclusion(uplift: Uplift, objective: str, objection: str | None) -> str:
    """The first sentences of the verdict."""
    expected, lower, upper = uplift.expected, uplift.lower, uplift.upper
    if math.isnan(expected):  # an Uplift that was made by hand
        return f"The data {'' if uplift.supported else 'do not '}support a price change."
    over = "the current prices" if uplift.baseline == "current" else "the average past prices"
    gain = f"{expected:+z.1%} {objective} over {over} (90% interval {lower:+z.1%} to {upper:+z.1%})"
    if uplift.supported:
        return f"The data support a price change. Expect {gain}."
    if expected <= -THRESHOLDS.worthwhile and not objection:
        return f"The data do not support a price change. The best that the limits and rules allow is {gain}."
    if objection:
        reason = objection
    elif lower >= THRESHOLDS.worthwhile:
        reason = "held-out periods show a loss" if uplift.folds else "that could not be checked on held-out periods"
    elif upper < THRESHOLDS.slight:
        reason = "that is too little to act on"
    else:
        reason = "it could be a loss" if lower < 0 else "it could be next to nothing"
    return f"The data do not support a price change. The best guess is {gain}, but {reason}."


def grounds(model: FittedModel, objective: str) -> Iterator[Finding]:
    """What the gain rests on."""
    if allowed := model.controls:
        yield Finding(
            "controls", figures={"controls": " and ".join(filter(None, [", ".join(allowed[:-1]), allowed[-1]]))}
        )
    if model.evidence == "history" and model.mostly_discounts:
        yield Finding("mostly_discounts")
    if objective == "revenue":
        yield Finding("no_costs")


def _is_contradicted(uplift: Uplift) -> bool:
    return uplift.held_out < -uplift.held_out_se
