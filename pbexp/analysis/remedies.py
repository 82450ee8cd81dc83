"""No finding offers a remedy that is in use already."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pbexp.analysis.outcome import Analysis, Groups


def minding_options(groups: Groups, in_use: Mapping[str, Any]) -> Groups:
    """`in_use` has the options that were given, by their keywords."""
    return {name: _minding(each, in_use) if isinstance(each, Analysis) else each for name, each in groups.items()}


def _minding(analysis: Analysis, in_use: Mapping[str, Any]) -> Analysis:
    answer = replace(analysis.answer, findings=tuple(each.minding(in_use) for each in analysis.answer.findings))
    advice = analysis.recommendation and replace(analysis.recommendation, answer=answer)
    return replace(analysis, answer=answer, recommendation=advice)
