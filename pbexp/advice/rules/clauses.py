"""The rules spelled out for one shelf, in the smallest parts that a message can name."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from pbexp.advice.rules.grid import Grid
from pbexp.advice.rules.relation import Relation
from pbexp.advice.rules.space import Floors, Space
from pbexp.common.arrays import Bools, Floats

FARTHEST = 100  # a price that nothing limits stays within this multiple of the current one


@dataclass(frozen=True)
class Clause:
    """`text` names it in a refusal. `rule` names the option that it is part of; a lowest or highest price has none.

    `plain` names it for a reader who knows no options, as in "the least margin (20%)".
    """

    rule: str | None
    text: str
    plain: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Bound(Clause):
    item: int
    low: float = math.nan
    high: float = math.nan
    replaces_default: bool = False
    holds: bool = False


@dataclass(frozen=True)
class OnGrid(Clause):
    grid: Grid


@dataclass(frozen=True)
class Link(Clause):
    """An equality holds to within `slack`."""

    relation: Relation
    slack: float = 0.0

    def floors(self) -> Iterator[tuple[int, int, float, float]]:
        it = self.relation
        if it.sign != "<=":
            yield it.left, it.right, it.factor, it.amount - self.slack
        if it.sign != ">=":
            yield it.right, it.left, 1 / it.factor, -(it.amount + self.slack) / it.factor


@dataclass(frozen=True)
class MostChanges(Clause):
    count: int


@dataclass(frozen=True)
class Keep(Clause):
    """The total of `what` changes from today's by at least, or at most, the share `change`."""

    what: str
    sign: str = ">="
    change: float = 0.0


Kind = TypeVar("Kind", bound=Clause)


def those(kind: type[Kind], clauses: Iterable[Clause]) -> list[Kind]:
    return [clause for clause in clauses if isinstance(clause, kind)]


def ends(bounds: Iterable[Bound], m: int) -> tuple[Floats, Floats]:
    """The tightest of the bounds on each side of each item, and NaN where there is none."""
    low, high = np.full((2, m), np.nan)
    for bound in bounds:
        low[bound.item], high[bound.item] = np.fmax(low[bound.item], bound.low), np.fmin(high[bound.item], bound.high)
    return low, high


def space_of(clauses: Sequence[Clause], current: Floats, may_stay: Bools, grid: Grid) -> Space | None:
    """What the clauses alone allow, on `grid` unless they name one. None if their ranges and links leave nothing."""
    low, high = ends(those(Bound, clauses), len(current))
    low = np.fmax(low, np.fmin(current, np.where(high > 0, high, np.nan)) / FARTHEST)
    high = np.fmin(high, np.maximum(current, low) * FARTHEST)
    grid = next((clause.grid for clause in those(OnGrid, clauses)), grid)
    floors = Floors.of(floor for link in those(Link, clauses) for floor in link.floors())
    most = next((clause.count for clause in those(MostChanges, clauses) if clause.count < len(current)), None)
    return Space(low, high, grid, floors, current, may_stay, most).within(low, high)
