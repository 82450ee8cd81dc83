"""Many groups, one line each."""

from pbexp.advice.advice import Advice
from pbexp.advice.answer import Answer
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.common.errors import counted
from pbexp.render.price_list import count_changes, percent, safe_gain, span
from pbexp.render.text import amount


def recommendations(groups: Groups) -> dict[str, Advice]:
    """Of the groups that have one."""
    return {
        name: each.recommendation for name, each in groups.items() if isinstance(each, Analysis) and each.recommendation
    }


def overall_verdict(groups: Groups) -> str:
    supported = sum(safe_gain(advice) is not None for advice in recommendations(groups).values())
    return f"The data support a price change in {supported or 'none'} of {counted(len(groups), 'group')}."


def brief_headings(advised: bool) -> list[str]:
    return ["supported", "gain", "90% interval", "changes"] if advised else ["periods", "predicted"]


def in_brief(result: Answer | Advice) -> list[str]:
    """A group's cells. Only the list to act on has its gain shown."""
    if isinstance(result, Answer):
        return [f"{result.periods:,}", amount(result.value)]
    if (gain := safe_gain(result)) is None:
        return ["no", "", "", "none"]
    support, changes = (
        "yes" if result.uplift.supported else "cautious",
        f"{count_changes(result)} of {len(result.answer.items)}",
    )
    return [support, percent(gain.expected), span(gain.lower, gain.upper, "+z.1%"), changes]
