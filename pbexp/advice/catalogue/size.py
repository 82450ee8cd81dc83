"""Which sales take blocks. Every command asks this, so it imports little."""

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.common.dialect import command, option
from pbexp.common.errors import InputError
from pbexp.sales.history import MAX_ITEMS
from pbexp.sales.sales import Sales

MOST_ITEMS = 50  # a little more than a block, so that no shop is split for the sake of a few items
MOST_WORK = 10**7  # cells × coefficients a cell: about half a minute of fitting
OTHER_COEFFICIENTS = 10  # a cell has one for each item's price, and about this many more
LATEST = 0.25  # the share of the history that tells what sells now


def is_catalogue(sales: Sales) -> bool:
    """Categories are fitted one by one, however few their items."""
    return len(set(sales.categories or ())) > 1 or is_large(sales)


def is_large(sales: Sales) -> bool:
    """Whether one model of all the items would be too slow."""
    cells = len(sales.calendar) * len(sales.stores) * len(sales.items)
    return len(sales.items) > MOST_ITEMS or cells * (len(sales.items) + OTHER_COEFFICIENTS) > MOST_WORK


def require_one_model(sales: Sales, purpose: str) -> None:
    """For what cannot be done by blocks."""
    if len(sales.items) > MAX_ITEMS:
        best = [sales.items[j] for j in np.argsort(-latest_revenues(sales), kind="stable")[:5].tolist()]
        raise InputError(
            f"{purpose} takes one model, which holds up to {MAX_ITEMS} items and not {len(sales.items):,}. Pick "
            f"related items, as in {option('items', best)}. Only {command('recommend')} takes a whole catalogue."
        )


def latest_revenues(sales: Sales) -> Floats:
    is_late = sales.period >= int((1 - LATEST) * len(sales.calendar))
    return np.bincount(sales.item, sales.price * sales.units.clip(0) * is_late, len(sales.items)).astype(np.float64)


def best_sellers(sales: Sales, count: int, among: Bools | None = None) -> Bools:
    revenues = latest_revenues(sales) if among is None else np.where(among, latest_revenues(sales), -1)
    return np.isin(np.arange(len(revenues)), np.argsort(-revenues, kind="stable")[:count])
