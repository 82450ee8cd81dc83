"""What happened after a date, laid out for the items and stores that a model of that date knows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from pbexp.advice.backtest.dates import periods_before, standing_periods
from pbexp.advice.backtest.tasks import places_in
from pbexp.advice.catalogue.rest import REST
from pbexp.common.arrays import Bools, Floats
from pbexp.panel.changes import lasting_steps
from pbexp.panel.cubes import median
from pbexp.panel.panel import Panel
from pbexp.sales.calendar import Calendar
from pbexp.sales.plan import Plan

OVERLAP = 13  # the last cells of an item in a store that both panels have, by which their scales are compared


@dataclass(frozen=True, eq=False)
class Aftermath:
    """Period × store × item. Forecasts are judged on the first `judged` periods; the others serve lasting changes.

    `units` matter only where they are `counted`. `regular` are the logs of the regular prices, and `steps` their
    lasting changes. An item is `on_sale` only if it was at the date too: nothing was known of one that came later.
    """

    calendar: Calendar
    judged: int
    on_sale: Bools
    counted: Bools
    discounted: Bools
    prices: Floats
    regular: Floats
    steps: Floats
    units: Floats
    controls: Mapping[str, Floats]

    @classmethod
    def of(cls, known: Panel, later: Panel, start: int, stop: int) -> Self:
        """From the panel that was `known` at the date, and the `later` one, which has the benefit of hindsight."""
        calendar, standing = later.sales.calendar, standing_periods(later.sales.calendar)
        first, last = periods_before(calendar, start), periods_before(calendar, stop)
        periods = np.arange(first, min(last + 2 * standing, len(calendar)))
        store, item = places_in(later.sales.stores, known.sales.stores), places_in(later.sales.items, known.sales.items)

        def aligned(cube: Any) -> Any:
            return cube[np.ix_(periods, store, item)]

        price_shift, units_factor = _scales(known, later)
        is_known = (store >= 0)[:, None] & (item >= 0) & known.on_sale[-1] & known.seen.any(axis=0)
        on_sale, is_real = aligned(later.on_sale) & is_known, np.array(known.sales.items) != REST
        logs = np.where(on_sale, aligned(later.written) + price_shift, known.written[-1])
        regular = logs - np.where(on_sale, aligned(later.regular.depth), known.regular.depth[-1])
        return cls(
            calendar.take(periods),
            judged=last - first,
            on_sale=on_sale,
            counted=on_sale & aligned(later.seen & ~later.sold_out) & is_real,
            discounted=aligned(later.regular.depth < 0),
            prices=np.exp(logs),
            regular=regular,
            steps=lasting_steps(regular, on_sale & aligned(later.seen), standing),
            units=aligned(later.units) * units_factor,
            controls={
                name: aligned(later.control(name)) for name in known.sales.controls if name in later.sales.controls
            },
        )

    @property
    def unchanged_prices(self) -> Floats:
        """The prices if each regular one had stayed as it was in the first period. Discounts keep their depth."""
        return self.prices * np.exp(self.regular[0] - self.regular)

    def plan(self, prices: Floats) -> Plan:
        """These prices for all that is on sale, with the promotions and the like that really ran."""
        period, store, item = np.nonzero(self.on_sale)
        controls = {name: values[self.on_sale] for name, values in self.controls.items()}
        return Plan(item, prices[self.on_sale], store, period, self.calendar, controls)

    def laid_out(self, values: Floats) -> Floats:
        """From one value for each entry of such a plan."""
        cube = np.zeros(self.on_sale.shape)
        cube[self.on_sale] = values
        return cube


def _scales(known: Panel, later: Panel) -> tuple[Floats, Floats]:
    """What to add to the later log prices, and by what to multiply the later units, as store × item.

    Both panels are in terms of their own last day: its size of pack, and in a catalogue the stores that were then
    open. The periods that they share show how the two differ.
    """
    _, own, theirs = np.intersect1d(known.sales.calendar.steps[:-1], later.sales.calendar.steps, return_indices=True)
    store, item = places_in(later.sales.stores, known.sales.stores), places_in(later.sales.items, known.sales.items)
    cells = np.ix_(theirs, store, item)
    shared = known.seen[own] & later.seen[cells]
    shared &= shared[::-1].cumsum(axis=0)[::-1] <= OVERLAP
    shifts = np.where(shared, known.written[own] - later.written[cells], np.nan)
    before, after = (np.sum(units, axis=0, where=shared) for units in (known.units[own], later.units[cells]))
    factors = np.divide(before, after, out=np.ones(after.shape), where=(before > 0) & (after > 0))
    return np.nan_to_num(median(shifts)) if len(own) else np.zeros(after.shape), factors
