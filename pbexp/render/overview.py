"""Many groups, one line each."""

from collections.abc import Collection

from pbexp.advice.advice import Advice
from pbexp.advice.answer import AnswerRecord
from pbexp.advice.money import Money
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.common.errors import counted
from pbexp.render.price_list import count_changes, list_gain, percent, safe_gain, span
from pbexp.render.sentences import gain_in_money
from pbexp.render.text import amount, signed_amount


def recommendations(groups: Groups) -> dict[str, Advice]:
    """Of the groups that have one."""
    return {
        name: each.recommendation for name, each in groups.items() if isinstance(each, Analysis) and each.recommendation
    }


def overall_verdict(groups: Groups) -> str:
    supported = sum(safe_gain(advice) is not None for advice in recommendations(groups).values())
    return f"The data support a price change in {supported or 'none'} of {counted(len(groups), 'group')}."


def money_of_all(groups: Groups) -> Money | None:
    """None unless all count the same thing over the same period."""
    advised = recommendations(groups).values()
    amounts = [advice.money for advice in advised if advice.money]
    is_alike = len({each.period for each in amounts}) == len({advice.answer.objective for advice in advised}) == 1
    return Money.together(amounts) if is_alike else None


def overall_money(groups: Groups) -> str:
    advised = list(recommendations(groups).values())
    if (money := money_of_all(groups)) is None or not any(map(list_gain, advised)):
        return ""
    return f"In all, expect {gain_in_money(money, advised[0].answer.objective)}"


def shared_remarks(advised: Collection[Advice]) -> list[str]:
    """Those that all of several groups have."""
    first, *others = [advice.remarks.splitlines() for advice in advised] or [[]]
    return [remark for remark in first if others and all(remark in each for each in others)]


def brief_headings(advised: bool) -> list[str]:
    return ["supported", "gain", "90% interval", "in money", "changes"] if advised else ["periods", "predicted"]


def in_brief(result: AnswerRecord | Advice) -> list[str]:
    """A group's cells. Only the list to act on has its gain shown."""
    if isinstance(result, AnswerRecord):
        return [f"{result.periods:,}", amount(result.value)]
    if (gain := list_gain(result)) is None:
        return ["no", "", "", "", "none"]
    support = "yes" if result.uplift.supported else "cautious" if result.safe else "no, but a rule"
    money = signed_amount(result.money.gain, result.money.today) if result.money else ""
    changes = f"{count_changes(result)} of {len(result.answer.items)}"
    return [support, percent(gain.expected), span(gain.lower, gain.upper, "+z.1%"), money, changes]
