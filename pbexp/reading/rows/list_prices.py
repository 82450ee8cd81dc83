"""Where orders pay by quantity tiers, a day's average price follows the size of its orders. Find the list price."""

import numpy as np
import pandas as pd

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.reading.labels import combine, commonest

_TIER = 0.01  # the least discount that is not rounding
_LEAST_DAYS = 10  # on which larger orders paid less, for that to be a policy
_ONE_SIDED = 3  # times as many as those on which they paid more; coupons and changes of price go both ways
_NO_ELASTICITY = -8  # beyond what a happy hour does
_SMALLEST = 1 / 3  # of the median order: a wholesaler's much smaller ones are samples, or retail
_SURCHARGE = 1.5  # times the typical price: a second price list, in a shop that has one
_OFTEN = 0.05  # of the days with several orders; a price that changes at noon is rarer
_CHANCE = 1e-3  # that a run of orders at other prices is taken for a change, while the list price stands
_AGREED = 0.5  # of a day's ordinary orders, or else the item has no one list price
_SHOP_WEIGHT = 10  # in orders, of the whole shop's agreement in that of one item


def bulk_discounts(slot: Ints, price: Floats, units: Floats) -> Floats:
    """The share by which orders above their slot's mean size paid less than the rest. NaN if all are one size."""
    sold = units > 0
    large = sold & (units > means(slot, units, sold)[slot] * (1 + 1e-9))
    return (1 - means(slot, price, large) / means(slot, price, sold & ~large)).round(12)


def means(slot: Ints, values: Floats, weights: Floats | Bools) -> Floats:
    """NaN for a slot that has no weight."""
    total = np.bincount(slot, weights)
    return np.bincount(slot, weights * values) / np.where(total > 0, total, np.nan)


def pay_by_size(slot: Ints, price: Floats, units: Floats) -> bool:
    """Whether the cheaper rows of a day are so much larger that their size set their price, and not the reverse."""
    sold = (price > 0) & (units > 0)
    slot, price, units = combine([slot[sold]]), price[sold], units[sold]
    if not sold.any() or not _has_tiers(bulk_discounts(slot, price, units)):
        return False
    dearer, larger = (logs - means(slot, logs, np.ones(len(slot)))[slot] for logs in (np.log(price), np.log(units)))
    return bool(dearer @ larger < _NO_ELASTICITY * (dearer @ dearer))


def _has_tiers(discounts: Floats) -> bool:
    return bool((discounts > _TIER).sum() >= max(_LEAST_DAYS, _ONE_SIDED * (discounts < -_TIER).sum()))


def list_prices(series: Ints, day: Ints, price: Floats, units: Floats) -> Floats | None:
    """The list price at each order, or None if the shop has no tiers. `series` tells items and stores apart.

    It is the price of ordinary orders: those of the median size or somewhat less. Where they do not agree on one, the
    prices stay as they were paid.
    """
    slot = combine([series, day])
    if not _has_tiers(bulk_discounts(slot, price, units)):
        return None
    series = combine([series])
    ordinary = _of_usual_size(series, units)
    if _has_second_list(slot[ordinary], price[ordinary]):
        dear = price > _SURCHARGE * _typical_prices(series, price, units)[series]
        ordinary = _of_usual_size(series, np.where(dear, 0, units))
    ordinary = ordinary[np.argsort(slot[ordinary], kind="stable")]
    levels, level = np.unique(price[ordinary].round(8), return_inverse=True)

    agreement = _agreement(series[ordinary], slot[ordinary], level, series.max() + 1)
    # So many orders in a row would hardly all miss the list price by chance.
    telling = np.log(_CHANCE) / np.log((1 - agreement).clip(_CHANCE, _AGREED))
    listed = np.full(slot.max() + 1, np.nan)
    listed[slot[ordinary]] = levels[_standing(series[ordinary], slot[ordinary], level, telling[series[ordinary]])]

    series_of_slot = np.empty(len(listed), dtype=np.int64)
    series_of_slot[slot] = series
    listed = pd.Series(listed).groupby(series_of_slot).ffill().groupby(series_of_slot).bfill().to_numpy()[slot]
    return np.where((agreement[series] >= _AGREED) & ~np.isnan(listed), listed, price)


def _of_usual_size(series: Ints, units: Floats) -> Ints:
    sizes = pd.Series(np.where(units > 0, units, np.nan)).groupby(series)
    median = sizes.transform("quantile", 0.5, "lower").to_numpy()
    return np.flatnonzero((units <= median) & (units >= _SMALLEST * median))


def _has_second_list(slot: Ints, price: Floats) -> bool:
    """Whether like orders of one day often pay far apart, as when a wholesaler also sells at retail."""
    days = pd.Series(price).groupby(slot).agg(["min", "max", "size"])
    apart = (days["max"] > _SURCHARGE * days["min"]).sum()
    return bool(apart >= max(_LEAST_DAYS, _OFTEN * (days["size"] > 1).sum()))


def _typical_prices(series: Ints, price: Floats, units: Floats) -> Floats:
    """For each series, the price up to which half of its money was taken."""
    orders = pd.DataFrame({"series": series, "price": price, "money": price * units.clip(0)}).sort_values("price")
    money = orders.groupby("series").money
    return orders[2 * money.cumsum() >= money.transform("sum")].groupby("series").price.first().to_numpy()


def _agreement(series: Ints, slot: Ints, level: Ints, count: int) -> Floats:
    """For each series, the share of orders that paid their day's commonest price, not counting one order a day."""
    slots, modes = commonest(slot, level)
    further = np.diff(slot, prepend=-1) == 0
    agreeing = np.bincount(series, level == modes[np.searchsorted(slots, slot)], count)
    orders, others = np.bincount(series, minlength=count), np.bincount(series, further, count)
    agreeing -= orders - others
    in_shop = (agreeing.sum() + 1) / (others.sum() + 1)
    return np.asarray((agreeing + _SHOP_WEIGHT * in_shop) / (others + _SHOP_WEIGHT))


def _standing(series: Ints, slot: Ints, level: Ints, telling: Floats) -> Ints:
    """Each order's list price, as a level. The orders are in order of series and day.

    The commonest price of a stretch stands throughout, except in runs of days that never saw it and have a `telling`
    number of orders. Each of those is a stretch of its own.
    """
    standing, orders, stretch = level.copy(), np.arange(len(level)), series
    while len(orders):
        stretches, modes = commonest(stretch, level[orders])
        standing[orders] = modes[np.searchsorted(stretches, stretch)]
        seen = np.isin(slot[orders], slot[orders][standing[orders] == level[orders]], kind="table")
        run = np.cumsum((np.diff(stretch, prepend=-1) != 0) | np.diff(seen, prepend=True))
        changed = ~seen & (np.bincount(run)[run] >= telling[orders])
        orders, stretch = orders[changed], run[changed]
    return standing
