"""Keys of a till whose price is typed in at each sale, such as 'Custom Amount'. They are no products."""

import re

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.findings import Finding
from pbexp.reading.names import words
from pbexp.reading.rows.entries import Entries
from pbexp.reading.rows.ledger import Ledger

_OPEN_KEY = re.compile(
    r"custom (amount|item|sale|price)|open (amount|item|price|key|food|drink|bar|dept|department|sale)"
    r"|misc(ellaneous)?( (item|sale|charge)s?)?|manual( (entry|sale))?|quick sale|e? ?gift (card|voucher|certificate)s?"
    r"|tips?|gratuity|donations?|diverses|divers"
)
_ERRATIC = 0.2  # in logs: the least step from one price to the next that no shelf makes at most of its sales
_FEWEST_SALES = 12  # for the prices alone to show it


def without_open_prices(ledger: Ledger, entries: Entries) -> tuple[Entries, list[Finding]]:
    """Among receipts, an item whose price leaps at most of its sales. With a usual name, less scatter is enough.

    Where that is so for much of the shop, the fault lies with the column of prices, and nothing is left out.
    """
    count, logs = len(ledger.items), np.log(entries.price)
    sales = np.bincount(entries.item, minlength=count)
    means, squares = (np.bincount(entries.item, each, count) / sales.clip(1) for each in (logs, logs**2))
    is_open = squares - means**2 > _ERRATIC**2
    named = [item for item in np.flatnonzero(is_open) if _OPEN_KEY.fullmatch(words(ledger.items[item]))]
    is_open &= (sales >= _FEWEST_SALES) & ledger.places.receipts
    if is_open.any():
        suspects = np.flatnonzero(is_open[entries.item])
        is_open &= _leap_at_most_sales(ledger, entries, suspects, logs)
        is_open &= 2 * is_open.sum() < np.count_nonzero(sales)
    is_open[named] = True
    if not is_open.any() or is_open[entries.item].all():
        return entries, []
    finding = Finding("open_prices", tuple(ledger.items[item] for item in np.flatnonzero(is_open)))
    return entries.take(~is_open[entries.item]), [finding]


def _leap_at_most_sales(ledger: Ledger, entries: Entries, suspects: Ints, logs: Floats) -> Bools:
    """A price that one of the last three sales had too is no leap, since a product may have several price lists."""
    stores, count = len(ledger.places.stores.names), len(ledger.items)
    series = entries.item[suspects] * stores + entries.place[suspects] % stores
    order = np.lexsort((entries.place[suspects], series))
    series, logs = series[order], logs[suspects][order]
    judged = series[3:] == series[:-3]
    earlier = np.abs([logs[3:] - logs[3 - back : len(logs) - back] for back in (1, 2, 3)])
    leaps = judged & (earlier[0] > _ERRATIC) & (earlier.min(axis=0) > 1e-6)
    items = series[3:] // stores
    tried = np.bincount(items, judged, count)
    return np.asarray((tried >= _FEWEST_SALES - 3) & (np.bincount(items, leaps, count) > tried / 2))
