"""Which of a file's unused columns could be causes of its sales, and which only follow from them."""

from typing import Any

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.sales.sales import Control, Sales
from pbexp.sales.where import RowCondition

MOST_ITEMS = 60  # those with the most entries stand for all
WORKED_OUT = 0.998  # of a column's variance: what is left of a formula by rounding
FOLLOWS = 0.7  # of a column's variance, which the sales alone explain
SLIGHT = 0.02  # of what the sales leave unexplained


def possible_causes(sales: Sales) -> dict[str, Control]:
    """Allowing for a result of the price would hide the price's effect, so results are not among them."""
    return {name: column for name, column in sales.unused.items() if not _is_result(sales, column)}


def _is_result(sales: Sales, column: Control) -> bool:
    """A margin is worked out from its row's figures. A count of orders follows the units, with some noise.

    A cause, such as the number of shops that list an item, may go as closely with the units. The two differ once the
    units are known: the price then says nothing more about a result, but still does about a cause.
    """
    values = column.values
    if column.levels is not None or column.usual is not None or len(np.unique(values[~np.isnan(values)])) <= 2:
        return False
    price, units = sales.price, sales.units
    cost = np.zeros(len(price)) if sales.cost is None else np.nan_to_num(sales.cost)
    of_price = [price, np.log(price)]
    figures = [*of_price, units, np.log1p(units.clip(0)), price * units, cost, cost / price, cost * units]
    if explained(sales, values, np.column_stack(figures)) > WORKED_OUT:
        return True

    # Two idle columns move an adjusted R² by about 2 / n of what is left, and less in the mean over the items.
    items = len(sales.items)
    by_chance = SLIGHT + 3 * 2 / (len(sales) / items) / np.sqrt(min(items, MOST_ITEMS))
    for outcome in (units, price * units, (price - cost) * units):
        of_sales = [outcome, np.log1p(outcome.clip(0))]
        if (alone := explained(sales, values, np.column_stack(of_sales))) <= FOLLOWS:
            continue
        if explained(sales, values, np.column_stack([*of_sales, *of_price])) - alone < by_chance * (1 - alone):
            return True
    return False


def option_for(sales: Sales, name: str) -> dict[str, Any]:
    """The option that makes use of an unused column."""
    if (usual := sales.unused[name].usual) is not None:
        return {"where": str(RowCondition(name, ("" if usual == "none" else usual,), excludes=False))}
    asked = [each for each, control in sales.controls.items() if control.asked]
    return {"control": [*asked, name] if asked else name}


def as_columns(column: Control) -> Floats:
    """For a regression: the numbers, or a flag for each category."""
    if column.levels is None:
        return np.nan_to_num(column.values, nan=float(np.nanmean(column.values)))[:, None]
    return 1.0 * (column.values[:, None] == np.arange(len(column.levels)))


def explained(sales: Sales, values: Floats, columns: Floats) -> float:
    """The adjusted R² of each item's values on these columns, within stores, averaged over the items that vary."""
    known, shares = ~np.isnan(values), []
    for item in np.argsort(-np.bincount(sales.item), kind="stable")[:MOST_ITEMS]:
        rows = np.flatnonzero((sales.item == item) & known)
        table = np.column_stack([columns[rows], values[rows]])
        _, store, counts = np.unique(sales.store[rows], return_inverse=True, return_counts=True)
        means = np.column_stack([np.bincount(store, column, len(counts)) / counts for column in table.T])
        causes, effect = np.split(table - means[store], [-1], axis=1)
        spare = len(rows) - len(counts) - np.count_nonzero(causes.any(axis=0))
        if spare > 0 and (total := (effect**2).sum()) > 1e-12 * (values[rows] ** 2).sum():
            left = ((effect - causes @ np.linalg.lstsq(causes, effect, rcond=1e-10)[0]) ** 2).sum()
            shares.append(1 - (left / spare) / (total / (len(rows) - len(counts))))
    return float(np.mean(shares)) if shares else 0.0
