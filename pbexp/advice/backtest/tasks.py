"""The sales at one date, cut into what each model may see and what it is judged on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pbexp.advice.backtest.dates import Stretch, periods_before
from pbexp.advice.catalogue.cells import taken
from pbexp.advice.catalogue.layout import Arrangement
from pbexp.advice.catalogue.size import is_catalogue, is_large
from pbexp.advice.request import Request
from pbexp.common.arrays import Ints
from pbexp.sales.excluded import exclusions_within, named_periods
from pbexp.sales.sales import Sales


@dataclass(frozen=True, eq=False)
class BacktestTask:
    """One model is fitted to the `past` as the `request` says, in which only periods of the past are excluded.

    The `longer` sales hold the past too, as hindsight reads it. Their periods from the step `start` up to `stop` are
    judged, but for those to `exclude`. Steps are those of their calendar, which in a block of a catalogue may count
    weeks where the file counts days. `is_large` says that it is a block of a large one.
    """

    past: Sales
    request: Request
    longer: Sales
    exclude: tuple[str, ...]
    start: int
    stop: int
    is_large: bool = False


def tasks_at(stretch: Stretch, past: Sales, whole: Sales, request: Request) -> Iterator[BacktestTask]:
    """For one model, or for each block that `recommend` would then have fitted."""
    known, judged, reach = (
        periods_before(whole.calendar, step) for step in (stretch.start, stretch.stop, stretch.reach)
    )
    longer, given = whole.during(0, reach), request.specification.exclude
    before, throughout = (exclusions_within(whole, given, 0, stop) for stop in (known, reach))
    if not is_catalogue(past) or past.instruments:
        yield BacktestTask(past, replace(request, exclude=before), longer, throughout, stretch.start, stretch.stop)
        return

    nothing = np.zeros(len(past.items))
    then = Arrangement.of(past, nothing > 0, (), nothing, before)
    later = _extended(then, only(longer, past.items, past.stores), throughout)
    steps = [*later.sales.calendar.steps.tolist(), int(later.sales.calendar.steps[-1]) + 1]
    start, stop = (steps[later.added.periods[count - 1] + 1] for count in (known, judged))  # past a week that was begun
    for block in (block for block in then.blocks if block.kind is not None):
        own, own_longer = then.sales_of(block)[0], later.sales_of(block)[0]
        own_request = replace(request, exclude=then.exclusions(own.calendar))
        exclude = tuple(later.exclusions(own_longer.calendar))
        yield BacktestTask(own, own_request, own_longer, exclude, start, stop, is_large(past))


def _extended(then: Arrangement, longer: Sales, exclude: Sequence[str]) -> Arrangement:
    """The longer sales in the weeks, pools of stores and blocks that the past alone had chosen."""
    added = then.added.alike(longer)
    excluded = np.zeros(len(added.sales.calendar), dtype=bool)
    for text in exclude:
        excluded[added.periods[named_periods(longer.calendar, text, "exclude")]] = True
    return replace(then, added=added, excluded=excluded)


def cut_at(sales: Sales, step: int) -> Sales:
    """For sales that were read already: those before a step, without the items and stores that came later."""
    past = sales.during(0, periods_before(sales.calendar, step))
    items, stores = (
        [names[j] for j in np.unique(at)] for names, at in ((past.items, past.item), (past.stores, past.store))
    )
    return only(past, items, stores)


def only(sales: Sales, items: Sequence[str], stores: Sequence[str]) -> Sales:
    """With just these items and stores, which are some of its own in the same order.

    The items' latest costs are dropped: they are those of the last day, and no forecast needs them.
    """
    item, store = places_in(items, sales.items), places_in(stores, sales.stores)
    kept = taken(sales, np.flatnonzero((item[sales.item] >= 0) & (store[sales.store] >= 0)))
    labels: dict[str, Any] = {"items": tuple(items), "stores": tuple(stores)}
    for names, places in ((("categories", "names", "codes"), item), (("zones", "arms"), store)):
        for name in names:
            if (each := getattr(sales, name)) is not None:
                labels[name] = tuple(label for label, place in zip(each, places, strict=True) if place >= 0)
    return replace(kept, item=item[kept.item], store=store[kept.store], costs=None, **labels)


def places_in(names: Sequence[str], wanted: Sequence[str]) -> Ints:
    """Where each wanted name stands among the names, or -1."""
    places = {name: place for place, name in enumerate(names)}
    return np.array([places.get(name, -1) for name in wanted], dtype=np.int64)
