"""All the sets of prices that obey some rules.

A rule between items says that one price is at least an increasing function of another. So of two sets of prices that
obey such rules, the higher of each price obeys them too, and so does the lower. Hence there is one least way to mend
a set of prices by raising some, which `raised` finds, and one by lowering.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.advice.rules.grid import HAIR, Grid
from pbexp.common.arrays import Bools, Floats, Ints

SWEEPS = 1000  # prices that still push each other after so many are in a circle of rules that has no end


@dataclass(frozen=True, eq=False)
class Floors:
    """The price of each item in `over` is at least `factor` times that of the item in `under`, plus `amount`."""

    over: Ints
    under: Ints
    factor: Floats
    amount: Floats

    @classmethod
    def of(cls, rows: Iterable[tuple[int, int, float, float]]) -> Self:
        over, under, factor, amount = np.array(list(rows), dtype=np.float64).reshape(-1, 4).T
        return cls(over.astype(np.int64), under.astype(np.int64), factor, amount)

    def __len__(self) -> int:
        return len(self.over)

    def least(self, prices: Floats) -> Floats:
        return self.factor * prices[..., self.under] + self.amount

    def most(self, prices: Floats) -> Floats:
        return (prices[..., self.over] - self.amount) / self.factor

    def broken(self, prices: Floats) -> Bools:
        return prices[..., self.over] * (1 + 4 * HAIR) + 4 * HAIR * np.abs(self.amount) < self.least(prices)


@dataclass(frozen=True, eq=False)
class Space:
    """Prices from `low` to `high` on the `grid` that respect the `floors`, with at most `most_changes` from `current`.

    An item that `may_stay` can keep its current price even if that is not on the grid. Methods take one set of prices
    or a stack of them.
    """

    low: Floats
    high: Floats
    grid: Grid
    floors: Floors
    current: Floats
    may_stay: Bools
    most_changes: int | None = None

    @cached_property
    def _stay(self) -> Floats:
        return np.where(self.may_stay, self.current, np.nan)

    def up(self, prices: Floats) -> Floats:
        """The first printable price at or above each."""
        point = self.grid.at(self.grid.above(prices))
        return np.where((self._stay >= prices * (1 - HAIR)) & (self._stay < point * (1 + HAIR)), self._stay, point)

    def down(self, prices: Floats) -> Floats:
        point = self.grid.at(self.grid.below(prices))
        return np.where((self._stay <= prices * (1 + HAIR)) & (self._stay > point * (1 - HAIR)), self._stay, point)

    def rounded(self, prices: Floats) -> Floats:
        """The nearest printable price within the range."""
        prices = np.clip(prices, self.low, self.high)
        down, up = self.down(prices), self.up(prices)
        return np.where(prices - down < up - prices, down, up)

    def stepped(self, prices: Floats, steps: Ints | int) -> Floats:
        """So many points of the grid further up, or down if negative, but within the range."""
        numbers = np.where(np.greater(steps, 0), self.grid.below(prices), self.grid.above(prices)) + steps
        return np.clip(self.grid.at(numbers.astype(np.int64)), self.low, self.high)

    def raised(self, prices: Floats) -> Floats:
        """The lowest printable prices at or above these that respect the floors, if there are any within the range."""
        stack = self.up(np.atleast_2d(prices))
        for _ in range(SWEEPS if len(self.floors) else 0):
            rows, floors = np.nonzero(self.floors.broken(stack) & (stack <= self.high).all(axis=1, keepdims=True))
            if not rows.size:
                break
            np.maximum.at(stack, (rows, self.floors.over[floors]), self.floors.least(stack)[rows, floors])
            stack = self.up(stack)
        return stack.reshape(prices.shape)

    def lowered(self, prices: Floats) -> Floats:
        stack = self.down(np.atleast_2d(prices))
        for _ in range(SWEEPS if len(self.floors) else 0):
            rows, floors = np.nonzero(self.floors.broken(stack) & (stack >= self.low).all(axis=1, keepdims=True))
            if not rows.size:
                break
            np.minimum.at(stack, (rows, self.floors.under[floors]), self.floors.most(stack)[rows, floors])
            stack = self.down(stack)
        return stack.reshape(prices.shape)

    def within(self, low: Floats, high: Floats) -> Self | None:
        """The part in this range, with each end drawn in to a price that can be had; None if there is none.

        The number of changes is not considered.
        """
        part = replace(self, low=self.up(np.maximum(low, self.low)), high=self.down(np.minimum(high, self.high)))
        least = part.raised(part.low)
        if (least > part.high).any() or self.floors.broken(least).any():
            return None
        return replace(part, low=least, high=np.maximum(part.lowered(part.high), least))

    def changed(self, prices: Floats) -> Bools:
        return np.abs(prices - self.current) > HAIR * self.current

    def allows(self, prices: Floats) -> Bools:
        """Whether printable prices obey the rest."""
        fine = ((prices >= self.low) & (prices <= self.high)).all(axis=-1) & ~self.floors.broken(prices).any(axis=-1)
        if self.most_changes is not None:
            fine &= self.changed(prices).sum(axis=-1) <= self.most_changes
        return np.asarray(fine)
