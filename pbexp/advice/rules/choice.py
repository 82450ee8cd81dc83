"""The best prices that obey all the rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pbexp.advice.rules.clauses import Bound, Clause, Keep, OnGrid, ends, those
from pbexp.advice.rules.conflict import refusal
from pbexp.advice.rules.constraints import Constraints
from pbexp.advice.rules.defaults import REACH, usual_range
from pbexp.advice.rules.goal import Goal, Risk
from pbexp.advice.rules.keep import Units
from pbexp.advice.rules.search import search
from pbexp.common.arrays import Floats
from pbexp.findings import Finding

STRETCH = 2.0  # the most by which the default range gives way to --keep, as a factor
RELUCTANCE = 3.0  # a price 1% beyond the range counts as a loss of 3% of all revenue, more than it could gain


@dataclass(frozen=True, eq=False)
class Choice:
    """`optimality` is "global" if every allowed set of prices was tried. `notes` say where a default gave way.

    `constraints` are those given, unless --keep needed a wider range.
    """

    prices: Floats
    optimality: Literal["global", "local"]
    notes: tuple[Finding, ...]
    constraints: Constraints


def choose(constraints: Constraints, units: Units, start: Floats, risk: Risk | None = None) -> Choice:
    """`start` is the best within `lower`, `upper` and the ties. Raises InputError if --keep cannot hold."""
    goal, shelf = Goal.of(constraints, units, risk), constraints.shelf
    if shelf.decimals is None and not constraints.entangled and not those(OnGrid, constraints.clauses):
        prices = np.clip(start, constraints.lower, constraints.upper)
        proved = bool((constraints.lower == constraints.upper).all())
    else:
        prices, proved = search(goal, start)
    if not goal.is_met(prices):
        goal, prices, proved = _further_afield(goal, start)
    return Choice(prices, "global" if proved else "local", tuple(_notes(goal.constraints, prices)), goal.constraints)


def _further_afield(goal: Goal, start: Floats) -> tuple[Goal, Floats, bool]:
    """The default range gives way to --keep, and if that is not enough, so does the order of the zones.

    It grows only as far as the nearest list that obeys. More room would be used for profit, far from any evidence.
    """
    constraints = goal.constraints
    unordered = replace(constraints, shelf=replace(constraints.shelf, order_low=0.0, order_high=np.inf))

    def can_hold(some: list[Clause]) -> bool:
        return _nearest_that_keeps(replace(goal, constraints=unordered), some, start) is not None

    is_ordered = np.any(constraints.shelf.order_low) or np.isfinite(constraints.shelf.order_high).any()
    for narrow in (constraints, unordered) if is_ordered else (constraints,):
        if (needed := _nearest_that_keeps(replace(goal, constraints=narrow), constraints.clauses, start)) is not None:
            wider = replace(goal, constraints=narrow.under(constraints.clauses, needed[None]))
            prices, proved = search(wider, needed)
            return wider, wider.best(np.array([prices, needed])), proved
    raise refusal(constraints.clauses, can_hold, tries=20)


def _nearest_that_keeps(goal: Goal, clauses: Sequence[Clause], start: Floats) -> Floats | None:
    """A list that obeys these clauses and leaves the range least, if one is found.

    Only cuts are trusted to bring units. Far enough out, a model may gain more from a rise than the item loses.
    """
    constraints, keeps = goal.constraints, those(Keep, clauses)
    lower, upper = constraints.lower, constraints.upper
    may_cut = any(keep.what == "revenue" or (keep.what == "units") == (keep.sign == ">=") for keep in keeps)
    may_rise = any(keep.what == "revenue" or (keep.what == "units") != (keep.sign == ">=") for keep in keeps)
    widest = constraints.under(clauses, np.array([lower / STRETCH**may_cut, upper * STRETCH**may_rise]))

    def excursion(prices: Floats) -> Floats:
        return RELUCTANCE * abs(goal.revenue) * np.abs(np.log(prices / prices.clip(lower, upper))).sum(axis=1)

    today = widest.nearest(constraints.shelf.current)
    if (wide := replace(goal, constraints=widest, risk=excursion)).is_met(today):
        return today
    for each in (wide, replace(wide, risk=None)):
        if wide.is_met(found := search(each, start)[0]):
            return found
    return None


def _notes(constraints: Constraints, prices: Floats) -> Iterator[Finding]:
    shelf, (low, high) = constraints.shelf, usual_range(constraints.shelf)
    given_low, given_high = ends((it for it in those(Bound, constraints.clauses) if it.replaces_default), len(prices))
    beyond = (np.isnan(given_low) & (prices < low * (1 - 1e-6))) | (np.isnan(given_high) & (prices > high * (1 + 1e-6)))
    moved = shelf.fixed & constraints.space.changed(prices)
    aside = np.zeros_like(moved) if shelf.aside is None else shelf.aside
    for code, which in (("rules_move_fixed", moved & ~aside), ("rules_move_aside", moved & aside)):
        if which.any():
            yield Finding(code, shelf.names(which))
    if (beyond := beyond & ~shelf.fixed).any():
        yield Finding("rules_leave_range", shelf.names(beyond), figures={"reach": REACH})
    together = shelf.groups[:, None] == shelf.groups
    if (parted := (together & (constraints.groups[:, None] != constraints.groups)).any(axis=0)).any():
        yield Finding("rules_part_tied", shelf.names(parted))
