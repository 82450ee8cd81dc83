"""Units that are in proportion to something else, such as visitors, restated at the level that it has today."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.findings import Finding
from pbexp.reading.rows.entries import Entries, are_few, renumbered
from pbexp.reading.rows.extras import Values
from pbexp.reading.rows.ledger import Ledger
from pbexp.sales.sales import Control, Exposure, Sales

_LATELY = {"hour": 4 * 7 * 24, "day": 4 * 7}  # periods whose mean is today's exposure; of any longer ones, four
_ABOUT_ONE = 0.25  # by which the elasticity of units to an exposure may differ from 1
_MATERIAL = 0.3  # the least change in the elasticity of price that needs the user's word
_BEYOND_CHANCE = 3  # standard errors


def exposure_of(ledger: Ledger) -> Values | None:
    return next((each for each in ledger.extras if each.extra.role == "exposure"), None)


def exposed_entries(ledger: Ledger, entries: Entries) -> tuple[Entries, list[Finding]]:
    """If the user named the exposure, only the entries that had some: an item that nobody saw was not on sale."""
    if (exposure := exposure_of(ledger)) is None or not exposure.extra.asked:
        return entries, []
    seen, name = entries.more[exposure.key], exposure.extra.name
    faulty = ~(seen > 0) & (entries.units != 0)
    kept = ~faulty & ~(seen <= 0)
    if not faulty.any() and kept.any():
        return entries.take(kept), []
    first = int(faulty.argmax())
    item, row = ledger.items[entries.item[first]], ledger.table.row_numbers[entries.row[first]]
    cell = f"Item {item!r} has {name!r} {'blank' if np.isnan(seen[first]) else f'{seen[first]:g}'} in row {row}"
    if not (are_few(int(faulty.sum()), len(entries)) and kept.any()):
        raise InputError(
            f"{cell} (one of {faulty.sum():,}), though {option('exposure')} needs a number above 0 wherever "
            "something was sold. Fill it in, or name another column."
        )
    figures = {"cell": cell, "needed": "a positive number", "others": int(faulty.sum()) - 1}
    return entries.take(kept), [Finding("faulty_cells", (item,), figures=figures)]


def at_todays_exposure(sales: Sales, ledger: Ledger, entries: Entries) -> Sales:
    """A column that only has a usual name is taken unless the units are seen not to follow it."""
    if (exposure := exposure_of(ledger)) is None:
        return sales
    seen, name = entries.more[exposure.key], exposure.extra.name
    series = renumbered(sales.item * len(sales.stores) + sales.store)[1]
    findings = [Finding("exposure_taken", figures={"column": name})]
    if not exposure.extra.asked:
        slopes = _Slopes.of(sales, seen, series)
        if slopes is None or not slopes.are_units_in_proportion:
            return replace(sales, unused={**sales.unused, name: Control(seen, asked=False)})
        code = "exposure_moves_with_price" if slopes.goes_with_price else "exposure_assumed"
        findings = [Finding(code, figures={"column": name}, remedy={"exposure": name})]
    today = _lately(sales, seen, series)[series]
    factors = np.divide(today, seen, out=np.ones(len(seen)), where=(seen > 0) & (today > 0))
    return replace(
        sales,
        units=sales.units * factors,
        exposure=Exposure(name, seen, today, sales.units),
        findings=(*sales.findings, *findings),
    )


def _lately(sales: Sales, seen: Floats, series: Ints) -> Floats:
    """The mean over the last periods in which each series had any."""
    periods = np.where(seen > 0, sales.period, -1)
    last = np.full(series.max() + 1, -1)
    np.maximum.at(last, series, periods)
    recent = (seen > 0) & (periods > last[series] - _LATELY.get(sales.calendar.unit, 4))
    return np.bincount(series[recent], seen[recent], len(last)) / np.bincount(series[recent], None, len(last)).clip(1)


@dataclass(frozen=True)
class _Slopes:
    """Two regressions in logs within each item and store, each as a slope and its standard error: of the units on the
    exposure, allowing for the price, and of the exposure on the price.
    """

    of_units: tuple[float, float]
    on_price: tuple[float, float]

    @classmethod
    def of(cls, sales: Sales, seen: Floats, series: Ints) -> Self | None:
        """None if the exposure is often missing where something was sold."""
        sold = sales.units > 0
        known = sold & (seen > 0)
        if not known.any() or not are_few(int((sold & ~known).sum()), int(sold.sum())):
            return None
        series = renumbered(series[known])[1]
        logs = (np.log(each[known]) for each in (sales.units, seen, sales.price))
        units, exposure, price = (each - (np.bincount(series, each) / np.bincount(series))[series] for each in logs)
        freedom = max(len(series) - int(series.max()) - 3, 1)

        def slope(effect: Floats, cause: Floats) -> tuple[float, float]:
            if (spread := float(cause @ cause)) < 1e-12:
                return 0.0, np.inf
            found = float(effect @ cause) / spread
            return found, float(np.sqrt(((effect - found * cause) ** 2).sum() / freedom / spread))

        beyond_price = (each - slope(each, price)[0] * price for each in (units, exposure))
        return cls(slope(*beyond_price), slope(exposure, price))

    @property
    def are_units_in_proportion(self) -> bool:
        slope, error = self.of_units
        return abs(slope - 1) <= _ABOUT_ONE + 2 * error

    @property
    def goes_with_price(self) -> bool:
        """Then either something else moved both, or the price itself drew people. The file cannot tell which."""
        slope, error = self.on_price
        return abs(slope) > max(_MATERIAL, _BEYOND_CHANCE * error)
