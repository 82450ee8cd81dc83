"""The rows of a long price list that matter most."""

from pbexp.advice.advice import Advice
from pbexp.common.errors import counted
from pbexp.render.price_list import PriceRow, count_changes, list_gain, price_rows

LONGEST_WHOLE = 50  # items; a longer list is put in order of importance, and may be cut


def foremost(advice: Advice, count: int | None = None) -> list[PriceRow]:
    """So many of a long list, or all. A short one stays whole, and in its own order."""
    rows = price_rows(advice)
    if len(rows) <= LONGEST_WHOLE:
        return rows
    revenues = (advice.answer.units * advice.answer.prices).tolist()

    def importance(row: PriceRow) -> tuple[float, float, float]:
        """A change matters by its size times the item's revenue. Those to act on come before the best guess's."""
        revenue = revenues[row.place]
        return round(revenue * abs(row.change), 9), round(revenue * abs(row.best_change), 9), revenue

    return sorted(rows, key=importance, reverse=True)[:count]


def shown_of(advice: Advice, shown: list[PriceRow]) -> str:
    """How much of the list is shown, if not all."""
    count, total = len(shown), len(advice.answer.items)
    if count == total:
        return ""
    changing = f", of which {count_changes(advice):,} change" if list_gain(advice) else ""
    return f"These {count} matter most among the {counted(total, 'price')}{changing}."
