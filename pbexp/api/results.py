"""Analyses as a Python program receives them."""

from dataclasses import replace
from typing import Any

from pbexp.analysis.outcome import Analysis, Groups
from pbexp.analysis.remedies import minding_options
from pbexp.api.answer import Answer
from pbexp.api.by_group import ByGroup
from pbexp.api.given import Given
from pbexp.api.recommendation import Recommendation
from pbexp.common.public import notice


def results_of(analyses: Groups, given: Given) -> Any:
    """The one result, or one for each group. Gives notice of what was left out since the caller last had the data."""
    by = " / ".join(filter(None, (given.options.by, given.options.zone))) or "zone"
    analyses = minding_options(analyses, vars(given.options))
    answered = {name: each for name, each in analyses.items() if isinstance(each, Analysis)}
    errors = {name: each for name, each in analyses.items() if isinstance(each, str)}
    notice(f"{by} {name!r} has no answer: {reason}" for name, reason in errors.items())

    groups_of: dict[str, list[str]] = {}
    for name, analysis in answered.items():
        for message in (*(() if given.is_read else analysis.of_reading), *analysis.of_gaps):
            groups_of.setdefault(message, []).append(name)
    for message, names in groups_of.items():
        others = f" and {len(names) - 1:,} more" if names[1:] else ""
        notice([message if len(names) == len(analyses) else f"{by} {names[0]!r}{others}: {message}"])

    results = {name: _result(each, given) for name, each in answered.items()}
    return ByGroup(by, results, errors) if given.options.by or set(results) != {""} else results[""]


def _result(analysis: Analysis, given: Given) -> Answer | Recommendation:
    answer = Answer(**vars(analysis.answer))
    if (advice := analysis.recommendation) is None:
        return answer
    origin = replace(advice.origin, name=given.name, reading=vars(given.options))
    return replace(
        Recommendation(**vars(advice)),
        answer=answer,
        explanation=analysis.explanation or advice.explanation,
        origin=origin,
    )
