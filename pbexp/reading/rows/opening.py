"""When a shop was open, and on which day of the week it changes its prices: neither has a row of its own."""

import numpy as np

from pbexp.common.arrays import Bools, Ints
from pbexp.reading.rows.entries import renumbered
from pbexp.reading.rows.ledger import Ledger
from pbexp.sales.calendar import Calendar

SINGLES = 5  # periods with one unit sold, which show that others had none
_CHANGES = 8  # of price, for their weekday not to be chance
_NEARLY_ALL = 0.9


def open_places(ledger: Ledger, positions: Ints, unlisted: bool) -> Ints:
    """The places in which the shop of these rows was open, in order: those that have a row of any of its items.

    If zeros are `unlisted`, a store that often sells a single unit of anything was open in its empty periods too.
    So was one of a single item whose absences the user calls zeros.
    """
    if ledger.one_shop is None:
        return _open_places(ledger, positions, unlisted)
    if unlisted not in ledger.opened:  # or each of many groups would pass over the whole file
        ledger.opened[unlisted] = _open_places(ledger, ledger.one_shop, unlisted)
    return ledger.opened[unlisted]


def _open_places(ledger: Ledger, positions: Ints, unlisted: bool) -> Ints:
    listed, place = renumbered(ledger.place(positions))
    if not unlisted or len(ledger.layout.units) > 1:
        return listed
    count = len(ledger.places.stores.names)
    sold = np.bincount(place, np.nan_to_num(ledger.values[ledger.layout.units[0]][ledger.rows[positions]]))
    quiet = np.flatnonzero(np.bincount(listed[sold == 1] % count) >= SINGLES)
    if len(ledger.items) == 1 and ledger.places.missing == "zero":
        quiet = np.unique(listed % count)
    return np.union1d(listed, np.arange(len(ledger.places.calendar))[:, None] * count + quiet)


def after_change(calendar: Calendar, changes: tuple[Ints, Ints], before: Ints, periods: Ints) -> Bools:
    """Which of `periods` come after the next day for changing prices that follows its period `before`.

    `changes` are the last periods of old prices and the first of new ones. Unless nearly all enclose one day of the
    week, there is no such day.
    """
    if calendar.unit != "day" or len(changes[0]) < _CHANGES:
        return np.zeros(len(periods), dtype=bool)
    old, new = (calendar.steps[each] for each in changes)
    enclosed = np.array([np.mean((new - day) // 7 > (old - day) // 7) for day in range(7)])
    day, (second, best) = int(np.argmax(enclosed)), np.sort(enclosed)[-2:]
    regular = best >= _NEARLY_ALL and second < best
    return np.asarray(((calendar.steps[periods] - day) // 7 > (calendar.steps[before] - day) // 7) & regular)
