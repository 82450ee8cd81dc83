"""Each item's feasible prices and cost, from the options that can set them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Protocol, Self, TypeVar

import numpy as np

from pbexp.advice.answer import AnswerRecord
from pbexp.advice.rules.values import merged_costs
from pbexp.analysis.limits import require_plain
from pbexp.bounds.problem import Limit
from pbexp.common.arrays import Floats
from pbexp.common.checks import require_number
from pbexp.common.dialect import option
from pbexp.common.errors import InputError, listing, suggestion
from pbexp.common.progress import log
from pbexp.reading import Limits, ReadOptions, Source, read_limits
from pbexp.reading.labels import matching
from pbexp.sales.cost_share import CostShare
from pbexp.sales.history import History
from pbexp.sales.labelled import PerItem, per_item
from pbexp.sales.sales import Sales

Data = TypeVar("Data", Sales, History)


class KnownMarket(Protocol):
    """What an analysis needs of a truth file, which belongs to the other wing."""

    @property
    def p_min(self) -> Floats: ...

    @property
    def p_max(self) -> Floats: ...

    def for_items(self, items: Sequence[str]) -> Self: ...

    def relative_revenue(self, prices: Floats, p_min: Floats, p_max: Floats) -> float: ...


@dataclass(frozen=True)
class Feasibility:
    """An item's own row of limits wins over the number for all items, that over a truth file's range, and that
    over the range observed. `costs` take the place of those in the sales, and the `current` prices of
    any in the sales or the limits."""

    p_min: Limit = None
    p_max: Limit = None
    limits: Limits = field(default_factory=Limits)
    truth: KnownMarket | None = None
    costs: PerItem | CostShare | None = None
    current: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        for name, value in ((option("p_min"), self.p_min), (option("p_max"), self.p_max)):
            if isinstance(value, Real):
                require_number(name, value, 0)

    def check_names(self, groups: Mapping[str, Sales | InputError]) -> list[str]:
        """The items of all groups. A misspelled name in --limits would leave its item without limits.

        Where a group could not be read, or only some items were picked, an unknown item is only a warning.
        """
        items, places, picked, all_read = dict[str, None](), dict.fromkeys(groups), False, True
        for group, sales in groups.items():  # one at a time: they may be assembled only now
            if isinstance(sales, Sales):
                items |= dict.fromkeys(sales.items)
                places |= dict.fromkeys(name for zone in sales.zones or () for name in (zone, list_name(group, zone)))
                picked |= bool(sales.omitted)
            else:
                all_read = False
        for keyword, table in self._tables.items():
            _require_known(keyword, table.groups, places, certain=not picked)
        self.check_items(items, certain=all_read and not picked)
        return list(items)

    def check_items(self, items: Collection[str], certain: bool = True) -> None:
        for keyword, table in self._tables.items():
            for rows in (table.shared, *table.groups.values()):
                _require_known(keyword, rows, items, certain)

    @property
    def _tables(self) -> dict[str, Limits]:
        return {"limits": self.limits, "current": self.current}

    def current_prices(self, group: str, zone: str, items: Sequence[str]) -> dict[str, float]:
        """Those that were given for a price list, under its whole name or under that of its group or zone."""
        own = self.current.for_group(listed_as(self.current, group, zone))
        return {item: price for item in items if (price := own.of(item).current) is not None}

    def check_costs(self, costs: Floats | None) -> None:
        if self.truth and costs is not None:
            raise InputError(
                f"{option('truth')} scores revenue, but costs make the objective profit. Leave out one or the other."
            )

    def within(self, sales: Sales, all_items: Sequence[str]) -> Self:
        """Without what is given by name for items that only other groups have, or that were not picked."""
        others = {*all_items, *sales.omitted} - set(sales.items)
        own: dict[str, Any] = {
            option: {name: value for name, value in given.items() if str(name) not in others}
            for option in ("p_min", "p_max", "costs")
            if others and hasattr(given := getattr(self, option), "keys")
        }
        return replace(self, **own)

    def priced(self, data: Data) -> Data:
        if self.costs is None:
            return data
        if isinstance(self.costs, CostShare):
            if isinstance(data, History):
                return replace(data, costs=self.costs.applied_to(Sales.of(data)).costs)
            return self.costs.applied_to(data)
        costs = per_item(self.costs, "cost", data.items, np.full(len(data.items), np.nan))
        return replace(data, costs=costs) if isinstance(data, History) else replace(data, costs=costs, cost_share=None)

    def score(self, answer: AnswerRecord, low: Floats, high: Floats) -> float | None:
        """The relative revenue, if there is a truth."""
        return self.truth.for_items(answer.items).relative_revenue(answer.prices, low, high) if self.truth else None

    def apply(self, history: History, group: str) -> tuple[History, Floats, Floats]:
        """The history with any costs from the table, and its lowest and highest feasible prices."""
        history, truth = self.priced(history), self.truth and self.truth.for_items(history.items)
        lowest, highest = history.price_range
        if truth:
            lowest, highest = _first_given(truth.p_min, lowest), _first_given(truth.p_max, highest)
        lowest = lowest if self.p_min is None else per_item(self.p_min, "p_min", history.items, lowest)
        highest = highest if self.p_max is None else per_item(self.p_max, "p_max", history.items, highest)
        rows = list(map(self.limits.for_group(group).of, history.items))
        require_plain(rows, history.items)
        low = _first_given([row.min for row in rows], lowest)
        high = _first_given([row.max for row in rows], highest)
        tables = (self.limits.shared, *self.limits.groups.values())
        if any(row.cost is not None for table in tables for row in table.values()):
            own = np.array([row.cost for row in rows], dtype=np.float64)
            history = replace(history, costs=merged_costs(own, history.costs, history.items))
        self.check_costs(history.costs)
        return history, low, high


def list_name(group: str, zone: str) -> str:
    """Of a price list."""
    return " / ".join(filter(None, (group, zone)))


def listed_as(table: Limits, group: str, zone: str) -> str:
    """The name under which a table has a price list's rows: its whole name, or that of its group or its zone."""
    return next((each for each in (list_name(group, zone), group, zone) if matching(each, table.groups)), "")


def limits_in(source: Source, options: ReadOptions) -> Limits:
    """A table of limits may have rows for single groups or, without --by, for single zones."""
    return read_limits(source, options if options.by else replace(options, by=options.zone, zone=None))


def _require_known(keyword: str, named: Collection[str], known: Collection[str], certain: bool) -> None:
    in_any_case = {name.casefold(): name for name in reversed(list(named))}
    matched = {each if each in named else in_any_case.get(each.casefold()) for each in known}
    if unknown := [name for name in named if name not in matched]:
        if certain:
            raise InputError(
                f"{option(keyword)} names {unknown[0]!r}, which is not in the sales. {suggestion(unknown[0], known)}"
            )
        log.warning("%s names %s, which this analysis does not include.", option(keyword), listing(unknown))


def _first_given(first: list[float | None] | Floats, fallback: Floats) -> Floats:
    values = np.array(first, dtype=np.float64)  # None becomes NaN
    return np.where(np.isnan(values), fallback, values)
