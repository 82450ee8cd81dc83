"""Which days and which stores can be added up without losing what their prices show."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from pbexp.advice.catalogue.cells import Grouping, by_item, by_store, ratio, revenues, taken
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.sales.calendar import Calendar
from pbexp.sales.sales import Sales

LITTLE = 0.1  # of the variance of prices: losing that much widens an elasticity's interval by a twentieth
THIN = 0.5  # with a row in a smaller share of its cells, a store or a day does not show its own prices
WITNESSES = 40  # the best sellers, whose prices stand for those of all items
CANDIDATES = 100  # the largest stores, which may each become the pattern of a pool
FEWEST_WEEKS = 26  # a shorter history needs its days, to have periods to hold out
HOURS_A_WEEK, DAYS_A_QUARTER = 168, 91


@dataclass(frozen=True, eq=False)
class Coarsening:
    """The new `calendar`, the place in it `of_old` periods, and the `share` of a new period's trade that each has."""

    calendar: Calendar
    of_old: Ints
    share: Floats

    @classmethod
    def of(cls, sales: Sales) -> Self:
        """Weeks in place of days or hours, if prices hardly change within a week or the days are thin."""
        calendar, days = sales.calendar, sales.calendar.days
        as_they_are = cls(calendar, np.arange(len(calendar)), np.ones(len(calendar)))
        if calendar.unit not in ("day", "hour") or days is None or np.ptp(days) < 7 * FEWEST_WEEKS:
            return as_they_are
        best = _best_sellers(sales)
        changes = _price_changes(best)

        def within(length: int, start: int, *keys: Ints) -> float:
            spans = ((days - start) // length).astype(np.int64)
            return float((Grouping.by((spans - spans[0])[best.period], *keys).centred(changes) ** 2).sum().round(9))

        start = min(range(7), key=lambda start: within(7, start, best.item))  # the weekday on which prices change
        # Slower movements than a quarter's are hard to tell from the seasons, so they make up for nothing.
        lost, telling = (within(length, start, best.item, best.store) for length in (7, DAYS_A_QUARTER))
        if lost > LITTLE * telling and not _days_are_thin(sales):
            return as_they_are
        return cls._weeks(sales, days, start)

    @classmethod
    def like(cls, sales: Sales, of_old: Ints) -> Self:
        """In the same periods as those in which the first part of these sales was put."""
        calendar, days = sales.calendar, sales.calendar.days
        if days is None or of_old[-1] == len(of_old) - 1:
            return cls(calendar, np.arange(len(calendar)), np.ones(len(calendar)))
        firsts = days[1 + np.flatnonzero(np.diff(of_old))].astype(np.int64)
        return cls._weeks(sales, days, int(np.bincount(firsts % 7).argmax()))

    @classmethod
    def _weeks(cls, sales: Sales, days: Floats, start: int) -> Self:
        week, hour = ((days - start) // 7).astype(np.int64), np.rint(24 * days).astype(np.int64) % HOURS_A_WEEK
        trade = Grouping(hour[sales.period], HOURS_A_WEEK).sum(revenues(sales))
        share = (trade / trade.sum()).clip(1e-6)[hour]
        if sales.omits_zeros:  # a day or two at either end would be mostly zeros, so they join the next week
            whole = week[np.bincount(week - week[0], share)[week - week[0]] >= THIN]
            week = week.clip(whole[0], whole[-1]) if whole.size else week
        weeks, of_old = np.unique(week, return_inverse=True)
        dates = (7 * weeks + start).astype("datetime64[D]").astype("datetime64[s]")
        return cls(
            Calendar(weeks - weeks[0] + 1, "week", None if sales.calendar.dates is None else dates), of_old, share
        )


def store_pools(sales: Sales, periods: Coarsening, most: int) -> Ints:
    """Each store's pool. Stores whose prices move alike share one, up to `most`, and so do a zone's others."""
    zones = np.unique(sales.zones or [""] * len(sales.stores), return_inverse=True)[1]
    pools = zones.copy()
    if len(sales.stores) > 1:
        sizes = by_store(sales).sum(revenues(sales))
        candidates, alike = _alike(_best_sellers(sales), periods, sizes)
        alike &= zones[candidates, None] == zones
        left = np.ones(len(zones), dtype=bool)
        for pool in range(zones.max() + 1, most):
            if not (covered := (alike & left) @ sizes).any():
                break
            members = alike[covered.argmax()] & left
            pools[members], left = pool, left & ~members
        if sales.omits_zeros:
            pools = _without_small(pools, zones, sizes)
    return np.unique(pools, return_inverse=True)[1]


def _without_small(pools: Ints, zones: Ints, sizes: Floats) -> Ints:
    """Where only a sale shows a price, a small pool would not show its slower items'. It joins its zone's largest."""
    of_pool, of_zone = np.bincount(pools, sizes)[pools], np.bincount(zones, sizes)[zones]
    largest = pools[Grouping(zones, zones.max() + 1).least(-of_pool)]
    return np.where(of_pool < LITTLE * of_zone, largest[zones], pools)


def _alike(best: Sales, periods: Coarsening, sizes: Floats) -> tuple[Ints, Bools]:
    """The largest stores that are not thin, and which stores' prices move like each one's."""
    occasions = Grouping.by(periods.of_old[best.period], best.item)
    cells = Grouping.by(best.store, occasions.of_entry)
    places, shape = (best.store[cells.lasts], occasions.of_entry[cells.lasts]), (len(sizes), occasions.count)
    changes = sparse.csr_array((cells.mean(_price_changes(best)), places), shape)
    known = sparse.csr_array((np.ones(cells.count), places), shape)

    thick = np.flatnonzero(known.sum(axis=1) >= THIN * occasions.count)
    candidates = thick[np.argsort(-sizes[thick], kind="stable")[:CANDIDATES]]
    their_changes, their_known = changes[candidates].toarray().T, known[candidates].toarray().T
    # Over the cells that both stores have: the sum of (x − y)², against the sum of x² + y².
    squares = changes.power(2) @ their_known + known @ their_changes**2
    differences = squares - 2 * (changes @ their_changes)
    return candidates, (ratio(differences, squares) <= LITTLE).T


def _best_sellers(sales: Sales) -> Sales:
    best = np.argsort(-by_item(sales).sum(revenues(sales)), kind="stable")[:WITNESSES]
    return taken(sales, np.flatnonzero(np.isin(sales.item, best, kind="table")))


def _price_changes(sales: Sales) -> Floats:
    """In logs, from the item's mean in its store. They are rounded, so that a price that stands still has none."""
    return Grouping.by(sales.item, sales.store).centred(np.log(sales.price)).round(9)


def _days_are_thin(sales: Sales) -> bool:
    """Whether a part of the revenue that is not little comes from items whose price is unknown on most days."""
    if not sales.omits_zeros:
        return False
    items, sold = by_item(sales), sales.units > 0
    lives = sales.period[items.lasts] - sales.period[items.least(sales.period)] + 1
    days = Grouping.by(sales.item[sold], sales.period[sold])
    selling = np.bincount(sales.item[sold][days.lasts], minlength=items.count)
    revenue = items.sum(revenues(sales))
    return bool(revenue[selling < THIN * lives].sum() > LITTLE * revenue.sum())
