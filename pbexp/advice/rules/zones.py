"""Zones keep their order: an item that costs less in one zone than in another today does not come to cost more there.

Each zone is first decided on its own. Where two have crossed, a price between their new ones becomes a ceiling for the
cheap zone and a floor for the dear one, and they are decided again. All zones are treated at once, so neither their
names nor their order in the file matter. No such limit shuts out a zone's current price, so none forces a change that
the data do not support.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from pbexp.advice.rules.given import Rules
from pbexp.advice.rules.grid import HAIR
from pbexp.common.arrays import Bools, Floats, picked
from pbexp.findings import Finding

PATIENCE = 3  # rounds, after which an item that still crosses is held between its current prices in the other zones


@dataclass(frozen=True, eq=False)
class ZoneLists:
    """What was decided for a zone. Each row of `decided` is a list, such as the one to act on and the best guess, and
    is compared with the same row of the other zones. An item that sells no `units` there today is in no order.
    """

    items: tuple[str, ...]
    current: Floats
    units: Floats
    decided: Floats


class ZoneOrder:
    """Call `narrowed` with all zones' lists, and decide again the zones that it returns, until it returns none."""

    def __init__(self, rules: Mapping[str, Rules]) -> None:
        self._rules, self._rounds = dict(rules), 0

    def narrowed(self, lists: Mapping[str, ZoneLists]) -> dict[str, Rules]:
        """The new rules of the zones whose lists lie beyond the limits that keep the order."""
        if len(lists) < 2 or self._is_free:
            return {}
        zones, self._rounds = _AllZones.of(lists), self._rounds + 1
        low, high = zones.meeting_limits() if self._rounds <= PATIENCE else zones.firm_limits()
        again = {}
        for number, (name, own) in enumerate(lists.items()):
            limits = dict(self._rules[name].order_limits)
            for j in np.flatnonzero((low[number] > 0) | (high[number] < np.inf)).tolist():
                least, most = limits.get(own.items[j], (0.0, np.inf))
                limits[own.items[j]] = max(least, float(low[number, j])), min(most, float(high[number, j]))
            if limits != self._rules[name].order_limits:
                self._rules[name] = replace(self._rules[name], order_limits=limits)
                if (_above(low[number], own.decided) | _above(own.decided, high[number])).any():
                    again[name] = self._rules[name]
        if not again and self._rounds <= PATIENCE and zones.crossed().any():
            self._rounds = PATIENCE
            return self.narrowed(lists)
        return again

    def findings(self, lists: Mapping[str, ZoneLists], zone: str) -> list[Finding]:
        """About a zone, once all are settled: where the order limits a price, and where a rule breaks it."""
        if len(lists) < 2 or self._is_free:
            return []
        own, limits = lists[zone], self._rules[zone].order_limits
        crossed = _AllZones.of(lists).crossed()[list(lists).index(zone)]
        held = np.array([item in limits for item in own.items]) & ~crossed
        found = [Finding("zones_reversed", picked(own.items, crossed))] if crossed.any() else []
        if held.any():
            found.append(Finding("zones_in_order", picked(own.items, held), remedy={"free_zones": True}))
        return found

    @property
    def _is_free(self) -> bool:
        return any(rules.free_zones for rules in self._rules.values())


@dataclass(frozen=True, eq=False)
class _AllZones:
    """Arrays of zones × items, and for `decided` lists × zones × items. `current` is NaN for what is not sold."""

    current: Floats
    units: Floats
    decided: Floats

    @classmethod
    def of(cls, lists: Mapping[str, ZoneLists]) -> "_AllZones":
        units, current = (np.array([getattr(each, name) for each in lists.values()]) for name in ("units", "current"))
        decided = np.stack([np.atleast_2d(each.decided) for each in lists.values()], axis=1)
        return cls(np.where(units > 0, current, np.nan), units, decided)

    def crossed(self) -> Bools:
        found = np.zeros(self.current.shape, dtype=bool)
        for cheap, _, crossing in self._crossings():
            found |= crossing
            found[cheap] |= crossing.any(axis=0)
        return found

    def meeting_limits(self) -> tuple[Floats, Floats]:
        """Two zones that crossed meet at the mean of their new prices, in which the one that sells more weighs more.

        Neither is asked to go further from its current price: if both rise, the cheap one stops at the dear one.
        """
        low, high = np.zeros_like(self.current), np.full_like(self.current, np.inf)
        for cheap, prices, crossing in self._crossings():
            dear, item = np.nonzero(crossing)
            cheap_new, cheap_today, cheap_units = (each[cheap, item] for each in (prices, self.current, self.units))
            dear_new, dear_today, dear_units = (each[dear, item] for each in (prices, self.current, self.units))
            mean = (cheap_units * cheap_new + dear_units * dear_new) / (cheap_units + dear_units)
            meeting = np.clip(np.clip(mean, cheap_today, dear_today), dear_new, cheap_new)
            np.minimum.at(high[cheap], item, np.maximum(meeting, cheap_today))
            np.maximum.at(low, (dear, item), np.minimum(meeting, dear_today))
        return low, high

    def firm_limits(self) -> tuple[Floats, Floats]:
        """For the items that cross anywhere, halfway to the next zone's current price. No lists can then cross."""
        low, high = np.zeros_like(self.current), np.full_like(self.current, np.inf)
        crossing = self.crossed().any(axis=0)
        for zone, today in enumerate(self.current):
            halfway = (today + self.current) / 2
            low[zone] = np.where(crossing & _above(today, self.current), halfway, 0).max(axis=0)
            high[zone] = np.where(crossing & _above(self.current, today), halfway, np.inf).min(axis=0)
        return low, high

    def _crossings(self) -> Iterator[tuple[int, Floats, Bools]]:
        """Each zone with each list of all zones, and where a zone that is dearer today has become cheaper than it."""
        for zone, today in enumerate(self.current):
            for prices in self.decided:
                yield zone, prices, _above(self.current, today) & _above(prices[zone], prices)


def _above(first: Floats, second: Floats) -> Bools:
    return first > second * (1 + HAIR)
