"""One plain reason for each price of the list to act on: its own demand, its effect on others, or a rule or limit.

A reason names no option, since it is written for whoever must defend the price.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.rules import Constraints
from pbexp.advice.rules.clauses import Bound, Link, MostChanges, OnGrid, those
from pbexp.advice.rules.defaults import REACH
from pbexp.advice.rules.keep import SLACK
from pbexp.advice.rules.space import Floors
from pbexp.common.arrays import Bools, Floats

UP, DOWN = 1, -1
HAIR = 1e-7  # of a price: less than any step of a shelf, and more than an error of arithmetic
NUDGE = 0.01  # the least share by which a price is moved, to see what a further change would do
NOT_SURE = "no change is sure enough to pay"


def reasons_for(market: Market, prices: Floats) -> tuple[str, ...]:
    """For one block's list to act on."""
    reasoning = _Reasoning(market, prices)
    return tuple(reasoning.about(item) for item in range(len(prices)))


def limit_reached(constraints: Constraints, prices: Floats, item: int, direction: int) -> str:
    """What keeps one of these prices from going UP or DOWN, as in "held at the highest price ever charged", or ''."""
    space, shelf = constraints.space, constraints.shelf
    further = _stepped(constraints, prices, direction, HAIR, constraints.groups == constraints.groups[item])
    if rule := _rule_against(constraints, further, item):
        return rule
    if space.low[item] <= further[item] <= space.high[item]:
        return ""
    if not shelf.seen_low[item] <= further[item] <= shelf.seen_high[item]:
        return f"at the {'highest' if direction == UP else 'lowest'} price ever charged"
    if abs(further[item] / shelf.current[item] - 1) > REACH:
        return f"at the usual limit of {REACH:.0%} at a time"
    return "by the limits of a related item"


def _stepped(constraints: Constraints, prices: Floats, direction: int, share: float, moved: Bools) -> Floats:
    """With the `moved` prices at the next shelf price that is at least a `share` away, if there is one."""
    space = constraints.space
    further = space.up(prices * (1 + share)) if direction == UP else space.down(prices * (1 - share))
    return np.where(moved & (further > 0), further, prices)


def _rule_against(constraints: Constraints, prices: Floats, item: int) -> str:
    """The first of the user's rules on this item that these prices break, or ''."""
    shelf = constraints.shelf
    for bound in those(Bound, constraints.clauses):
        if bound.item == item and (prices[item] < bound.low * (1 - HAIR) or prices[item] > bound.high * (1 + HAIR)):
            return f"at {bound.plain}"
    for link in those(Link, constraints.clauses):
        if item in (link.relation.left, link.relation.right) and Floors.of(link.floors()).broken(prices).any():
            return f"by {link.plain}"
    in_order = (prices >= shelf.order_low * (1 - HAIR)) & (prices <= shelf.order_high * (1 + HAIR))
    return "" if in_order[item] else "by the order of the zones' prices"


@dataclass(frozen=True, eq=False)
class _Reasoning:
    """Each price is judged with the others as they are on the list. Items that are priced together move together."""

    market: Market
    prices: Floats

    def about(self, item: int) -> str:
        if self._changed[item]:
            return self._why_changed(item, UP if self.prices[item] > self._undone[item, item] else DOWN)
        return self._why_not_priced(item) or self._why_kept(item)

    def _why_changed(self, item: int, direction: int) -> str:
        constraints, undone = self.market.constraints, self._undone[item]
        if self._effects[item].sum() > 0 and not constraints.shelf.fixed[item]:
            cause, limit = self._cause(item, direction), self._obstacle(item, direction)
            return f"{cause}; held {limit}" if limit else cause
        if rule := _rule_against(constraints, undone, item) or self._whole_rule_against(undone):
            return f"set {rule}"
        if not np.isclose(constraints.space.rounded(undone)[item], undone[item]):
            grids = (f"set by {grid.plain}" for grid in those(OnGrid, constraints.clauses) if grid.plain)
            return next(grids, "moved to the nearest price that the rules allow")
        return "offsets the risk of the other changes"

    def _cause(self, item: int, direction: int) -> str:
        """Of a change that adds to the earnings of the list."""
        together, effects = self._together[item], self._effects[item]
        if effects[together].sum() <= 0:
            other = self._name(int(np.where(together, -np.inf, effects).argmax()))
            return f"moves customers to {other}" if direction == UP else f"brings more sales of {other}"
        if direction == DOWN:
            return "sells enough more to pay for the cut"
        takes_more = self._units[item] * self.prices[item] > self._units_undone[item, item] * self._undone[item, item]
        return "few customers leave" if takes_more else "the higher margin outweighs the lost sales"

    def _why_not_priced(self, item: int) -> str:
        constraints, standing = self.market.constraints, self.market.standing
        shelf = constraints.shelf
        causes = {
            "not among the items being priced": shelf.aside is not None and shelf.aside[item],
            "held as asked": any(each.item == item and each.holds for each in those(Bound, constraints.clauses)),
            "not on sale now": not standing.on_sale[item],
            "never sold": not standing.ever_sold[item],
            "only one price was ever charged": not standing.varying[item],
            "kept until its current price and cost are confirmed": self.market.unsettled[item],
            "kept, since its sales seem to rise with its price": self.market.rising[item],
            "the sales cannot show what another price does": shelf.fixed[item],
        }
        return next((cause for cause, applies in causes.items() if applies), "")

    def _why_kept(self, item: int) -> str:
        if not self._changed.any():
            return NOT_SURE
        for direction, change in ((UP, "rise"), (DOWN, "cut")):
            if self._nudge_gains[direction][item] > 0:
                limit = self._obstacle(item, direction)
                return f"a {change} is stopped {limit}" if limit else NOT_SURE
        return "no nearby price earns more"

    def _obstacle(self, item: int, direction: int) -> str:
        """The rule or limit in the way of a further step that would pay, or ''."""
        if self._nudge_gains[direction][item] <= 0:
            return ""
        limit = limit_reached(self.market.constraints, self.prices, item, direction)
        return limit or self._whole_rule_against(self._nudged[direction][item])

    def _whole_rule_against(self, prices: Floats) -> str:
        """A rule on the whole list that these prices break, or ''."""
        constraints = self.market.constraints
        for most in those(MostChanges, constraints.clauses):
            if constraints.space.changed(prices).sum() > most.count:
                return f"by {most.plain}"
        for keep in constraints.keeps:
            if keep.slack(prices[None], self.market.today.units)[0] < -SLACK:
                return f"by {keep.clause.plain}"
        return ""

    def _name(self, item: int) -> str:
        shelf, names = self.market.constraints.shelf, self.market.model.sales.names
        if not shelf.own[item]:
            return "other items"
        return names[item] if names and len(names) == len(shelf.items) and names[item] else shelf.items[item]

    @cached_property
    def _changed(self) -> Bools:
        return self.market.constraints.space.changed(self.prices)

    @cached_property
    def _together(self) -> Bools:
        groups = self.market.constraints.groups
        return groups[:, None] == groups

    @cached_property
    def _undone(self) -> Floats:
        """For each item, the list with that item back at its current price."""
        return np.where(self._together, self.market.constraints.shelf.current, self.prices)

    @cached_property
    def _units(self) -> Floats:
        return self.market.today.units(self.prices)

    @cached_property
    def _units_undone(self) -> Floats:
        return self.market.today.units(self._undone)

    @cached_property
    def _effects(self) -> Floats:
        """Row j is what item j's change adds to each item's earnings."""
        margins = self.market.constraints.margins
        return self._units * margins(self.prices) - self._units_undone * margins(self._undone)

    @cached_property
    def _nudged(self) -> dict[int, Floats]:
        """For each direction and item, the list with that item's price a small step further."""
        constraints = self.market.constraints
        return {way: _stepped(constraints, self.prices, way, NUDGE, self._together) for way in (UP, DOWN)}

    @cached_property
    def _nudge_gains(self) -> dict[int, Floats]:
        listed = self.market.earnings(self.prices)
        return {way: self.market.earnings(lists) - listed for way, lists in self._nudged.items()}
