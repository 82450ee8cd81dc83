"""The promise that the bounds make, and the widest floors and ceilings that keep it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.advice.bounds.growth import BlockBox, Growth, Stop
from pbexp.advice.bounds.leeway import Leeway
from pbexp.advice.bounds.surface import CEILING, FLOOR
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.common.dialect import option
from pbexp.common.errors import InputError

ALLOWANCE = 0.01  # of today's profit: what a range may cost where the list itself has no more than that to give
NO_ROOM = {
    Stop.PROMISE: "the next shelf price would put the promise at risk",
    Stop.LINK: "a rule or its past ties it to another item's price",
    Stop.KEEP: "any other price could break a total that must be kept",
    Stop.CHANGES: "no more prices may change",
    Stop.RANGE: "the limits and rules allow only this price",
}


@dataclass(frozen=True, eq=False)
class ProfitableBounds:
    """With this `probability`, every list from `floor` to `ceiling` gains `at_least` this share of today's profit.

    An end that `is_limit` was set by a limit or a rule, and not by the data. Where floor and ceiling are one price,
    `no_room` says why, and otherwise it is "".
    """

    floor: Floats
    ceiling: Floats
    floor_is_limit: Bools
    ceiling_is_limit: Bools
    no_room: tuple[str, ...]
    at_least: float
    probability: float


@dataclass(frozen=True, eq=False)
class Promise:
    """With this `probability`, a gain of `at_least` this share of what today's prices earn, which is `size`.

    The list itself has these `gains` in the draws, likewise as shares.
    """

    at_least: float
    probability: float
    size: float
    gains: Floats

    @classmethod
    def of(cls, gains: Floats, size: float, asked: float | None, probability: float) -> Self:
        """From each draw's gain in money. Raises InputError if not even the list itself keeps the promise `asked`."""
        shares = gains / size if size else np.zeros(len(gains))
        promise = cls(0.0, probability, size, shares)
        most = float(np.sort(shares)[promise.failures])
        if asked is None:
            lower = min(float(np.quantile(shares, THRESHOLDS.interval[0])), most)
            return replace(promise, at_least=min(_rounded_down(lower - ALLOWANCE), 0.0))
        if asked > most:
            best = f"{_rounded_down(most):z.1%}"
            raise InputError(
                f"No bounds can promise a gain of {100 * asked:.4g}% with {probability:.0%} probability: the list to "
                f"act on can itself promise only {best}. Give {option('at_least', best)} or less, or leave it out."
            )
        return replace(promise, at_least=asked)

    @property
    def failures(self) -> int:
        """The number of draws that may fall short."""
        return int((1 - self.probability) * len(self.gains) + 1e-9)

    def boxes(self, leeways: Sequence[Leeway], more_changes: int | None) -> list[BlockBox]:
        spare = (self.gains - self.at_least) * self.size
        return Growth(leeways, spare, self.failures, more_changes).grown()


def promised_share(given: object) -> float:
    """From "2%", "-0.5%" or 0.02."""
    text = str(given).strip().replace("−", "-")
    with suppress(ValueError):
        share, most = (float(text[:-1]) / 100, np.inf) if text.endswith("%") else (float(text), 1)  # 2 may mean 2%
        if -1 < share < most:
            return share
    raise InputError(
        f"{option('at_least')} must be a share of today's profit above -100%, not {given!r}. "
        f"Write {option('at_least', '2%')}."
    )


def draws_together(gains: Sequence[Floats], nearby_losses: Sequence[Floats]) -> list[Ints]:
    """For each block, which of its draws go together with the others': the worst with the worst, and so on.

    Draws that gain alike, as all do at today's prices, are ranked by what they lose nearby. Where blocks have different
    numbers of draws, evenly spaced ones stand for all.
    """
    count = min(map(len, gains))
    ranked = [np.lexsort((-losses, own)) for own, losses in zip(gains, nearby_losses, strict=True)]
    return [order[((np.arange(count) + 0.5) * len(order) / count).astype(int)] for order in ranked]


def in_step(leeways: Sequence[Leeway]) -> list[Leeway]:
    """With their draws in the order of `draws_together`."""
    rows = draws_together([each.gains.at_list for each in leeways], [each.gains.oddness for each in leeways])
    return [replace(each, gains=each.gains.draws(own)) for each, own in zip(leeways, rows, strict=True)]


def why_no_room(box: BlockBox) -> list[str]:
    """For each item. The promise is named before a rule, since the user can ease it."""
    pairs = zip(box.ends[FLOOR] == box.ends[CEILING], box.stops.T, strict=True)
    return [next(text for stop, text in NO_ROOM.items() if stop in stops) if none else "" for none, stops in pairs]


def _rounded_down(share: float) -> float:
    """To a tenth of a point, as it is printed."""
    return float(np.floor(round(1000 * share, 6)) / 1000)
