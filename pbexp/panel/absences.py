"""In a file without rows for its zeros, an item that has no row either sold nothing or was not on sale."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints

BY_CHANCE = 25  # the most sales that can fail to happen by chance. Sales come in bunches, so it is a generous number


@dataclass(frozen=True, eq=False)
class Absences:
    """For each row, the run of open periods that follows it in which its item has no row in its store.

    The run has this `length`, which is mostly 0. It ends at the row `following`, or lasts to the end where that is −1.
    A place is one store's open period. They are numbered store by store, and a row's run begins after its `place`.
    """

    series: Ints
    place: Ints
    length: Ints
    following: Ints

    @classmethod
    def of(cls, item: Ints, place: Ints, store_of_place: Ints) -> Self:
        """For rows that are in order of time."""
        store = store_of_place[place]
        keys = item * (int(store_of_place[-1]) + 1) + store
        order = np.argsort(keys, kind="stable")
        is_last = np.append(np.diff(keys[order]) != 0, True)
        series, following = np.empty(len(item), dtype=np.int64), np.empty(len(item), dtype=np.int64)
        series[order], following[order] = is_last.cumsum() - is_last, np.where(is_last, -1, np.roll(order, -1))
        ends = place[following]
        ends[order[is_last]] = np.searchsorted(store_of_place, store[order[is_last]], "right")
        return cls(series, place, ends - place - 1, following)

    def could_be_chance(self, sales: Floats) -> Bools:
        """The runs in which the item may well have been on sale, given each row's number of `sales`.

        An item that sells 2 a week may sell none for 12 weeks. One that sells 30 a week has lost its row.
        """
        periods = np.bincount(self.series, 1 + self.length * (self.following >= 0))
        rates = np.bincount(self.series, sales) / periods
        return np.asarray(rates[self.series] * self.length <= BY_CHANCE)

    def places_in(self, runs: Bools) -> tuple[Ints, Ints]:
        """For each period of these runs, the row before the run, and the place."""
        length = self.length * runs
        rows = np.arange(len(length)).repeat(length)
        return rows, self.place[rows] + 1 + np.arange(len(rows)) - (length.cumsum() - length)[rows]


def sold_nothing(units: Floats) -> Bools:
    """The cells of period × store × item that have no `units`, and are taken for zeros. A store without any is shut."""
    listed = ~np.isnan(units)
    opened = np.asarray(listed.any(axis=2)).T
    (period, store, item), (store_of_place, period_of_place) = np.nonzero(listed), np.nonzero(opened)
    absences = Absences.of(item, opened.cumsum().reshape(opened.shape)[store, period] - 1, store_of_place)
    rows, places = absences.places_in(absences.could_be_chance(np.abs(units[listed])))
    zeros = np.zeros(units.shape, dtype=bool)
    zeros[period_of_place[places], store[rows], item[rows]] = True
    return zeros
