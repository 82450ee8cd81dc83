"""Sales laid out as period × store × item, with what can be read off them before any fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, counted
from pbexp.findings import Finding
from pbexp.panel.changes import lasting_steps, periods_in
from pbexp.panel.costs import TodaysCosts
from pbexp.panel.cubes import extent, filled_prices, laid_out, median
from pbexp.panel.money import money_index
from pbexp.panel.promotions import Signs
from pbexp.panel.regular import RegularPrices
from pbexp.panel.screening import Sheet, screened
from pbexp.panel.screening.ceilings import ceilings
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.sales import Sales

MOST_CELLS = 2_500_000  # periods × stores × items
MOST_CHAINS = 100_000  # periods × items
FEWEST_KEPT = 26  # periods


@dataclass(frozen=True, eq=False)
class Panel:
    """`prices` are in today's money, and have no gaps. `units` are 0 wherever they are not `seen`, or do not count.

    `written` are the logs of the prices as the file has them, once it has been screened into the `sheet`.
    An item is `on_sale` from its launch to its end, holes included. `money` is the level of prices in each period.
    `costs` says how today's were settled, and the `sales` have those that were taken.
    A `timeless` panel is fitted as if sales had no trend and no seasons. `holidays` is a country's code.
    """

    sheet: Sheet
    seen: Bools
    on_sale: Bools
    units: Floats
    prices: Floats
    written: Floats
    regular: RegularPrices
    money: Floats
    costs: TodaysCosts | None = None
    timeless: bool = False
    holidays: str | None = None
    anchor: Floats | None = None

    @classmethod
    def of(cls, sales: Sales, timeless: bool = False, exclude: Sequence[str] = (), holidays: str | None = None) -> Self:
        panel = cls._of_sheet(screened(_latest(sales), exclude), timeless, holidays, None)
        costs = TodaysCosts.of(panel.sales, np.exp(panel.written), panel.regular.depth)
        if costs is None:
            return panel
        return replace(panel, sheet=replace(panel.sheet, sales=replace(panel.sales, costs=costs.taken)), costs=costs)

    @classmethod
    def _of_sheet(cls, sheet: Sheet, timeless: bool, holidays: str | None, costs: TodaysCosts | None) -> Self:
        sales, priced, written = sheet.sales, ~np.isnan(sheet.prices), filled_prices(sheet.prices)
        written = np.where(np.isnan(written), median(written, 1)[:, None], written)  # never stocked
        signs = Signs.of(sales, written, sheet.cleared)
        regular = RegularPrices.of(written, priced, sales.calendar, signs)
        money = np.ones(len(written))
        if signs.costs is not None:
            undiscounted = written / np.exp(regular.depth)
            money = money_index(undiscounted, signs.costs, priced, sales.calendar.steps.astype(float))
        on_sale, units, prices = _lifetimes(sheet.listed), np.nan_to_num(sheet.units), written / money[:, None, None]
        logs = np.log(written)
        return cls(sheet, sheet.counted, on_sale, units, prices, logs, regular, money, costs, timeless, holidays)

    def until(self, stop: int) -> Self:
        """Of the first so many periods."""
        return self._of_sheet(self.sheet.until(stop), self.timeless, self.holidays, self.costs)

    def repriced(self, cells: Bools, prices: Floats) -> Self:
        """As if these prices had been charged in these cells."""
        sheet = replace(self.sheet, prices=np.where(cells & ~np.isnan(self.sheet.prices), prices, self.sheet.prices))
        return self._of_sheet(sheet, self.timeless, self.holidays, self.costs)

    @property
    def sales(self) -> Sales:
        return self.sheet.sales

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.sheet.findings

    def lasting_steps(self, weeks: float) -> Floats:
        """The log step in the first period of each new regular price, if it and the old one both stood for so long."""
        return lasting_steps(self.written - self.regular.depth, self.seen, periods_in(self.sales.calendar, weeks))

    def control(self, name: str) -> Floats:
        """A control's values. In a row that is missing it is as in the other stores, or else NaN."""
        control = self.sales.controls[name]
        values = laid_out(self.sales, control.values)
        if control.levels is not None:
            return values
        return np.where(self.on_sale & ~self.sheet.listed & np.isnan(values), median(values, 1)[:, None], values)

    @cached_property
    def established(self) -> Floats:
        """From 0 to 1. An item with a period or two may be a stray label, and says little of how the items compete."""
        periods = self.seen.any(axis=1).sum(axis=0)
        return (periods / min(TOLERATED.recent, periods.max())).clip(max=1) ** 2

    @cached_property
    def sizes(self) -> Floats:
        """Each item's usual units in a period and store, as a positive number."""
        sizes = np.abs(self.units).sum(axis=(0, 1)) / self.seen.sum(axis=(0, 1))
        return np.where(sizes > 0, sizes, 1e-6 * sizes.max())

    @cached_property
    def reference(self) -> Floats:
        """The prices from which the forms measure a price: any `anchor`, or else the average regular ones."""
        if self.anchor is not None:
            return self.anchor
        logs = np.log(self.prices) - self.regular.depth
        return np.exp((logs * self.seen).sum(axis=(0, 1)) / self.seen.sum(axis=(0, 1)))

    @cached_property
    def rough_elasticity(self) -> float:
        """The sum of the slopes of log units on the last few log prices, within each store and item, if plausible."""
        logs, periods = np.log(self.prices), np.arange(len(self.prices))
        table = np.array(
            [*(logs[(periods - lag).clip(0)] for lag in range(3)), np.log(self.units.clip(0) + 0.1 * self.sizes)]
        )
        rows = self.within_stores(table).reshape(len(table), -1)
        products = rows @ rows.T
        return float(np.clip(np.linalg.lstsq(products[:-1, :-1], products[-1, :-1], rcond=1e-6)[0].sum(), -6, -1))

    def within_stores(self, values: Floats) -> Floats:
        """Each cell less the mean of its store and item, and 0 in the gaps."""
        means = (values * self.seen).sum(axis=-3, keepdims=True) / self.seen.sum(axis=0).clip(1)
        return (values - means) * self.seen

    def centred_rows(self, item: int, parts: Sequence[Floats]) -> Floats:
        """One row for each cell in which an item is seen, less its store's mean. A part is period × store × column."""
        seen = self.seen[..., item]
        table = np.concatenate([np.broadcast_to(part, (*seen.shape, part.shape[-1])) for part in parts], axis=-1)
        table = table * seen[..., None]
        return (table - table.sum(axis=0) / seen.sum(axis=0).clip(1)[:, None])[seen]

    @cached_property
    def mostly_discounts(self) -> bool:
        """Whether most of the variance of prices is short discounts."""
        parts = (np.log(self.prices) - self.regular.depth, self.regular.depth)
        regular, discounts = ((self.within_stores(part) ** 2).sum() for part in parts)
        return bool(discounts > regular)

    @cached_property
    def signed(self) -> bool:
        """Whether zero is no floor, as in the paper's markets. A real shop's negative units are returns."""
        return self.sheet.is_abstract and bool((self.units < 0).sum() > 0.01 * self.seen.sum())

    @cached_property
    def ceilings(self) -> Bools:
        return ceilings(self.units, self.prices, self.seen)

    @cached_property
    def sold_out(self) -> Bools:
        """Where units are only a floor of demand."""
        return self.ceilings if self.sales.stock is None else self.seen & (laid_out(self.sales, self.sales.stock) <= 0)

    @cached_property
    def varying(self) -> Bools:
        """The items whose price changed in some store."""
        return extent(self.written, self.seen).max(axis=0) > TOLERATED.faint

    @cached_property
    def groups(self) -> Ints:
        """For each item, the first one whose price it always moved with: itself, unless they are priced as a line."""
        items = np.arange(len(self.varying))
        groups, count = items.copy(), self.seen.sum(axis=(0, 1))
        for item in items[self.varying]:
            leaders = items[:item][self.varying[:item] & (groups[:item] == items[:item])]
            both = self.seen[..., leaders] & self.seen[..., [item]]
            gaps = extent(self.written[..., leaders] - self.written[..., [item]], both).max(axis=0)
            moved = extent(self.written[..., leaders], both).max(axis=0) > 4 * TOLERATED.faint
            tied = moved & (gaps < TOLERATED.faint) & (both.sum(axis=(0, 1)) > count[item] / 2)
            groups[item] = leaders[tied][0] if tied.any() else item
        return groups


def _latest(sales: Sales) -> Sales:
    """As many of the last periods as one model holds."""
    periods, items = len(sales.calendar), len(sales.items)
    room = min(MOST_CELLS // (len(sales.stores) * items), MOST_CHAINS // items)
    if periods <= room:
        return sales
    latest = sales.during(periods - room, periods)
    if room < FEWEST_KEPT or len(np.unique(latest.item)) < items:
        raise InputError(
            f"{periods:,} periods of {items:,} items in {counted(len(sales.stores), 'store')} are more than one model "
            f"holds. Add them up with {option('every', 'week')}, or split them with {option('by')}."
        )
    cut_short = Finding("cut_short", figures={"used": room, "total": periods})
    return replace(latest, findings=(*sales.findings, cut_short))


def _lifetimes(seen: Bools) -> Bools:
    """From an item's first period in a store to its last. An absence at either end may be a hole, if it is short."""
    open_ = seen.any(axis=2, keepdims=True)
    grace = min(TOLERATED.recent / 2, len(seen) / 8)

    def started(order: int) -> Bools:
        begun = np.logical_or.accumulate(seen[::order], axis=0)[::order]
        return begun | ((~begun & open_).sum(axis=0) <= grace)

    return started(1) & started(-1) & seen.any(axis=0)
