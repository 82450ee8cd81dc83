"""What the terminal, the workbook and the report all say about a recommendation."""

from dataclasses import dataclass

import numpy as np

from pbexp.advice.advice import Advice
from pbexp.advice.answer import Answer
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.common.errors import counted
from pbexp.render.text import amount, decimals_for, number

ONLY_A_GUESS = "The prices below are a best guess, not advice to act on."
CENTS = 2
HAIR = 1e-9  # a smaller share of a price is an error of arithmetic


@dataclass(frozen=True)
class PriceRow:
    """One item. `lower` and `upper` are its bounds, and what is not known is NaN."""

    item: str
    current: float
    price: float
    lower: float
    upper: float
    units: float
    cost: float
    elasticity: float
    elasticity_lower: float
    elasticity_upper: float

    @property
    def change(self) -> float:
        change = self.price / self.current - 1
        return 0.0 if abs(change) < HAIR else change


def price_rows(advice: Advice) -> list[PriceRow]:
    answer = advice.answer
    prices = (advice.current_prices, answer.prices, answer.lower, answer.upper)
    elasticities = (answer.elasticities, advice.elasticity_lower, advice.elasticity_upper)
    unknown = np.full(len(answer.items), np.nan)
    table = [unknown if each is None else each for each in (*prices, answer.units, answer.costs, *elasticities)]
    return [PriceRow(item, *row) for item, row in zip(answer.items, np.transpose(table).tolist(), strict=True)]


def price_decimals(advice: Advice) -> int:
    """Enough to show shelf prices exactly. Prices with more decimals than a shelf has are shown to three digits."""
    prices = advice.answer.prices
    if advice.current_prices is not None:
        prices = np.concatenate([prices, advice.current_prices])
    readable = decimals_for(prices)
    for decimals in range(min(readable, CENTS), max(readable, CENTS) + 2):
        if np.allclose(prices.round(decimals), prices, rtol=HAIR, atol=0):
            return decimals
    return readable


def count_changes(advice: Advice) -> int:
    return sum(row.change != 0 for row in price_rows(advice))


def recommendations(groups: Groups) -> dict[str, Advice]:
    """Of the groups that have one."""
    return {
        name: each.recommendation for name, each in groups.items() if isinstance(each, Analysis) and each.recommendation
    }


def overall_verdict(groups: Groups) -> str:
    supported = sum(advice.uplift.supported for advice in recommendations(groups).values())
    return f"The data support a price change in {supported or 'none'} of {counted(len(groups), 'group')}."


def brief_headings(advised: bool) -> list[str]:
    return ["supported", "gain", "90% interval", "changes"] if advised else ["periods", "predicted"]


def in_brief(result: Answer | Advice) -> list[str]:
    """A group's cells in an overview."""
    if isinstance(result, Answer):
        return [f"{result.periods:,}", amount(result.value)]
    gain, changes = result.uplift, f"{count_changes(result)} of {len(result.answer.items)}"
    return ["yes" if gain.supported else "no", percent(gain.expected), span(gain.lower, gain.upper, "+z.1%"), changes]


def percent(change: float) -> str:
    return number(change, "+z.1%")


def span(lower: float, upper: float, spec: str) -> str:
    low, high = number(lower, spec), number(upper, spec)
    return low if low == high else f"{low} to {high}"
