"""The prices that may be printed."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats, Ints

HAIR = 1e-11  # prices that differ by less than this share are the same price
MOST_DECIMALS = 4  # prices with more were computed, not printed


def decimals_of(prices: Floats) -> int | None:
    """The decimals that prices are printed with, or None if they are not rounded.

    Some may have more, as an average of two does: one price in ten, but of those under 1 only one in a hundred, since a
    third decimal may matter there. Prices stored in single precision count as rounded.
    """
    prices = np.asarray(prices, dtype=np.float64)
    prices = prices[np.isfinite(prices)]
    single = bool((prices.astype(np.float32) == prices).all())
    for decimals in range(MOST_DECIMALS + 1):
        odd = np.abs(prices - prices.round(decimals)) > (1e-7 if single else HAIR) * np.abs(prices)
        are_few = odd.sum() <= 0.1 * prices.size and odd[prices < 1].sum() <= 0.01 * prices.size
        if are_few if decimals >= 2 else not odd.any():
            return decimals
    return None


@dataclass(frozen=True)
class Grid:
    """Each whole multiple of `period` plus each of the sorted `endings`. The points are numbered in order."""

    period: float
    endings: tuple[float, ...] = (0.0,)

    @classmethod
    def of_decimals(cls, decimals: int) -> Self:
        return cls(10.0**-decimals)

    @cached_property
    def decimals(self) -> int:
        return max(map(decimals_in, (self.period, *self.endings)))

    @property
    def widest_gap(self) -> float:
        return float(np.diff([*self.endings, self.endings[0] + self.period]).max())

    def at(self, numbers: Ints) -> Floats:
        periods, ending = np.divmod(numbers, len(self.endings))
        return np.round(periods * self.period + np.array(self.endings)[ending], self.decimals)

    def above(self, prices: Floats) -> Ints:
        """The number of the first point at or above each price."""
        return self._count_below(prices * (1 - HAIR))

    def below(self, prices: Floats) -> Ints:
        """The number of the last point at or below each price."""
        return self._count_below(prices * (1 + HAIR)) - 1

    def _count_below(self, prices: Floats) -> Ints:
        periods, rest = np.divmod(prices, self.period)
        return periods.astype(np.int64) * len(self.endings) + np.searchsorted(self.endings, rest)


def decimals_in(number: float) -> int:
    return (
        len(f"{number:.12f}".rstrip("0").partition(".")[2]) if abs(number) < 100 else decimals_in(round(number % 1, 8))
    )
