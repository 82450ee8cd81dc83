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
from pbexp.demand.shop.assumptions import ASSUMED, SplitNormal
from pbexp.demand.shop.evidence.base import Evidence
from pbexp.sales.calendar import DAYS_IN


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
        shortfall = float(np.interp(short, ASSUMED.short_lived, (0, 1)))
        doubt = max(shortfall, short)

        def drawn(belief: SplitNormal, scores: Floats) -> Floats:
            errors = scores * np.where(scores < 0, belief.sd_below, belief.sd_above)
            return (1 - shortfall * (1 - belief.mean) + doubt * (errors - errors.mean())).clip(0)

        of_an_item, further = map(drawn, (ASSUMED.lasting_item, ASSUMED.lasting_range), latin_hypercube(2, count))
        mean = 1 - shortfall * (1 - np.array([ASSUMED.lasting_item.mean, ASSUMED.lasting_range.mean]))
        return cls(mean[0], mean.prod(), shares), cls(of_an_item, of_an_item * further, shares)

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
