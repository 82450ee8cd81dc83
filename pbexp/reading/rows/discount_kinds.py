"""What the numbers in a column of discounts mean, and whether the price beside them is before or after them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.reading.columns.totals import NEARLY_ALL, comes_to

DiscountKind: TypeAlias = Literal["share", "percent", "unit", "line"]
KINDS: dict[DiscountKind, str] = {
    "share": "a share of the price",
    "percent": "a percentage of the price",
    "unit": "an amount for each unit",
    "line": "an amount for the whole row",
}
SLIGHT = 0.01  # of a price: less is rounding, and no discount that a shop would give
_CLEARLY = 2  # times as much evidence for one reading as for another
_FEWEST = 3  # rows that speak for a reading
_AS_SHARE = re.compile(r"%|pct|perc|rate|ratio|share", re.IGNORECASE)
_AS_AMOUNT = re.compile(r"amount|amt|value|total|per.?unit|[$€£¥₹]", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class DiscountedSales:
    """Sales in order of time within each `series`, which is an item in a store. `given` are the file's discounts."""

    series: Ints
    price: Floats
    units: Floats
    given: Floats

    @cached_property
    def discounted(self) -> Bools:
        return self.given > 0

    def off(self, kind: DiscountKind) -> Floats:
        """The amount off each unit."""
        return amount_off(kind, self.given, self.price, self.units)

    def depths(self, kind: DiscountKind) -> Floats:
        """The share off the price, in the rows that have a discount."""
        return (self.off(kind) / self.price)[self.discounted]

    def kind_behind(self, totals: Sequence[Floats], kinds: Sequence[DiscountKind]) -> DiscountKind | None:
        """The kind that turns price × units into one of the file's `totals`."""
        for total in totals:
            telling = self.discounted & ~comes_to(self.price * self.units, total)
            for kind in kinds if telling.sum() > self.discounted.sum() / 2 else ():
                if comes_to((self.price - self.off(kind)) * self.units, total)[telling].mean() >= NEARLY_ALL:
                    return kind
        return None

    def is_price_net(self, kinds: Sequence[DiscountKind]) -> bool | None:
        """Whether the discount is off the price already. None where the file does not show it.

        A list price stands still while discounts come and go. So it is either the price that stands still from one
        row to the next, or the price with the discount added back.
        """
        follows = (np.diff(self.series) == 0) & (np.diff(self.given) != 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            moved = np.abs(np.diff(np.log(self.price)))
            restored = [np.abs(np.diff(np.log(self._added_back(kind)))) for kind in kinds]
        for_net = [int((follows & (moved > 2 * SLIGHT) & (each < SLIGHT)).sum()) for each in restored]
        for_list = [int((follows & (moved < SLIGHT / 10) & (each > SLIGHT)).sum()) for each in restored]
        if any(net >= max(_FEWEST, _CLEARLY * listed) for net, listed in zip(for_net, for_list, strict=True)):
            return True
        if max(for_list) >= max(_FEWEST, _CLEARLY * max(for_net)):
            return False
        return next((self._falls_with_discount(kind, follows) for kind in self.likely_kinds(kinds)), None)

    def _falls_with_discount(self, kind: DiscountKind, follows: Bools) -> bool | None:
        """For prices that never stand still, such as averages: a net one falls by the discount, in the mean."""
        with np.errstate(divide="ignore", invalid="ignore"):
            cuts, moves = np.diff(np.log(self.price / self._added_back(kind))), np.diff(np.log(self.price))
        cuts, moves = (each[follows & np.isfinite(cuts)] for each in (cuts, moves))
        if len(cuts) < _FEWEST**2 or not cuts.any():
            return None
        slope = float(cuts @ moves / (cuts @ cuts))
        doubt = 3 * float(np.sqrt(np.mean((moves - slope * cuts) ** 2) / (cuts @ cuts)))  # standard errors
        could_be_net, could_be_list = abs(slope - 1) < doubt + 0.25, slope < doubt + 0.25
        return could_be_net if could_be_net != could_be_list else None

    def _added_back(self, kind: DiscountKind) -> Floats:
        off = self.off(kind)
        return self.price + off if kind in ("unit", "line") else self.price**2 / (self.price - off)

    def likely_kinds(self, kinds: Sequence[DiscountKind]) -> list[DiscountKind]:
        """Those that the numbers leave open, the likeliest first. Empty if each would take more than the price."""
        depths = {kind: self.depths(kind) for kind in kinds}
        possible = [kind for kind in kinds if np.mean(depths[kind] <= 1 + 1e-9) >= NEARLY_ALL]
        likely = [kind for kind in possible if np.median(depths[kind]) >= SLIGHT] or possible
        if np.mean(self.given[self.discounted] * 10 % 1 > 1e-6) > 0.5 and "unit" in likely:  # money has cents
            likely = [kind for kind in likely if kind != "percent"]

        # A shop gives a few rates or amounts again and again. Read wrongly, they scatter with the price or the units.
        variety = {kind: min(_variety(depths[kind]), _variety(self.off(kind)[self.discounted])) for kind in likely}
        likely = [kind for kind in likely if variety[kind] < _CLEARLY * min(variety.values())]
        if "unit" in likely and _CLEARLY * _variety(depths["unit"]) <= _variety(self.given[self.discounted]):
            return ["unit"]
        return likely[:1] + [kind for kind in likely[1:] if np.abs(depths[kind] - depths[likely[0]]).mean() > SLIGHT]


def amount_off(kind: DiscountKind, given: Floats, price: Floats, units: Floats) -> Floats:
    """For each unit."""
    if kind == "line":
        return given / np.where(units == 0, np.inf, np.abs(units))
    return given if kind == "unit" else price * given / (100 if kind == "percent" else 1)


def kinds_by_marks(name: str, has_percent_signs: bool, has_currency: bool, largest: float) -> list[DiscountKind]:
    """Those that the column's name and the signs in its cells allow."""
    if has_percent_signs:
        return ["percent"]
    if _AS_SHARE.search(name) and not has_currency:
        return ["share" if largest <= 1 else "percent"]
    if re.search("unit", name, re.IGNORECASE):
        return ["unit"]
    return ["unit", "line"] if has_currency or _AS_AMOUNT.search(name) else list(KINDS)


def _variety(values: Floats) -> int:
    """The number of distinct values, to two significant digits."""
    positive = values[values > 0]
    scale = 10.0 ** np.floor(np.log10(positive) + 1e-9)
    return max(len(np.unique((positive / scale).round(1) * scale)), 1)
