"""The price lists of a page, each with the rows to show and the items that get charts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from pbexp.advice.advice import Advice
from pbexp.advice.explanation import Explanation, ItemExplanation
from pbexp.advice.uplift import Gain
from pbexp.analysis.outcome import Analysis, Groups
from pbexp.render.foremost import foremost
from pbexp.render.price_list import PriceRow, Trade, list_gain, price_spec, totals_of

MOST_PICTURED = 1000  # items in all the groups together, which keeps a page under about 5 MB
LONGEST_PLAIN = 20  # items; a longer list can be searched and sorted
MOST_SIDE_BY_SIDE = 6  # lists

# Notes that whoever acts on the list should read. All the others are for the analyst.
FOR_THE_MANAGER = ("hedged", "still_a_loss", "stores_added", "prices_kept")


@dataclass(frozen=True, eq=False)
class ListOnPage:
    """The advice for one group, which is the page's `number`th. The `title` is blank if there are no groups."""

    number: int
    title: str
    advice: Advice
    why: Explanation
    most_pictured: int

    @cached_property
    def rows(self) -> list[PriceRow]:
        return foremost(self.advice)

    @cached_property
    def pictured(self) -> dict[int, ItemExplanation]:
        """By their places in the list: all the items that are explained, or those with the most revenue."""
        answer = self.advice.answer
        places, revenues = {item: j for j, item in enumerate(answer.items)}, answer.units * answer.prices
        explained = {places[item.name]: item for item in self.why.items}
        return {j: explained[j] for j in sorted(explained, key=lambda j: -revenues[j])[: self.most_pictured]}

    @cached_property
    def pictured_rows(self) -> list[PriceRow]:
        return [row for row in self.rows if row.place in self.pictured]

    @cached_property
    def spec(self) -> str:
        return price_spec(self.advice)

    @cached_property
    def totals(self) -> tuple[Trade, Trade]:
        return totals_of(self.rows)

    @property
    def gain(self) -> Gain | None:
        return list_gain(self.advice)

    @property
    def is_long(self) -> bool:
        return len(self.rows) > LONGEST_PLAIN

    @property
    def notes(self) -> list[str]:
        """For the manager."""
        return list(dict.fromkeys(each.message for each in self.advice.answer.findings if each.code in FOR_THE_MANAGER))


def lists_of(groups: Groups, by: str | None) -> dict[str, ListOnPage]:
    """Of the groups that have advice."""
    most = max(MOST_PICTURED // sum(isinstance(each, Analysis) for each in groups.values()), 1)
    return {
        name: ListOnPage(number, f"{by} {name}" if by else "", each.recommendation, each.explanation, most)
        for number, (name, each) in enumerate(groups.items(), start=1)
        if isinstance(each, Analysis) and each.recommendation and each.explanation
    }


def side_by_side(lists: Mapping[str, ListOnPage]) -> list[list[PriceRow]]:
    """Each item's row in each list, if there are a few short lists of the same items."""
    by_item = [{row.item: row for row in each.rows} for each in lists.values()]
    if not 1 < len(lists) <= MOST_SIDE_BY_SIDE or any(each.is_long for each in lists.values()):
        return []
    if any(rows.keys() != by_item[0].keys() for rows in by_item):
        return []
    return [[rows[item] for rows in by_item] for item in by_item[0]]
