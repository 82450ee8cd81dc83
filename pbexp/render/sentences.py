"""What the terminal, the workbook and the report all say about a recommendation, besides its verdict."""

import math
from collections.abc import Sequence

from pbexp.advice.advice import Advice
from pbexp.advice.money import Money
from pbexp.common.errors import counted, listing
from pbexp.render.price_list import (
    DOUBT_MARK,
    LIMIT_MARK,
    PriceRow,
    has_other_guess,
    list_gain,
    percent,
    safe_gain,
    span,
)
from pbexp.render.text import amount, signed_amount

KEEP_PRICES = "Keep the current prices. The best guess beside them is not advice to act on."
ACT_ON_NEW = "Act on the new prices. The best guess beside them is not supported."
ONLY_A_LIMIT = f"{LIMIT_MARK} A limit ends it, and not the data."
NOT_CONFIRMED = f"{DOUBT_MARK} The file does not settle today's price."
TRADE_OFF = "The best prices at each level of volume. These are best guesses, and not checked for support."
FEW_OFFERS = 0.005  # a smaller share of the units is not worth a sentence


def gain_in_brief(advice: Advice) -> str:
    if (gain := safe_gain(advice)) is None:
        return "change not supported"
    change = "change" if advice.uplift.supported else "cautious change"
    interval = span(gain.lower, gain.upper, "+z.1%")
    return f"{change} supported, {advice.answer.objective} {percent(gain.expected)} ({interval})"


def what_to_do(advice: Advice) -> str:
    """Which list to act on, where there are two."""
    if not has_other_guess(advice):
        return ""
    return ACT_ON_NEW if list_gain(advice) else KEEP_PRICES


def in_money(advice: Advice) -> str:
    """The gain in an ordinary period and over the last year, what is assumed of offers, and what given costs do."""
    if (money := advice.money) is None:
        return ""
    if list_gain(advice):
        outlook = f"That is {gain_in_money(money, advice.answer.objective)}"
    else:
        outlook = f"Today's {advice.answer.objective} is {amount(money.today)} {ordinary_period(money)}."
    return f"{outlook} {about_costs(money)}".strip()


def gain_in_money(money: Money, objective: str) -> str:
    gain, lower, upper = (signed_amount(each, money.today) for each in (money.gain, money.lower, money.upper))
    period = f"{gain} {ordinary_period(money)} ({lower} to {upper}), on {amount(money.today)}."
    return f"{period} {_over_the_year(money, objective)} {about_offers(money)}".strip()


def ordinary_period(money: Money) -> str:
    """As in "+500 a week"."""
    period = f"{'an' if money.period == 'hour' else 'a'} {money.period}"
    return f"in {period} without offers" if money.offer_share >= FEW_OFFERS else period


def last_year(money: Money) -> str:
    """As in "over the last year"."""
    return "the last year" if money.is_whole_year else f"the file's {counted(money.periods, money.period)}"


def _over_the_year(money: Money, objective: str) -> str:
    gain, earned = signed_amount(money.year_gain, money.last_year), amount(money.last_year)
    share = f"{percent(money.year_gain / money.last_year)} of" if money.last_year > 0 else "against"
    return f"Over {last_year(money)} it would have been {gain}, or {share} the {earned} in {objective} really made."


def about_offers(money: Money) -> str:
    if money.offer_share < FEW_OFFERS:
        return ""
    return f"Offers sold {money.offer_share:.0%} of the units, and are assumed to go on at the same times and prices."


def about_costs(money: Money) -> str:
    if (before := money.today_at_file_costs) is None:
        return ""
    change = f" ({percent((money.today - before) / abs(before))})" if before else ""
    way = "raise" if money.today > before else "lower"
    amounts = f"from {amount(before)} to {amount(money.today)} {ordinary_period(money)}"
    return f"Against the file's costs, those given {way} today's profit {amounts}{change}."


def promise(advice: Advice) -> str:
    """What the floors and ceilings stand for."""
    if (bounds := advice.bounds) is None:
        return ""
    baseline = "today's" if advice.uplift.baseline == "current" else "the average past prices"
    revenue = " revenue" if advice.answer.objective == "revenue" else ""
    size = _rounded_down(bounds.at_least)
    if size == 0:
        outcome = f"earn at least as much{revenue} as {baseline}"
    elif size > 0:
        outcome = f"earn at least {100 * size:g}% more{revenue} than {baseline}"
    else:
        outcome = f"lose at most {-100 * size:g}%{revenue and ' of revenue'} against {baseline}"
    return f"Any prices within these bounds should {outcome} ({100 * bounds.probability:g}% sure)."


def _rounded_down(share: float) -> float:
    """To a tenth of a point, so that the words never promise more than the number does."""
    return math.floor(round(1000 * share, 6)) / 1000


def about_marks(rows: Sequence[PriceRow]) -> str:
    """The marks that these rows have."""
    marks = {
        ONLY_A_LIMIT: any(row.floor_is_limit or row.ceiling_is_limit for row in rows),
        NOT_CONFIRMED: any(row.is_doubtful for row in rows),
    }
    return " ".join(meaning for meaning, is_used in marks.items() if is_used)


def about_no_room(rows: Sequence[PriceRow]) -> list[str]:
    """For the items whose floor is their ceiling, unless their reason says why."""
    items: dict[str, list[str]] = {}
    for row in rows:
        if row.no_room and row.no_room not in row.reason:
            items.setdefault(row.no_room, []).append(row.name or row.item)
    return [f"No room for {listing(names, 4)}: {why}." for why, names in items.items()]
