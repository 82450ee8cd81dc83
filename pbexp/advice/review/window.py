"""The sales around a change of prices, laid out as period × store × item."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.findings import Finding
from pbexp.panel.absences import sold_nothing
from pbexp.panel.changes import periods_in
from pbexp.panel.cubes import carried_forward, laid_out
from pbexp.panel.screening.screen import FOR_A_REVIEW, screened
from pbexp.sales.excluded import excluded_periods, exclusions_within
from pbexp.sales.sales import Sales

PAST_WEEKS = 156  # two years to learn the seasons from, and one to try forecasts on
MOST_PAST = 800  # periods, since a forecast factorises a matrix of that size
FEWEST_BACKTESTS = 4  # with fewer, an interval is mostly doubt about its own width
MOST_CELLS = 20_000_000  # about 2 GB at the peak


@dataclass(frozen=True, eq=False)
class Window:
    """The first `past` periods came before the change. `units` are 0 where they are not `seen`.

    Prices and costs stand still through gaps. Costs are 0 if the sales have none. `exclude` names the periods that
    the user left out, and `findings` say what else was.
    """

    sales: Sales
    past: int
    seen: Bools
    units: Floats
    prices: Floats
    costs: Floats
    exclude: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()

    @classmethod
    def of(cls, sales: Sales, since: int, stop: int, exclude: Sequence[str] = ()) -> Self:
        """From period `since` up to `stop`, with as much of the past as is of use."""
        room = MOST_CELLS // (len(sales.stores) * len(sales.items)) - (stop - since)
        if room < min(since, periods_in(sales.calendar, 13)):
            raise InputError(
                f"{len(sales.items):,} items in {len(sales.stores):,} stores are more than one review holds. Add "
                f"the periods up with {option('every', 'week')}, or pick the items that matter with {option('items')}."
            )
        past = min(since, periods_in(sales.calendar, PAST_WEEKS), MOST_PAST, room)
        exclude, sales = exclusions_within(sales, exclude, since - past, stop), sales.during(since - past, stop)
        units, prices = laid_out(sales, sales.units), laid_out(sales, sales.price)
        costs = np.zeros(units.shape)
        if sales.costs is not None:
            costs = costs + sales.costs if sales.cost is None else filled(laid_out(sales, sales.cost), sales.costs)
        seen = ~np.isnan(units) | (sales.omits_zeros and sold_nothing(units))
        return cls(sales, past, seen, np.nan_to_num(units), filled(prices, 1.0), costs, exclude)

    def screened(self) -> Self:
        """Without the cells that are suspect. Only those since the change are reported, as the others matter little."""
        sheet, since = screened(self.sales, self.exclude, FOR_A_REVIEW), set(self.sales.calendar.labels[self.past :])
        suspect = ~sheet.counted & ~np.isnan(laid_out(self.sales, self.sales.units))
        if self.exclude:
            suspect |= excluded_periods(self.sales, self.exclude)[:, None, None]
        findings = tuple(each for each in sheet.findings if since.intersection(each.periods))
        return replace(self.without(suspect), prices=filled(sheet.prices, 1.0), findings=findings)

    def without(self, cells: Bools) -> Self:
        return replace(self, seen=self.seen & ~cells, units=self.units * ~cells)

    @property
    def priced(self) -> Bools:
        """The cells whose price the sales show."""
        return ~np.isnan(laid_out(self.sales, self.sales.price))

    @property
    def horizon(self) -> int:
        return len(self.units) - self.past

    @property
    def last_year(self) -> slice:
        return slice(max(self.past - self.periods_in(52), 0), self.past)

    @property
    def known(self) -> Bools:
        """The cells that can be compared: a store has sold that item in the year before the change."""
        return self.seen & (self.units[self.last_year].sum(axis=0) > 0)

    def periods_in(self, weeks: float) -> int:
        return periods_in(self.sales.calendar, weeks)


@dataclass(frozen=True, eq=False)
class Placebos:
    """Dates in the past, the `origins`, at which a comparison is tried on the next `horizon` periods."""

    origins: Ints
    horizon: int

    @classmethod
    def of(cls, window: Window, earliest: int, most: int) -> Self:
        """In the last year, or in the last six horizons if those are longer. No origin lies before `earliest`."""
        horizon = min(window.horizon, max((window.past - earliest) // 4, 1))
        last = window.past - horizon
        first = max(earliest, last - max(window.periods_in(52), 6 * horizon))
        return cls(np.unique(np.linspace(first, last, most if first <= last else 0).round().astype(np.int64)), horizon)

    @property
    def freedom(self) -> float:
        """The degrees of freedom of the mean squared error. Overlapping batches have 1.5 times those of disjoint."""
        count = len(self.origins)
        return min(1 + 1.5 * float(np.ptp(self.origins)) / self.horizon, count) if count else 0.0


def filled(values: Floats, otherwise: Floats | float) -> Floats:
    """Each NaN replaced by the last value before it or, at the start, by the first."""
    known = ~np.isnan(values)
    return np.where(known.any(axis=0), carried_forward(values, known), otherwise)


def ratio(above: Floats, below: Floats, otherwise: float = 0.0) -> Floats:
    """Where there is something to divide by."""
    return np.divide(above, below, out=np.full(np.broadcast(above, below).shape, otherwise), where=below > 0)


def with_total(values: Floats) -> Floats:
    """The items, which are the last axis, and then their sum."""
    return np.concatenate([values, values.sum(axis=-1, keepdims=True)], axis=-1)
