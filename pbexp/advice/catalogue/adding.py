"""Sales with their thin stores and days added up, and with the zeros that the file leaves out."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.advice.catalogue.cells import Grouping, by_item, by_store, ratio, revenues, taken, with_extras
from pbexp.advice.catalogue.index import cell_prices
from pbexp.advice.catalogue.pools import Coarsening, store_pools
from pbexp.advice.catalogue.zeros import lone_purchases, with_zeros
from pbexp.advice.rules import decimals_of
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.findings import Finding
from pbexp.panel.absences import BY_CHANCE
from pbexp.sales.sales import Sales

RECENT = 4  # periods: what has a row in these is part of today's range


@dataclass(frozen=True, eq=False)
class Added:
    """Each of the file's stores is in one of the `pools`, and each of its periods in one of the `periods`: those are
    the stores and periods of `sales`. No price can be told for the items that are `unclear`.
    In a file that omits its zeros, some entries are `lone` purchases.
    """

    sales: Sales
    pools: Ints
    periods: Ints
    unclear: Bools
    lone: Bools
    findings: tuple[Finding, ...]

    @classmethod
    def of(cls, given: Sales, cells_an_item: int) -> Self:
        periods = Coarsening.of(sales := _rows_of(given))
        return cls._by(sales, periods, store_pools(sales, periods, cells_an_item // len(periods.calendar)))

    def alike(self, longer: Sales) -> Self:
        """Sales of the same items and stores that go on for longer, added up in the same weeks and pools."""
        return self._by(sales := _rows_of(longer), Coarsening.like(sales, self.periods), self.pools)

    @classmethod
    def _by(cls, sales: Sales, periods: Coarsening, pools: Ints) -> Self:
        findings = []
        if len(periods.calendar) < len(sales.calendar):
            findings.append(Finding("days_added", figures={"unit": sales.calendar.unit}))
        if (count := int(pools.max()) + 1) < len(pools):
            findings.append(Finding("stores_added", figures={"stores": len(pools), "pools": count}))
        else:
            pools = np.arange(len(pools))

        cells = Grouping.by(periods.of_old[sales.period], pools[sales.store], sales.item)
        lone = lone_purchases(sales, cells, len(pools) / count * len(sales.calendar) / len(periods.calendar))
        unclear = np.zeros(len(sales.items), dtype=bool)
        if findings:
            sales, unclear = _added(sales, periods, pools, cells)
        if sales.omits_zeros:
            sales, sources = with_zeros(sales)
            lone = lone[sources]
        return cls(sales, pools, periods.of_old, unclear, lone, tuple(findings))


def _rows_of(given: Sales) -> Sales:
    """Without any zeros that were filled in, and with its decimals, which could no longer be seen among indices."""
    sales = taken(given, np.flatnonzero(given.units != 0)) if given.omits_zeros else given
    return replace(sales, decimals=decimals_of(sales.price)) if sales.decimals is None else sales


def _added(sales: Sales, periods: Coarsening, pools: Ints, cells: Grouping) -> tuple[Sales, Bools]:
    """A cell's units are what all of today's stores would have sold in a whole period, whichever of them have rows."""
    period, pool = periods.of_old[sales.period], pools[sales.store]
    lines = Grouping.by(sales.item, pool)
    if sales.omits_zeros:  # a store's size shows in how often it has a row
        weights, coverage = np.ones(len(sales)), _open_shares(sales, periods, pools)[period, pool][cells.lasts]
    else:
        weights, coverage = _stocked_shares(sales, periods, cells, lines)
    prices, unclear = cell_prices(sales, cells, lines, weights)

    def added(values: Floats, labels: bool) -> Floats:
        return values[cells.lasts] if labels else cells.mean(values, weights)

    first_stores = np.unique(pools, return_index=True)[1].tolist()
    return replace(
        with_extras(sales, added),
        stores=tuple(_name(sales.stores, np.flatnonzero(pools == number)) for number in range(len(first_stores))),
        zones=sales.zones and tuple(sales.zones[store] for store in first_stores),
        calendar=periods.calendar,
        item=sales.item[cells.lasts],
        store=pool[cells.lasts],
        period=period[cells.lasts],
        price=prices,
        units=cells.sum(sales.units) / coverage,
        cost=None if sales.cost is None else _costs(sales, sales.cost, cells, weights),
        stock=None if sales.stock is None else _stock(sales.stock, cells, weights),
    ), unclear


def _name(stores: tuple[str, ...], members: Ints) -> str:
    return stores[members[0]] + (f" and {len(members) - 1:,} more" if len(members) > 1 else "")


def _costs(sales: Sales, cost: Floats, cells: Grouping, weights: Floats) -> Floats:
    """An item's last cells give today's cost, so a change within them is not averaged away."""
    is_final = sales.period == sales.period[by_item(sales).lasts][sales.item]
    final = cells.mean(cost, is_final.astype(np.float64))
    return np.where(np.isnan(final), cells.mean(cost, weights), final)


def _stock(stock: Floats, cells: Grouping, weights: Floats) -> Floats:
    """None is left if the shelf ran empty for most of a cell's trade."""
    return np.where(cells.mean((stock <= 0).astype(np.float64), weights) > 0.5, 0, cells.mean(stock, weights))


def _stocked_shares(sales: Sales, periods: Coarsening, cells: Grouping, lines: Grouping) -> tuple[Floats, Floats]:
    """Each entry's usual units, and each cell's as a share of those of the stores that stock the item today."""
    shelves, share = Grouping.by(sales.item, sales.store), periods.share[sales.period]
    usual = (shelves.sum(np.abs(sales.units)) / shelves.sum(share)).clip(1e-9)
    line, latest = Grouping(lines.of_entry[shelves.lasts], lines.count), periods.of_old[sales.period[shelves.lasts]]
    stocked = latest > periods.of_old[sales.period[lines.lasts]][line.of_entry] - RECENT
    weights = usual[shelves.of_entry] * share
    return weights, cells.sum(weights) / line.sum(usual * stocked)[lines.of_entry[cells.lasts]]


def _open_shares(sales: Sales, periods: Coarsening, pools: Ints) -> Floats:
    """Period × pool: the share of today's trade that was open. A store too thin to always have a row never closes."""
    visits = Grouping.by(sales.period, sales.store)
    period, store, stores = sales.period[visits.lasts], sales.store[visits.lasts], len(pools)
    counts, revenue = np.bincount(store, minlength=stores), by_store(sales).sum(revenues(sales))
    busy = by_store(sales).sizes > BY_CHANCE * counts
    sizes = ratio(revenue, np.where(busy, counts, len(sales.calendar))).clip(1e-9)

    trade = np.tile(np.bincount(pools, sizes * ~busy), (len(sales.calendar), 1))
    np.add.at(trade, (period, pools[store]), (sizes * busy)[store])
    shares = np.zeros((len(periods.calendar), trade.shape[1]))
    np.add.at(shares, periods.of_old, trade * periods.share[:, None])
    today = trade[periods.of_old >= len(shares) - RECENT].max(axis=0)
    return shares / np.where(today > 0, today, trade.max(axis=0))
