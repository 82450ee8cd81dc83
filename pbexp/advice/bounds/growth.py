"""Widen a box around a list, one shelf price at a time, for as long as the promise and the rules hold.

Every item gets some room before any gets more. Each step is then the one that adds most width for what it spends of the
promise. Width counts for less the more an end has, so all ends grow together, whatever their names or places.
"""

import heapq
import math
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from pbexp.advice.bounds.leeway import Leeway
from pbexp.advice.bounds.surface import CEILING, FLOOR, Surface
from pbexp.common.arrays import Floats

START = 0.02  # in logs: an end at a distance d is worth log(START + d), so its second 2% count for 0.6 of its first
CRITICAL = 0.25  # a step is priced by what it costs this share of the draws, the worst ones, which decide the promise
USABLE_SLACK = 0.9  # of a kept total's; the rest covers the error of the cross terms, since a rule must hold exactly


class Stop(Enum):
    """Why an end went no further."""

    RANGE = auto()
    LINK = auto()
    KEEP = auto()
    CHANGES = auto()
    PROMISE = auto()


class _Losses:
    """What the worst list in the box loses in each row of a surface, by each item's price."""

    def __init__(self, surface: Surface) -> None:
        self.surface, self.by_item = surface, np.zeros((surface.distances.shape[1], len(surface.at_list)))

    def further(self, end: int, item: int, rung: int) -> Floats:
        """What that loss would grow by, if this end took this rung."""
        return np.maximum(-self.surface.added(end, item, rung) - self.by_item[item], 0)

    def take(self, end: int, item: int, rung: int) -> Floats:
        self.by_item[item] += (further := self.further(end, item, rung))
        return further


class BlockBox:
    """One block's `ends` and their `stops`, as end × item. `rungs` has those of each ladder that are still to take."""

    def __init__(self, leeway: Leeway) -> None:
        self.leeway, is_new = leeway, np.diff(leeway.gains.distances, prepend=0) > 0
        self.rungs = [[np.flatnonzero(ladder).tolist() for ladder in end] for end in is_new]
        self.ends = np.array([leeway.prices, leeway.prices])
        self.stops = np.full(self.ends.shape, Stop.RANGE)
        self.changed = leeway.space.changed(leeway.prices)
        self.gains = _Losses(leeway.gains)
        self.totals = _Losses(leeway.slack) if leeway.slack else None
        self.slack = USABLE_SLACK * leeway.slack.at_list.clip(0) if leeway.slack else np.empty(0)

    def has_room(self, item: int) -> bool:
        return bool(self.ends[FLOOR, item] < self.ends[CEILING, item])

    def next_step(self, end: int, item: int) -> tuple[float, float]:
        """From what distance to what distance."""
        ladder, rung = self.leeway.gains.distances[end, item], self.rungs[end][item][0]
        return float(ladder[rung - 1]) if rung else 0.0, float(ladder[rung])

    def next_loss(self, end: int, item: int) -> Floats:
        return self.gains.further(end, item, self.rungs[end][item][0])

    def next_share_of_slack(self, end: int, item: int) -> float:
        """Of what is left of the kept total that the step strains most."""
        if self.totals is None:
            return 0.0
        return float((self.totals.further(end, item, self.rungs[end][item][0]) / self.slack.clip(1e-15)).max())

    def next_breaks_a_link(self, end: int, item: int) -> bool:
        """A price that must exceed another must do so even at its floor, and with the other at its ceiling."""
        if not len(links := self.leeway.space.floors):
            return False
        ends = self.ends.copy()
        ends[end, item] = self.leeway.ladders[end, item, self.rungs[end][item][0]]
        over, least = ends[FLOOR, links.over], links.least(ends[CEILING])
        return bool(((over < least) & ~np.isclose(over, least, rtol=1e-10, atol=0)).any())

    def climb(self, end: int, item: int, loss: Floats) -> None:
        rung = self.rungs[end][item].pop(0)
        self.ends[end, item], self.changed[item] = self.leeway.ladders[end, item, rung], True
        self.gains.by_item[item] += loss
        if self.totals:
            self.slack = self.slack - self.totals.take(end, item, rung)


class Growth:
    """Each draw gains `spare` more than is promised, in money, and at most so many `failures` may fall short.

    The draws of the blocks' leeways are the same, in the same order. So many `more_changes` are allowed beyond those
    of the list, or any number if that is None.
    """

    def __init__(self, leeways: Sequence[Leeway], spare: Floats, failures: int, more_changes: int | None) -> None:
        self.boxes, self.spare, self.failures = [BlockBox(each) for each in leeways], spare, failures
        self.more_changes = more_changes
        self._budget = float(np.sort(spare)[failures]) or 1.0

    def grown(self) -> list[BlockBox]:
        ends = [
            (number, end, item)
            for number, box in enumerate(self.boxes)
            for end in (FLOOR, CEILING)
            for item, rungs in enumerate(box.rungs[end])
            if rungs
        ]
        queue = sorted((False, self._dearness(*each), each) for each in ends)
        while queue:
            had_room, dearness, (number, end, item) = heapq.heappop(queue)
            box = self.boxes[number]
            if box.has_room(item) and not had_room:  # by its other end, so this one waits for the items that have none
                heapq.heappush(queue, (True, dearness, (number, end, item)))
                continue
            loss = box.next_loss(end, item)
            if stop := self._obstacle(box, end, item, loss):
                box.stops[end, item] = stop
                continue
            if self.more_changes is not None and not box.changed[item]:
                self.more_changes -= 1
            self.spare = self.spare - loss
            box.climb(end, item, loss)
            if box.rungs[end][item]:
                heapq.heappush(queue, (True, self._dearness(number, end, item), (number, end, item)))
        return self.boxes

    def _obstacle(self, box: BlockBox, end: int, item: int, loss: Floats) -> Stop | None:
        if self.more_changes == 0 and not box.changed[item]:
            return Stop.CHANGES
        if box.next_breaks_a_link(end, item):
            return Stop.LINK
        if box.next_share_of_slack(end, item) > 1:
            return Stop.KEEP
        return Stop.PROMISE if np.count_nonzero(loss > self.spare) > self.failures else None

    def _dearness(self, number: int, end: int, item: int) -> float:
        """The share of the promise and of the kept totals' slack that an end's next step spends, over its worth.

        Width is worth more on an item that sells more, by the root of its revenue. If it were worth the same on all,
        slow sellers would take it, since theirs costs least.
        """
        box = self.boxes[number]
        before, after = box.next_step(end, item)
        revenue, count = float(box.leeway.revenues[item]) or 1e-9, max(round(CRITICAL * len(self.spare)), 1)
        critical = np.argpartition(self.spare, count - 1)[:count]
        # A step that no draw minds still has a price, or such steps would be taken in the order of the items.
        loss = box.next_loss(end, item)[critical].sum() / count + 1e-3 * revenue * (after - before)
        spent = loss / self._budget + box.next_share_of_slack(end, item)
        return float(spent / (math.sqrt(revenue) * math.log((START + after) / (START + before))))
