"""Turn one group's rows into a History."""

import numpy as np
import pandas as pd

from pbexp.common.arrays import Ints
from pbexp.common.errors import InputError, listing
from pbexp.demand.history import History, check_size
from pbexp.reading.cells.periods import store_columns
from pbexp.reading.columns.doubts import RECEIPTS
from pbexp.reading.labels import combine
from pbexp.reading.limits import Limits
from pbexp.reading.names import is_total
from pbexp.reading.options import ReadOptions
from pbexp.reading.rows.duplicates import resolve_duplicates
from pbexp.reading.rows.faults import check_cells, latest_costs, without_idle
from pbexp.reading.rows.gaps import report_gaps
from pbexp.reading.rows.ledger import Ledger, Sales

_ROUNDED = 0.005  # by how much a total may differ from the sum of its rounded parts


def assemble(ledger: Ledger, positions: Ints, options: ReadOptions, limits: Limits) -> History:
    """The history in the ledger's rows at these positions: its complete periods, in order of time."""
    listed, subtotals = _without_subtotals(ledger, ledger.sales(positions))
    listed, idle = without_idle(ledger, listed)
    sales = listed.take(~listed.blank) if listed.blank.any() else listed
    if not sales.row.size:
        raise InputError("No row has a price or units. Fill them in, or name other columns with --price and --units.")
    items, periods = _distinct(sales.item), _distinct(listed.period)
    check_size(len(periods), len(items))
    free = (sales.price == 0) & np.isfinite(sales.units) & (options.duplicates == "sum")  # lowers its period's price
    check_cells(ledger, sales.take(~free) if free.any() else sales)
    costs = latest_costs(ledger, sales, items, limits) if ledger.layout.costs else None

    slots = np.searchsorted(periods, sales.period) * len(items) + np.searchsorted(items, sales.item)
    single, duplicates = resolve_duplicates(ledger, sales, slots, options.duplicates)
    if free.any():
        check_cells(ledger, single)
    if duplicates:
        periods = np.setdiff1d(periods, np.setdiff1d(sales.period, single.period))
    cell = np.searchsorted(periods, single.period), np.searchsorted(items, single.item)
    prices, units = np.full((2, len(periods), len(items)), np.nan)
    times = np.zeros(len(periods), dtype=np.int64)
    prices[cell], units[cell], times[cell[0]] = single.price, single.units, single.time

    names = [ledger.items[item] for item in items]
    gaps = report_gaps(prices, names, RECEIPTS if RECEIPTS in ledger.warnings else "")
    unsold = _unsold(ledger, np.arange(len(ledger.items)) if options.items else _distinct(listed.item), items)
    doubts = [*ledger.warnings, *_short_rows(ledger, sales), *_pooled_totals(ledger, sales)]
    warnings = [*doubts, *subtotals, *idle, *unsold, *duplicates, *gaps]
    kept = ~np.isnan(prices).any(axis=1)
    stores = None
    if pooled := store_columns(ledger.layout.periods):
        stores = np.zeros(len(periods), dtype=np.int64)
        stores[cell[0]] = combine([column.labels.take(single.row).codes for column in pooled])
        stores = stores[kept]
    return History(prices[kept], units[kept], names, costs=costs, times=times[kept], stores=stores, warnings=warnings)


def _distinct(codes: Ints) -> Ints:
    return np.sort(pd.unique(codes))


def _without_subtotals(ledger: Ledger, sales: Sales) -> tuple[Sales, list[str]]:
    """An item whose units are the sum of the others' in every period is no item, whatever its name."""
    units = np.nan_to_num(sales.units)
    totals = np.bincount(sales.item, units)
    item = int(np.argmax(totals))
    if np.count_nonzero(totals) < 3 or not np.isclose(2 * totals[item], totals.sum(), rtol=_ROUNDED, atol=0):
        return sales, []
    own, period = sales.item == item, pd.factorize(sales.period)[0]
    stated, others = np.bincount(period, units * own), np.bincount(period, units * ~own)
    no_chance = is_total(ledger.items[item]) or len(np.unique(stated)) >= 10
    if no_chance and np.allclose(stated, others, rtol=_ROUNDED, atol=0):
        return sales.take(~own), [f"Left out {ledger.items[item]!r}, whose units add up the other items'."]
    return sales, []


def _pooled_totals(ledger: Ledger, sales: Sales) -> list[str]:
    """A store called 'Total' may be a real one, so it stays."""
    return [
        f"{column.name} {name!r} was pooled with the others. If it adds them up, delete its rows."
        for column in store_columns(ledger.layout.periods)
        for name in filter(is_total, column.labels.take(sales.row).names)
    ]


def _unsold(ledger: Ledger, expected: Ints, items: Ints) -> list[str]:
    names = [ledger.items[item] for item in np.setdiff1d(expected, items)]
    return [f"Left out {listing(names)}, for which no period has a price or units."] if names else []


def _short_rows(ledger: Ledger, sales: Sales) -> list[str]:
    """Some programs leave out a row's last cells when they are blank, but a lost cell looks the same."""
    table = ledger.table
    if table.short is None or not (rows := np.unique(sales.row[table.short[sales.row]])).size:
        return []
    more = f" (and {len(rows) - 1:,} more)" if len(rows) > 1 else ""
    return [
        f"Row {table.row_numbers[rows[0]]}{more} has fewer cells than the header. The missing cells were "
        "taken to be the last ones: check that no other is lost."
    ]
