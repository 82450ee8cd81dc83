"""The true demand behind a synthetic history, against which prices are scored."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.files import read_stored_json
from pbexp.demand.linear.model import Demand, Optimum

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Truth:
    """The true `intercepts` and `slopes` (Θ*), and each item's feasible range."""

    intercepts: Floats
    slopes: Floats
    p_min: Floats
    p_max: Floats

    @property
    def demand(self) -> Demand:
        return Demand(self.intercepts, self.slopes)

    @property
    def optimum(self) -> Optimum:
        """The feasible prices with the highest true revenue (p* of Eq. 20)."""
        return self.demand.optimum(self.p_min, self.p_max, np.zeros(len(self.p_min)))

    def revenue(self, prices: Floats) -> float:
        return self.demand.earnings(prices, np.zeros(len(prices)))

    def for_items(self, items: Sequence[str]) -> Self:
        """The truth in the order of these items, if they are its own "1", "2", ...; otherwise in its own order."""
        m = len(self.intercepts)
        if len(items) != m:
            raise InputError(
                f"{option('truth')} describes {m} items, but the data have {len(items)}. "
                "Give the one generated with them."
            )
        if set(items) != {str(number) for number in range(1, m + 1)}:
            return self
        order = np.array(items).astype(np.int64) - 1
        demand = self.demand.reordered(order)
        return type(self)(demand.intercepts, demand.slopes, self.p_min[order], self.p_max[order])

    def relative_revenue(self, prices: Floats, p_min: Floats, p_max: Floats) -> float:
        """The true revenue of `prices`, over the most that can be earned within the limits (Eq. 21)."""
        return share_of(self.demand.optimum(p_min, p_max, np.zeros(len(prices))).value, self.revenue(prices))

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT} | {name: array.tolist() for name, array in vars(self).items()}) + "\n"

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read a truth file. A feasible range that it leaves out is NaN."""
        remedy = "Give a file written by `pbexp generate --truth`."
        fields = read_stored_json(path, FORMAT, remedy)
        try:
            intercepts, slopes = (np.array(fields[name], dtype=np.float64) for name in ("intercepts", "slopes"))
            m = len(intercepts)
            ends = [np.full(m, fields.get(name, np.nan), dtype=np.float64) for name in ("p_min", "p_max")]
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path} lacks numeric intercepts and slopes. {remedy}") from None
        if intercepts.ndim != 1 or slopes.shape != (m, m) or not np.isfinite(slopes + intercepts).all():
            raise InputError(f"{path} needs m finite intercepts and m × m finite slopes. {remedy}")
        return cls(intercepts, slopes, *ends)


def share_of(best: float, earned: float) -> float:
    """Eq. 21. With one or two items even the best revenue can be negative, and a shortfall still counts down from 1."""
    return earned / best if best > 0 else 2 - earned / best
