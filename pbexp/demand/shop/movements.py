"""A price is the sum of three movements, which need not do the same: one that lasts, discounts, and passing scatter."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pbexp.common.arrays import Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.panel.discounts import LONGEST_DISCOUNT
from pbexp.sales.calendar import Calendar

MOST_SAMPLED = 7  # periods on either side of a running median; of days or hours, every few are enough


@dataclass(frozen=True, eq=False)
class Movements:
    """In logs over the reference price, as period × store × item.

    `depth` is the part of the `price` that is a discount. `lasting` is the running median of the regular price, which
    keeps a step that stands for longer than a discount can, and wipes out whatever is taken back sooner.
    """

    price: Floats
    depth: Floats
    lasting: Floats

    @classmethod
    def of(cls, price: Floats, depth: Floats, calendar: Calendar, last_stays: bool = False) -> Self:
        """A price at the very end has not been seen to last, unless it is known that the `last_stays`, as in a plan."""
        reach = LONGEST_DISCOUNT.get(calendar.unit, 0) if calendar.days is not None else 0
        return cls(price, depth, _running_median(price - depth, reach, "edge" if last_stays else "reflect"))

    @property
    def passing(self) -> Floats:
        """Discounts and scatter together."""
        return self.price - self.lasting

    @property
    def small(self) -> Floats:
        """The passing movements that are small enough to be errors in the records. Larger ones fade out smoothly."""
        return self.passing * np.exp(-((self.passing / ASSUMED.stray_size) ** 4))


def median_error_share(calendar: Calendar) -> float:
    """The share of the variance of independent errors in prices that is left in their running median: π / 2n."""
    reach = LONGEST_DISCOUNT.get(calendar.unit, 0)
    return min(np.pi / 2 / (2 * (reach // _stride(reach)) + 1), 1.0)


def _stride(reach: int) -> int:
    return max(-(-reach // MOST_SAMPLED), 1)


def _running_median(values: Floats, reach: int, beyond_the_ends: Literal["edge", "reflect"]) -> Floats:
    stride = _stride(reach)
    samples, medians = reach // stride, np.empty(values.shape)
    for item in range(values.shape[2]):  # one at a time, to save memory
        padded = np.pad(values[..., item], ((samples * stride,) * 2, (0, 0)), beyond_the_ends)
        windows = sliding_window_view(padded, 2 * samples * stride + 1, axis=0)[..., ::stride]
        medians[..., item] = np.sort(windows, axis=-1)[..., samples]
    return medians
