"""The verdict in plain words: what to do, what it should bring or why not, and on what evidence."""

import math

from pbexp.advice.support import shortfall
from pbexp.advice.uplift import Gain, Uplift
from pbexp.findings import Finding

EVIDENCE = {"history": "history alone", "instrument": "an instrument", "trial": "a trial"}


def verdict(uplift: Uplift, safe: Gain | None, objective: str, objection: str | None, mend: Gain | None = None) -> str:
    """Three short sentences. A best guess that is not supported has its gain only in `best_guess`."""
    if math.isnan(uplift.expected):  # an Uplift that was made by hand
        return f"The data {'' if uplift.supported else 'do not '}support a price change."
    if uplift.supported:
        conclusion = f"The data support a price change. Expect {_in_words(uplift, uplift, objective)}."
    elif safe:
        conclusion = f"The data support a cautious price change. Expect {_in_words(safe, uplift, objective)}."
    else:
        conclusion = f"The data do not support a price change. {objection or shortfall(uplift)}"
    if mend:
        forced = f"expect {_in_words(mend, uplift, objective)}"
        conclusion += f" But today's prices break a rule, and the list is the least costly way to obey it: {forced}."
    lacking = ", without costs" if objective == "revenue" else ""
    return f"{conclusion} The evidence is {EVIDENCE[uplift.evidence]}{lacking}."


def best_guess(uplift: Uplift, objective: str) -> Finding:
    return Finding("best_guess", figures={"gain": _in_words(uplift, uplift, objective)})


def _in_words(gain: Gain | Uplift, uplift: Uplift, objective: str) -> str:
    over = "the current prices" if uplift.baseline == "current" else "the average past prices"
    return f"{gain.expected:+z.1%} {objective} over {over} (90% interval {gain.lower:+z.1%} to {gain.upper:+z.1%})"
