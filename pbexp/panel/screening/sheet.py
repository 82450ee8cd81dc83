"""The sales while they are screened."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, picked, runs
from pbexp.findings import Finding
from pbexp.panel.cubes import chain_level, laid_out
from pbexp.panel.surprises import Surprises
from pbexp.sales.sales import Sales


@dataclass(frozen=True, eq=False)
class Sheet:
    """Period × store × item. `prices` are NaN where they are unknown, and `units` where they do not count.

    A cell is `listed` if the item was on the shelf, and `cleared` if its price was a markdown to sell off the rest.
    `packs` has the step of the calendar before which an item's sales have a level of their own: its pack changed
    then, or its price took a step that may be such a change. Prices `before_a_step` of that second kind serve only
    to be compared with each other.
    """

    sales: Sales
    prices: Floats
    units: Floats
    listed: Bools
    cleared: Bools
    before_a_step: Bools
    packs: Mapping[int, int] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()

    @classmethod
    def of(cls, sales: Sales) -> Self:
        """With everything taken at its word."""
        prices = laid_out(sales, sales.price)
        none = np.zeros(prices.shape, dtype=bool)
        return cls(sales, prices, laid_out(sales, sales.units), ~np.isnan(prices), none, none)

    @property
    def counted(self) -> Bools:
        return ~np.isnan(self.units)

    @cached_property
    def surprises(self) -> Surprises:
        return Surprises.of(self.prices, self.units, self.sales.calendar)

    @property
    def chain_costs(self) -> Floats:
        """The middle store's log costs, as period × item. They are NaN where unknown, or nil."""
        if (cost := self.sales.cost) is None:
            return np.full(self.prices[:, 0].shape, np.nan)
        return chain_level(np.log(laid_out(self.sales, np.where(cost > 0, cost, np.nan))))[:, 0]

    @cached_property
    def is_abstract(self) -> bool:
        """Whether these are numbers from a formula, as in the paper's markets: without time, and not counts."""
        return self.sales.calendar.days is None and bool((self.sales.units % 1).any())

    def without(self, cells: Bools, code: str, unpriced: bool = False, **figures: Any) -> Self:
        """With these cells' units left out, their prices too if `unpriced`, and a finding. An item keeps some cells."""
        cells = cells & self.counted & (self.counted & ~cells).any(axis=(0, 1))
        if not cells.any():
            return self
        periods, items = np.asarray(cells.any(axis=(1, 2))), np.asarray(cells.any(axis=(0, 1)))
        figures |= {"count": int(cells.sum()), "when": _stretches(self.sales.calendar.labels, periods)}
        finding = Finding(code, picked(self.sales.items, items), picked(self.sales.calendar.labels, periods), figures)
        prices = np.where(cells & unpriced, np.nan, self.prices)
        return replace(self, prices=prices, units=np.where(cells, np.nan, self.units)).noting(finding)

    def rebased(self, item: int, change: int, factors: Floats) -> Self:
        """With an item's prices and costs times each period's factor, and a level of its own before the `change`."""
        sales, prices = self.sales, self.prices.copy()
        prices[..., item] *= factors[:, None]
        if sales.cost is not None:
            sales = replace(sales, cost=np.where(sales.item == item, factors[sales.period], 1) * sales.cost)
        return replace(self, sales=sales, prices=prices, packs={**self.packs, item: int(sales.calendar.steps[change])})

    def noting(self, finding: Finding) -> Self:
        return replace(self, findings=(*self.findings, finding))

    def until(self, stop: int) -> Self:
        """Only the first so many periods."""
        prices, units, listed, cleared = self.prices[:stop], self.units[:stop], self.listed[:stop], self.cleared[:stop]
        sales = self.sales.during(0, stop)
        return type(self)(sales, prices, units, listed, cleared, self.before_a_step[:stop], self.packs)


def _stretches(labels: list[str], periods: Bools, most: int = 3) -> str:
    """The first few runs of these periods, in words."""
    starts, stops = runs(periods)
    named = [
        " to ".join(dict.fromkeys([labels[start], labels[stop - 1]])) for start, stop in zip(starts, stops, strict=True)
    ]
    return ", ".join(named[:most]) + (f" and {len(named) - most} more" if len(named) > most else "")
