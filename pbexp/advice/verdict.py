"""Whether the data support a change, and that in plain words."""

import math

from pbexp.advice.uplift import Uplift
from pbexp.demand.shop.averaging import ModelAverage

WORTHWHILE = 0.002  # a smaller gain is not worth new price labels


def is_supported(uplift: Uplift) -> bool:
    """The whole interval is a gain worth having, and the held-out periods do not contradict it."""
    return uplift.lower >= WORTHWHILE and uplift.folds > 0 and not _is_contradicted(uplift)


def conclusion(uplift: Uplift, objective: str, objection: str | None) -> str:
    """The first sentences of the verdict."""
    expected, lower, upper = uplift.expected, uplift.lower, uplift.upper
    if math.isnan(expected):  # an Uplift that was made by hand
        return f"The data {'' if uplift.supported else 'do not '}support a price change."
    over = "the current prices" if uplift.baseline == "current" else "the average past prices"
    gain = f"{expected:+z.1%} {objective} over {over} (90% interval {lower:+z.1%} to {upper:+z.1%})"
    if uplift.supported:
        return f"The data support a price change. Expect {gain}."
    if expected <= -WORTHWHILE and not objection:
        return f"The data do not support a price change. The best that the limits and rules allow is {gain}."
    if objection:
        reason = objection
    elif lower >= WORTHWHILE:
        reason = "held-out periods show a loss" if uplift.folds else "that could not be checked on held-out periods"
    elif upper < 5 * WORTHWHILE:
        reason = "that is too little to act on"
    else:
        reason = "it could be a loss" if lower < 0 else "it could be next to nothing"
    return f"The data do not support a price change. The best guess is {gain}, but {reason}."


def allowances(model: ModelAverage) -> tuple[str, ...]:
    """What the model allows for besides prices."""
    past, panel = model.past, model.past.panel
    titles = [each.title for each in past.components]
    titles += [each.title for each in past.conditions.covariates if each.role != "timing"]
    found = {
        "stockpiling": model.belief_in("dip") > 0.5,
        "inflation": (panel.money != 1).any(),
        "sell-outs": panel.sold_out.any(),
        "stores": len(panel.sales.stores) > 1,
    }
    return tuple(dict.fromkeys([*titles, *(title for title, holds in found.items() if holds)]))


def grounds(model: ModelAverage, uplift: Uplift, objective: str) -> str:
    """The last sentences of the verdict."""
    sentences = []
    if allowed := allowances(model):
        sentences.append(f"This allows for {', '.join(allowed[:-1])}{' and ' if allowed[1:] else ''}{allowed[-1]}.")
    if uplift.evidence == "history" and model.past.panel.mostly_discounts:
        sentences.append("Past changes of price are mostly short discounts, and a lasting one can work differently.")
    if objective == "revenue":
        sentences.append("No costs were given, and more revenue can mean less profit.")
    return " ".join(sentences)


def _is_contradicted(uplift: Uplift) -> bool:
    return uplift.held_out < -uplift.held_out_se
