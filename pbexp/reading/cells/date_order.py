"""Settle the order of day, month and year in a column of dates."""

import re
from collections.abc import Callable

import numpy as np

from pbexp.common.arrays import Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, NeedsOptions
from pbexp.reading.cells.calendars import Parts, parts_of_dates
from pbexp.reading.cells.dates import WrittenDate, parse_dates
from pbexp.reading.notes import note


def read_dates(names: list[str], date_order: str | None, cell: Callable[[str], str]) -> tuple[Ints, Parts] | None:
    """Dates in any spelling, by whichever order of day and month suits them all: their ranks and parts.

    `cell` says where a name stands, for a message.
    """
    dates = parse_dates(names)
    if len(dates) <= len(names) / 2 or all(re.fullmatch(r"\d{5}([.,]\d+)?", name) for name in dates):
        return None
    if len(dates) < len(names):
        stray = next(name for name in names if name not in dates)
        raise InputError(f"{cell(stray)} is not a date, as the other periods are. Correct it or delete the row.")
    orders = [date_order] if date_order else ["dmy", "mdy", "ymd"]
    moments = {order: [written.moment(order) for written in dates.values()] for order in orders}
    fits = [order for order in orders if None not in moments[order]]
    if not fits:
        nearest = min(orders, key=lambda order: moments[order].count(None))
        stray = names[moments[nearest].index(None)]
        raise InputError(
            f"{cell(stray)} is not a date in the order {dates[stray].order or nearest}. "
            f"Correct it, or give the right order with {option('date_order')}."
        )
    fits = _fewest_years(fits, list(dates.values()))
    first, *others = (np.unique(np.array(moments[order]), return_inverse=True)[1] for order in fits)
    readings = [parts_of_dates(list(dates.values()), np.array(moments[order])) for order in fits]
    unclear = next((name for name, written in dates.items() if len(set(map(written.moment, fits))) > 1), None)
    if unclear is None:
        return first, readings[0]
    if any((ranks != first).any() for ranks in others):
        ways = " or ".join(option("date_order", order) for order in fits)
        doubt = f"{cell(unclear)} can be read as more than one date. Add {ways} to say which."
        raise NeedsOptions(doubt, *({"date_order": order} for order in fits))
    even = [parts for parts in readings if _is_evenly_spaced(parts)]
    if len(even) != 1:
        note("date_order", cell=cell(unclear), orders=fits)
    return first, even[0] if len(even) == 1 else {}


def _is_evenly_spaced(parts: Parts) -> bool:
    """The firsts of 24 months, read the other way round, are 12 days in one January and 12 in the next."""
    gaps = np.diff(np.unique(parts.get("date", [])))
    return bool(gaps.size and gaps.max() <= 12 * gaps.min())


def _fewest_years(orders: list[str], dates: list[WrittenDate]) -> list[str]:
    """Of the two ends of '05/01/24', the year is the one that changes less."""
    years = {order: len({written.part("y", order) for written in dates}) for order in orders}
    return [order for order in orders if years[order] == min(years.values())]
