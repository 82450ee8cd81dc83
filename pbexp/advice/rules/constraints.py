"""The rules and the defaults together, on one shelf."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pbexp.advice.rules.clauses import FARTHEST, Bound, Clause, Keep, Link, MostChanges, OnGrid, ends, space_of, those
from pbexp.advice.rules.conflict import refusal
from pbexp.advice.rules.defaults import narrowed, usual_range, with_ties
from pbexp.advice.rules.grid import Grid, decimals_in
from pbexp.advice.rules.keep import KeptTotal
from pbexp.advice.rules.nearest import is_possible, nearest
from pbexp.advice.rules.shelf import Shelf
from pbexp.advice.rules.space import Space
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import PbexpError

CENTS = 2
DIGITS = 7  # the significant digits of a price that is not rounded


@dataclass(frozen=True, eq=False)
class Constraints:
    """`lower` and `upper` are each item's range, before rounding and the rules between items narrow it to `space`.

    Items with the same number in `groups` keep their ratio; the number is that of the cheapest.
    """

    shelf: Shelf
    clauses: tuple[Clause, ...]
    tax: Floats
    lower: Floats
    upper: Floats
    groups: Ints
    space: Space

    @cached_property
    def keeps(self) -> tuple[KeptTotal, ...]:
        shelf = self.shelf
        return tuple(KeptTotal(clause, shelf.current, self.tax, shelf.own) for clause in those(Keep, self.clauses))

    @property
    def entangled(self) -> bool:
        """Whether a rule of the user's involves several items."""
        return bool(those(Link, self.clauses) or self.keeps or self.space.most_changes is not None)

    def margins(self, prices: Floats) -> Floats:
        """What a unit earns: its price without tax, less any cost."""
        return prices / (1 + self.tax) - (0.0 if self.shelf.costs is None else self.shelf.costs)

    def nearest(self, prices: Floats) -> Floats:
        """The nearest prices that obey all rules but --keep, for one set of prices or each of a stack."""
        space, stack = self.space, np.atleast_2d(prices)
        if len(space.floors):
            together = self.groups[:, None] == self.groups
            leading = space.rounded((stack / space.current) @ together / together.sum(axis=0) * space.current)
            stack = np.where(together.sum(axis=0) > 1, (leading / space.current)[:, self.groups] * space.current, stack)
        found = space.rounded(stack)
        if not those(Link, self.clauses):
            found = space.raised(found)
        for row in np.flatnonzero(~space.allows(found)):
            if (mended := nearest(space, stack[row])) is None:
                raise PbexpError(
                    "The solver found no prices that obey the rules. "
                    f"Leave out {option('max_changes')} or a {option('rules')}."
                )
            found[row] = mended
        return found.reshape(np.shape(prices))

    def under(self, clauses: Sequence[Clause], lists: Floats | None = None) -> "Constraints":
        """With only some of the clauses, and a default range that holds this one and any further `lists`."""
        held = np.vstack([*usual_range(self.shelf), self.lower, self.upper, *(() if lists is None else lists)])
        usual = held.min(axis=0), held.max(axis=0)
        decimals = None if self.shelf.decimals is None else max(self.shelf.decimals, self.space.grid.decimals)
        return _constrain(replace(self.shelf, decimals=decimals), tuple(clauses), self.tax, self.space.may_stay, usual)


def constrain(shelf: Shelf, clauses: tuple[Clause, ...], tax: Floats) -> Constraints:
    """Raises InputError if the clauses cannot all hold."""
    may_stay = np.full(len(shelf.items), bool(those(MostChanges, clauses)))
    may_stay[[bound.item for bound in those(Bound, clauses) if bound.holds]] = True
    if shelf.aside is not None:
        may_stay |= shelf.aside
    if not those(OnGrid, clauses):
        may_stay |= shelf.fixed | (shelf.decimals is None)
    decimals = _decimals(shelf, clauses)
    clauses = tuple(_with_slack(clause, decimals, shelf.decimals is None) for clause in clauses)
    return _constrain(shelf, clauses, tax, may_stay, usual_range(shelf))


def _constrain(
    shelf: Shelf, clauses: tuple[Clause, ...], tax: Floats, may_stay: Bools, usual: tuple[Floats, Floats]
) -> Constraints:
    grid, loose = _loose(shelf, clauses, may_stay)
    tied, leaders = with_ties(shelf, loose, lambda ties: space_of([*clauses, *ties], shelf.current, may_stay, grid))

    bounds, m = those(Bound, clauses), len(shelf.items)
    given_low, given_high = ends((bound for bound in bounds if bound.replaces_default), m)
    low, high = np.where(np.isnan(given_low), usual[0], given_low), np.where(np.isnan(given_high), usual[1], given_high)
    low, high = (np.clip(end, shelf.order_low, shelf.order_high) for end in (low, high))
    least, most = ends(bounds, m)
    low, high = (np.fmin(np.fmax(end, least), most) for end in (low, high))
    space = narrowed(tied, shelf.fixed, low, high)
    lower = np.where(shelf.fixed, space.low, np.minimum(np.maximum(low, shelf.current / FARTHEST), space.low))
    upper = np.where(shelf.fixed, space.high, np.maximum(high, space.high))
    return Constraints(shelf, clauses, tax, lower, upper, leaders, space)


def _loose(shelf: Shelf, clauses: tuple[Clause, ...], may_stay: Bools) -> tuple[Grid, Space]:
    """What the clauses alone allow. A file's whole prices give way to cents if they must."""
    least = _decimals(shelf, clauses)
    for decimals in range(least, max(least, CENTS) + 1):
        space = space_of(clauses, shelf.current, may_stay, grid := Grid.of_decimals(decimals))
        if space and is_possible(space):
            return grid, space
    if not those(OnGrid, clauses) and shelf.decimals is not None:
        clauses = (OnGrid(None, f"prices with {decimals} decimals ({option('step')} allows others)", grid), *clauses)
    fine = Grid.of_decimals(max(decimals, _finest(shelf)))
    raise refusal(clauses, lambda some: is_possible(space_of(some, shelf.current, may_stay, fine)))


def _finest(shelf: Shelf) -> int:
    return max(DIGITS - 1 - int(np.floor(np.log10(shelf.current.min()))), CENTS)


def _decimals(shelf: Shelf, clauses: Sequence[Clause]) -> int:
    """Those of the file, unless a rule asks for more."""
    amounts = [link.relation.amount for link in those(Link, clauses) if link.relation.sign == "="]
    asked = [min(decimals_in(amount), _finest(shelf)) for amount in amounts]
    asked += [clause.grid.decimals for clause in those(OnGrid, clauses)]
    return max([_finest(shelf) if shelf.decimals is None else shelf.decimals, *asked])


def _with_slack(clause: Clause, decimals: int, unrounded: bool) -> Clause:
    """An equality holds to the last decimal printed, and exactly where it can."""
    if isinstance(clause, Link) and clause.relation.sign == "=" and (unrounded or clause.relation.factor != 1):
        return replace(clause, slack=10.0**-decimals / 2)
    return clause
