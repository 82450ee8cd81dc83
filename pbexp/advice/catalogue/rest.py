"""One item that stands for all those of a category that are still sold, and not in a block.

With it in the model, a cut that only takes sales from the rest of the category is no gain, and the rest's own prices
and fortunes are allowed for. Its price and units are indices with fixed weights, so that an item that comes, goes or
has a gap moves neither.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from pbexp.advice.catalogue.cells import AMOUNTS, Grouping, controls_of, ratio, taken, with_controls
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.sales.sales import Control, Sales

REST = "(the other items)"


@dataclass(frozen=True, eq=False)
class Totals:
    """Sums over some entries of the `sales`, by name: for each period × store, and today's for each store."""

    sales: Sales
    past: dict[str, Floats]
    today: dict[str, Floats]

    def __sub__(self, other: Self) -> Self:
        past = {name: sums - other.past[name] for name, sums in self.past.items()}
        return type(self)(self.sales, past, {name: sums - other.today[name] for name, sums in self.today.items()})


@dataclass(frozen=True, eq=False)
class Indices:
    """Each entry's item has these `usual_units` and this `usual_price` in its store. Its last entry there stands
    for `today`. `tax` is each item's.
    """

    sales: Sales
    usual_units: Floats
    usual_price: Floats
    today: Bools
    tax: Floats

    @classmethod
    def of(cls, sales: Sales, tax: Floats) -> Self:
        lines, today = Grouping.by(sales.item, sales.store), np.zeros(len(sales), dtype=bool)
        today[lines.lasts] = True
        units, price = lines.mean(sales.units).clip(0), np.exp(lines.mean(np.log(sales.price)))
        return cls(sales, units[lines.of_entry], price[lines.of_entry], today, tax)

    def totals(self, entries: Ints) -> Totals:
        part, stores = taken(self.sales, entries), len(self.sales.stores)
        usual, price = self.usual_units[entries], self.usual_price[entries]
        weight = usual * price
        past = {"weight": weight, "volume": part.units * price, "price": weight * np.log(part.price / price)}
        for name, control in controls_of(part).items():
            known = ~np.isnan(control.values)
            past |= {f"control {name}": weight * np.nan_to_num(control.values), f"known {name}": weight * known}
        today = {"units": usual, "weight": weight, "net": weight / (1 + self.tax[part.item])}
        today["cost"] = usual * (0 if part.costs is None else part.costs[part.item])

        places, counted = Grouping(part.period * stores + part.store, len(part.calendar) * stores), self.today[entries]
        stores_today = Grouping(part.store[counted], stores)
        return Totals(
            self.sales,
            {name: places.sum(values) for name, values in past.items()},
            {name: stores_today.sum(values[counted]) for name, values in today.items()},
        )


def with_rest(block: Sales, rest: Totals) -> tuple[Sales, float]:
    """The block's sales with one more item, unless the rest sells nothing; and the tax on that item."""
    past, today, stores = rest.past, rest.today, len(block.stores)
    rounding = 1e-9 * float(np.abs(block.price * block.units).max())  # what the subtraction of sums leaves behind
    places = np.flatnonzero((past["weight"] > rounding) & np.tile(today["weight"] > rounding, len(block.calendar)))
    if not places.size:
        return block, 0.0
    period, store = np.divmod(places, stores)
    weight, usual_price = past["weight"][places], today["weight"].sum() / today["units"].sum()
    added: dict[str, Any] = {
        "item": np.full(len(places), len(block.items)),
        "store": store,
        "period": period,
        "price": (usual_price * np.exp(past["price"][places] / weight)).round(9),
        "units": (past["volume"][places] / weight * today["weight"][store] / usual_price).round(6),
    }
    unknown = np.full(len(places), np.nan)
    added |= {name: unknown for name in AMOUNTS if getattr(block, name) is not None}
    joined: dict[str, Any] = {name: np.concatenate([getattr(block, name), values]) for name, values in added.items()}

    def extended(name: str, control: Control) -> Floats:
        known = np.where(past[f"known {name}"] > rounding, past[f"known {name}"], 0)
        values = ratio(past[f"control {name}"], known, np.nan)[places].round(6)
        values = np.where(values % 1 == 0, values, np.nan) if control.levels else values  # a mix of levels is none
        return np.concatenate([control.values, values])

    costs = None if block.costs is None else np.append(block.costs, today["cost"].sum() / today["units"].sum())
    whole = replace(with_controls(block, extended), items=(*block.items, REST), costs=costs, **joined)
    whole = replace(whole, names=block.names and (*block.names, ""))
    tax = today["weight"].sum() / today["net"].sum() - 1
    return taken(whole, np.lexsort((whole.item, whole.store, whole.period))), max(round(float(tax), 6), 0.0)
