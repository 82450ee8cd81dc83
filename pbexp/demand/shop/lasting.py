"""What history cannot tell: how much of its response a lasting change of price has (21).

Most changes in a history are soon taken back. Customers then also buy ahead, or buy here what they would have bought
elsewhere, and a lasting change does less: the more so if the whole range moves. More history does not remove this
doubt, so it is a prior that the fit never updates.
"""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Self

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.demand.shop.assumptions import ASSUMED
from pbexp.demand.shop.evidence.base import Evidence


@dataclass(frozen=True, eq=False)
class Lasting:
    """The share of history's response that lasts, for a change `of_an_item` and for one `of_the_range`.

    Each is one number, or one for each draw. `shares` of the volume say how much of the range an item is.
    """

    of_an_item: Floats
    of_the_range: Floats
    shares: Floats

    @classmethod
    def believed(cls, evidence: Evidence, on_sale: Bools, given: float | None, count: int) -> tuple[Self, Self]:
        """The mean, and so many draws. A share that the user has `given` is taken as known."""
        shares = evidence.items.shares * on_sale
        shares = shares / shares.sum() if on_sale.sum() > 1 else 0 * shares  # one item is no range
        if given is not None:
            known = cls(np.array(given), np.array(given), shares)
            return known, replace(known, of_an_item=np.full(count, given), of_the_range=np.full(count, given))
        short = short_lived_share(evidence)

        def at(scores: Floats) -> Self:
            of_an_item, further = (
                (1 - short * (1 - belief.mean) + np.sqrt(short) * belief.sd * score).clip(0)
                for belief, score in zip((ASSUMED.lasting_item, ASSUMED.lasting_range), scores, strict=True)
            )
            return cls(of_an_item, of_an_item * further, shares)

        return at(np.zeros(2)), at(latin_hypercube(2, count))

    def felt(self, changes: Floats) -> Floats:
        """The short-lived changes that would do as much as these lasting ones, in logs. Draws are on the first axis."""
        of_an_item, of_the_range = (each[..., None, None] for each in (self.of_an_item, self.of_the_range))
        return of_an_item * changes - (of_an_item - of_the_range) * (changes @ self.shares)[..., None]


def short_lived_share(evidence: Evidence) -> float:
    """The share of the variance of prices that is gone from their moving average (22).

    It is 0 for a trial, which tried what is being advised, and for sales without time, where nothing lasts or passes.
    """
    panel, days = evidence.panel, evidence.panel.sales.calendar.days
    if days is None or evidence.kind == "trial":
        return 0.0
    prices, seen = panel.within_stores(evidence.trusted.price), panel.seen
    half = ASSUMED.lasting_days / 2
    starts, stops = np.searchsorted(days, days - half), np.searchsorted(days, days + half, "right")

    def moving_sum(values: Floats | Bools) -> Floats:
        running = np.pad(values.cumsum(axis=0), ((1, 0), (0, 0), (0, 0)))
        return running[stops] - running[starts]

    passing = (prices - moving_sum(prices) / moving_sum(seen).clip(1)) * seen
    short, total = ((each**2).sum(axis=(0, 1)) @ evidence.items.shares for each in (passing, prices))
    return min(float(short / total), 1.0) if total > 0 else 1.0


def latin_hypercube(variables: int, count: int) -> Floats:
    """For each variable, the same evenly spread normal scores in another fixed order."""
    scores = np.array([NormalDist().inv_cdf((rank + 0.5) / count) for rank in range(count)])
    return np.random.default_rng(0).permuted(np.tile(scores, (variables, 1)), axis=1)
