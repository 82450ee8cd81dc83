"""How much money a warning puts at stake, so that those with the most are told first.

It is the revenue of the items that the warning names, or else of all, times the share of that which it concerns. A
warning concerns all of it unless it is of one of the three kinds below. A question comes before all others.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from pbexp.findings.finding import Finding
from pbexp.findings.wording.reading import UNSETTLED

# Some rows or periods were left out or mended. These concern that share of the sales.
OF_SOME_SALES = frozenset(
    {
        *("unmatched_rows", "carried_forward", "rows_not_joined", "faulty_cells", "idle_cells", "short_rows"),
        *("unlabelled_rows", "repeats_added", "repeats_dropped", "failed_rows", "part_period_left_out"),
        *("absent_as_zero", "absent_as_gap", "incomplete_periods", "total_left_out", "limits_unused"),
        *("price_left_out", "sales_left_out", "sold_out", "outage", "clearance", "part_period"),
    }
)
# A change of price is less sure or less fitting than it looks. These concern the size of that change.
OF_THE_CHANGE = frozenset(
    {
        *("extrapolated", "uneven_prices", "priced_together", "price_follows", "sell_outs", "not_tried"),
        *("demand_shifted", "demand_stepped", "stretch_carries", "no_category", "cut_short"),
        *(
            "ending_broken",
            "order_reversed",
            "rules_move_fixed",
            "rules_move_aside",
            "zones_reversed",
            "rules_leave_range",
            "rules_part_tied",
        ),
        *("at_edge", "unfamiliar_prices", "local_optimum", "local_samples"),
    }
)
# An item is left as it is. These concern the gain that is passed up.
OF_A_KEPT_PRICE = frozenset(
    {
        *(
            "price_held",
            "off_sale",
            "never_sold",
            "rising_demand",
            "held_for_rising_demand",
            "block_failed",
            "blocks_doubted",
        ),
        *("item_without_sales", "open_prices", "ended_without_cost"),
    }
)
# Nothing can be advised, for the whole list or for some items, until the user has answered.
QUESTIONS = frozenset({*UNSETTLED, "current_doubtful", "current_doubtful_in_zones", "no_today", "no_today_in_zones"})
PASSED_UP = 0.02  # of an item's revenue: about what new prices gain


@dataclass(frozen=True)
class Stakes:
    """Each item's revenue a period and the relative change of its price, from so many `periods` of sales.

    Without `revenues`, every warning is taken to be about the whole shop.
    """

    periods: int
    revenues: Mapping[str, float] = field(default_factory=dict)
    changes: Mapping[str, float] = field(default_factory=dict)

    def of(self, finding: Finding) -> float:
        revenue, changed = self._whole
        if finding.code in QUESTIONS:
            return math.inf
        if self.revenues and (items := finding.among or finding.items):
            revenue, changed = self._totals(items)
        if finding.code in OF_THE_CHANGE:
            return changed
        if finding.code in OF_A_KEPT_PRICE:
            return PASSED_UP * revenue
        return revenue * self._share_of_sales(finding) if finding.code in OF_SOME_SALES else revenue

    def _totals(self, items: tuple[str, ...]) -> tuple[float, float]:
        """Their revenue, and what their changes of price come to."""
        revenues = {item: self.revenues.get(item, 0.0) for item in items}
        changed = sum(revenue * abs(self.changes.get(item, 0.0)) for item, revenue in revenues.items())
        return sum(revenues.values()), changed

    @cached_property
    def _whole(self) -> tuple[float, float]:
        return self._totals(tuple(self.revenues)) if self.revenues else (1.0, PASSED_UP)

    def _share_of_sales(self, finding: Finding) -> float:
        figures = finding.figures
        count = figures.get("count", figures.get("others", 0) + 1)
        if figures.get("total"):
            return float(count / figures["total"])
        if finding.periods:
            return min(len(finding.periods) / self.periods, 1.0)
        return float(min(count / (self.periods * max(len(self.revenues), 1)), 1.0))
