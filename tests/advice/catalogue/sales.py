"""Sales made straight from arrays, so that these tests do not depend on how a file is read."""

import numpy as np

from pbexp.sales.calendar import Calendar
from pbexp.sales.sales import Sales


def sales_of(prices, units, present=True, *, days=False, omits_zeros=False, **more):
    """From period × store × item arrays. The first period is a Monday."""
    prices, units, present = np.broadcast_arrays(prices, units, present)
    period, store, item = np.nonzero(present & ((units != 0) | (not omits_zeros)))
    periods, stores, items = units.shape
    dates = np.datetime64("2024-01-01") + np.arange(periods) * np.timedelta64(1 if days else 7, "D")
    return Sales(
        tuple(f"item {j}" for j in range(items)),
        tuple(f"store {s}" for s in range(stores)) if stores > 1 else ("",),
        Calendar.of_dates(dates),
        item,
        store,
        period,
        prices[period, store, item].astype(float),
        units[period, store, item].astype(float),
        omits_zeros=omits_zeros,
        **more,
    )


def cube(sales, values):
    found = np.full((len(sales.calendar), len(sales.stores), len(sales.items)), np.nan)
    found[sales.period, sales.store, sales.item] = values
    return found
