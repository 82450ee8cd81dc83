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
from pbexp.demand.calendar import DAYS_IN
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
        # Prices that step and then stay have a quarter of their variance within a quarter. They keep only the doubt.
        short, of_steps = short_lived_share(evidence), ASSUMED.lasting_days / DAYS_IN["year"]
        taken_back = max(short - of_steps, 0) / (1 - of_steps)

        def shares_at(scores: Floats) -> tuple[Floats, Floats]:
            of_an_item, further = (
                (1 - taken_back * (1 - belief.mean) + short * belief.sd * score).clip(0)
                for belief, score in zip((ASSUMED.lasting_item, ASSUMED.lasting_range), scores, strict=True)
            )
            return of_an_item, of_an_item * further

        return cls(*shares_at(np.zeros(2)), shares), cls(*shares_at(latin_hypercube(2, count)), shares)

    def felt(self, changes: Floats) -> Floats:
        """The short-lived changes that would do as much as these lasting ones, in logs. Draws are on the first axis."""
        of_an_item, of_the_range = (each[..., None, None] for each in (self.of_an_item, self.of_the_range))
        return of_an_item * changes - (of_an_item - of_the_range) * (changes @ self.shares)[..., None]


def short_lived_share(evidence: Evidence) -> float:
    """Of the variance of prices within a year, the share that passes within a quarter (22).

    Anything slower than a year is no evidence, since the drift explains it. The share is 0 for a trial, which tried
    what is being advised, and for sales without time, where nothing lasts or passes.
    """
    days, seen = evidence.panel.sales.calendar.days, evidence.panel.seen
    if days is None or evidence.kind == "trial":
        return 0.0

    def variance_within(window: float) -> float:
        starts, stops = np.searchsorted(days, days - window / 2), np.searchsorted(days, days + window / 2, "right")
        running = np.pad(np.cumsum([evidence.trusted.price * seen, seen], axis=1), ((0, 0), (1, 0), (0, 0), (0, 0)))
        sums, counts = running[:, stops] - running[:, starts]
        departures = (evidence.trusted.price - sums / counts.clip(1)) * seen
        return float((departures**2).sum(axis=(0, 1)) @ evidence.items.shares)

    passing, informative = variance_within(ASSUMED.lasting_days), variance_within(DAYS_IN["year"])
    return min(passing / informative, 1.0) if informative > 1e-12 else 0.0


def latin_hypercube(variables: int, count: int) -> Floats:
    """For each variable, the same evenly spread normal scores in another fixed order."""
    scores = np.array([NormalDist().inv_cdf((rank + 0.5) / count) for rank in range(count)])
    return np.random.default_rng(0).permuted(np.tile(scores, (variables, 1)), axis=1)
