"""What goes with a list that is acted on: its money, a reason for each price, and the leeway around it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.bounds.growth import Stop
from pbexp.advice.bounds.leeway import Leeway
from pbexp.advice.bounds.promise import ProfitableBounds, Promise, in_step, why_no_room
from pbexp.advice.market import Market
from pbexp.advice.money import Takings
from pbexp.advice.reasons import reasons_for
from pbexp.advice.request import Request
from pbexp.common.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Action:
    """For one block's own items. Without a model it has no `leeway`. The reason of a `held` price says why it is."""

    prices: Floats
    takings: Takings
    reasons: tuple[str, ...]
    held: Bools
    leeway: Leeway | None = None

    @classmethod
    def of(cls, market: Market, prices: Floats, is_trusted: bool) -> Self:
        shelf = market.constraints.shelf
        reasons = reasons_for(market, prices)[: shelf.own.sum()]
        leeway = Leeway.of(market, prices, is_trusted)
        return cls(prices[shelf.own], Takings.of(market, prices, shelf.own), reasons, shelf.fixed[shelf.own], leeway)


@dataclass(frozen=True)
class Pooling:
    """How the gain of a whole list differs from the sum of its blocks', whose draws are taken to go together.

    A sum that is `expected` in the blocks is `believed` in the list, and departures from it are scaled by `narrowing`.
    """

    expected: float = 0.0
    believed: float = 0.0
    narrowing: float = 1.0

    def applied(self, sums: Floats) -> Floats:
        return self.believed + self.narrowing * (sums - self.expected)


def bounds_around(
    actions: Sequence[Action], order: Ints, pooling: Pooling, today: float, changes: int, request: Request
) -> ProfitableBounds:
    """One promise for all blocks, whose list makes so many `changes`. Today's prices earn `today`.

    `order` takes the blocks' items, end to end, to those of the list.
    """
    leeways = in_step(fitted) if (fitted := [each.leeway for each in actions if each.leeway]) else []
    gains = pooling.applied(np.sum([each.gains.at_list for each in leeways], axis=0)) if leeways else np.zeros(1)
    promise = Promise.of(gains, abs(today), request.at_least, request.confidence)
    most = request.rules.max_changes
    boxes = iter(promise.boxes(leeways, None if most is None else max(most - changes, 0)))

    ends, is_limit, no_room = [], [], list[str]()
    for action in actions:
        count, box = len(action.prices), next(boxes) if action.leeway else None
        ends.append(box.ends[:, :count] if box else np.array([action.prices, action.prices]))
        is_limit.append(box.stops[:, :count] != Stop.PROMISE if box else np.ones((2, count), dtype=bool))
        no_room += np.where(action.held, action.reasons, why_no_room(box)[:count] if box else "").tolist()
    (floor, ceiling), (floor_is_limit, ceiling_is_limit) = (np.hstack(each)[:, order] for each in (ends, is_limit))
    causes = tuple(no_room[j] if is_point else "" for j, is_point in zip(order, floor == ceiling, strict=True))
    return ProfitableBounds(
        floor, ceiling, floor_is_limit, ceiling_is_limit, causes, promise.at_least, promise.probability
    )
