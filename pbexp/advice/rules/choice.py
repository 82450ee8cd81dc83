"""The best prices that obey all the rules."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np

from pbexp.advice.rules.clauses import Bound, Clause, OnGrid, ends, those
from pbexp.advice.rules.conflict import refusal
from pbexp.advice.rules.constraints import Constraints
from pbexp.advice.rules.defaults import REACH, usual_range
from pbexp.advice.rules.goal import Goal, Risk
from pbexp.advice.rules.keep import Units
from pbexp.advice.rules.search import search
from pbexp.common.arrays import Floats
from pbexp.findings import Finding

STRETCHES = (0.05, 0.15, 0.4, 1.0)  # by which the default range gives way to --keep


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
    """The default range gives way to --keep, and if that is not enough, so does the order of the zones."""
    constraints = goal.constraints
    unordered = replace(constraints, shelf=replace(constraints.shelf, order_low=0.0, order_high=np.inf))

    def can_hold(some: list[Clause]) -> bool:
        fewer = replace(goal, constraints=unordered.under(some, STRETCHES[-1]))
        return fewer.is_met(fewer.constraints.nearest(constraints.shelf.current)) or fewer.is_met(
            search(fewer, start)[0]
        )

    if not can_hold(list(constraints.clauses)):
        raise refusal(constraints.clauses, can_hold, tries=20)
    is_ordered = np.any(constraints.shelf.order_low) or np.isfinite(constraints.shelf.order_high).any()
    for narrow, stretch in product((constraints, unordered) if is_ordered else (constraints,), STRETCHES):
        wider = replace(goal, constraints=narrow.under(constraints.clauses, stretch))
        prices, proved = search(wider, start)
        if wider.is_met(prices):
            return wider, prices, proved
    return wider, wider.constraints.nearest(constraints.shelf.current), False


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
