"""One price for a cell that adds up several stores or days, which changes only when a price did.

The mean price paid would not do: it falls whenever the cheaper store happens to sell more, or the dearer one has no
row. So each store's own level is taken out first, as in a time-dummy price index.
"""

import numpy as np

from pbexp.advice.catalogue.cells import Grouping, by_item, ratio
from pbexp.common.arrays import Bools, Floats
from pbexp.sales.sales import Sales

SWEEPS = 8  # of alternating means; they need one where no row is missing
NEAR = 0.02  # in logs: an index this close to a price that was charged is that price
UNROUNDED = 7  # decimals, to which the sweeps have settled
MOST_NOISE = 0.2  # of the variance of an item's index: its elasticity would come out too small by this share


def cell_prices(sales: Sales, cells: Grouping, lines: Grouping, weights: Floats) -> tuple[Floats, Bools]:
    """Each cell's price, and the items whose price is unclear. A line is the cells of one item in one pool.

    Where only the sales show prices, a cell's few rows are a sample. If that explains an item's changes, they are
    false, and its price is left standing at the last one paid.
    """
    logs, items = np.log(sales.price), by_item(sales)
    shelves = Grouping.by(sales.item, sales.store)
    levels = _store_levels(logs, cells, shelves, weights)
    levels -= _middle(levels, shelves, lines)

    # Levels that rest on a row or two soak up real changes, so an item gets them only if they explain its scatter.
    spare = items.sum(1 - 1 / cells.sizes[cells.of_entry])
    spent = items.sum(1 / shelves.sizes[shelves.of_entry] - 1 / lines.sizes[lines.of_entry])
    plain = ratio(items.sum(cells.centred(logs) ** 2), spare)
    levelled = ratio(items.sum(cells.centred(logs - levels) ** 2), (spare - spent).round(), np.inf)
    logs = logs - np.where((levelled < plain)[sales.item], levels, 0)
    index = cells.mean(logs, weights)

    item, line = sales.item[cells.lasts], Grouping(lines.of_entry[cells.lasts], lines.count)
    noise = np.bincount(item, np.minimum(plain, levelled)[item] / cells.sizes, items.count)
    movement = np.bincount(item, line.centred(index) ** 2, items.count)
    unclear = sales.omits_zeros & (noise > MOST_NOISE * movement) & (noise > 1e-12)

    # The last cell gives today's price, so a change within it is not averaged away.
    is_final = sales.period == sales.period[lines.lasts][lines.of_entry]
    index[line.lasts] = lines.mean(logs, weights * is_final)
    latest = sales.price[lines.lasts][line.of_entry]
    return np.where(unclear[item], latest, _as_charged(index, sales, cells)), unclear


def _store_levels(logs: Floats, cells: Grouping, shelves: Grouping, weights: Floats) -> Floats:
    """For each entry, by least squares: log price = the cell's index + the level of the item in the store."""
    levels, totals = np.zeros(len(logs)), cells.sum(weights)
    for _ in range(SWEEPS):
        index = cells.sum((logs - levels) * weights) / totals
        levels = (shelves.sum(logs - index[cells.of_entry]) / shelves.sizes)[shelves.of_entry]
    return levels


def _middle(levels: Floats, shelves: Grouping, lines: Grouping) -> Floats:
    """For each entry, the level of its line's middle store."""
    level, line = levels[shelves.lasts], lines.of_entry[shelves.lasts]
    counts = np.bincount(line)
    middles = np.lexsort((level, line))[counts.cumsum() - counts + (counts - 1) // 2]
    return level[middles][lines.of_entry]


def _as_charged(index: Floats, sales: Sales, cells: Grouping) -> Floats:
    """The price most often charged in the cell, of those near the index; or else the index itself."""
    prices, decimals = sales.price, UNROUNDED if sales.decimals is None else sales.decimals
    labels = Grouping.by(cells.of_entry, np.unique(prices, return_inverse=True)[1])
    is_near = np.abs(np.log(prices) - index[cells.of_entry]) <= NEAR
    commonest = cells.least(-labels.sizes[labels.of_entry] * is_near)
    return np.where(is_near[commonest], prices[commonest], np.exp(index).round(decimals).clip(10.0**-decimals))
