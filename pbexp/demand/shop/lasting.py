"""What history cannot tell: how much of its response a lasting change of price has (21).

Most changes in a history are soon taken back. Customers then also buy ahead, or buy here what they would have bought
elsewhere, and a lasting change does less: the more so if the whole range moves. More history does not remove this
doubt. It starts as a prior from field experiments, and the shop's own lasting changes move it part of the way.
"""

from dataclasses import dataclass
from math import hypot
from statistics import NormalDist
from typing import Self

import numpy as np

from pbexp.common.arrays import Floats
from pbexp.demand.shop.assumptions import ASSUMED, SplitNormal
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.conditions import STRAY
from pbexp.demand.shop.evidence.base import Evidence
from pbexp.demand.shop.movements import median_error_share
from pbexp.demand.shop.own_changes import Share, realised_shares
from pbexp.demand.shop.seasons import YEAR


@dataclass(frozen=True, eq=False)
class Lasting:
    """The share of history's response that lasts, for a change `of_an_item` and for one `of_the_range`.

    Each is one number, or one for each draw. `shares` of the volume say how much of the range an item is.
    """

    of_an_item: Floats
    of_the_range: Floats
    shares: Floats

    def felt(self, changes: Floats) -> Floats:
        """The short-lived changes that would do as much as these lasting ones, in logs. Draws are on the first axis."""
        of_an_item, of_the_range = (each[..., None, None] for each in (self.of_an_item, self.of_the_range))
        return of_an_item * changes - (of_an_item - of_the_range) * (changes @ self.shares)[..., None]


@dataclass(frozen=True)
class LastingBelief:
    """About the share that lasts `of_an_item`, and the share of that which is left if the whole range moves `together`.

    A share that the user has `given` is taken as known.
    """

    of_an_item: SplitNormal
    together: SplitNormal
    given: float | None = None

    @classmethod
    def known(cls, share: float) -> Self:
        return cls(SplitNormal(share, 0, 0), SplitNormal(1, 0, 0), share)

    @classmethod
    def of(cls, model: ModelAverage) -> Self:
        """The prior, as far as history's changes were short-lived, moved by what the shop's own lasting ones did."""
        stray = _stray_moves(model)
        short, reliability = _short_lived_share(model.evidence, stray), _reliability(model.evidence, stray)
        shortfall = float(np.interp(short, ASSUMED.short_lived, (0, 1)))
        doubt = max(shortfall, short)

        def prior(belief: SplitNormal) -> SplitNormal:
            return SplitNormal(1 - shortfall * (1 - belief.mean), doubt * belief.sd_below, doubt * belief.sd_above)

        (by_item, by_range), (item_bias, range_bias) = realised_shares(model), ASSUMED.unrandomised_sds
        before = prior(ASSUMED.lasting_item)
        of_an_item = _updated(before, by_item, item_bias)

        # That customers switch between items for good does not show that they would buy more or less of the range.
        unproven = min(before.mean / of_an_item.mean, 1)
        together = SplitNormal(*(unproven * each for each in prior(ASSUMED.lasting_range)))
        beyond_an_item = Share(by_range.value / of_an_item.mean, by_range.variance / of_an_item.mean**2)
        return cls(_disattenuated(of_an_item, reliability), _updated(together, beyond_an_item, range_bias))

    def lasting(self, volumes: Floats, count: int) -> tuple[Lasting, Lasting]:
        """The mean, and so many draws, for items that sell these `volumes` today."""
        shares = volumes / volumes.sum() if np.count_nonzero(volumes) > 1 else 0 * volumes  # one item is no range

        def drawn(belief: SplitNormal, scores: Floats) -> Floats:
            errors = scores * np.where(scores < 0, belief.sd_below, belief.sd_above)
            return (belief.mean + errors - errors.mean()).clip(0)

        of_an_item, together = map(drawn, (self.of_an_item, self.together), latin_hypercube(2, count))
        mean = np.array([self.of_an_item.mean, self.together.mean])
        return Lasting(mean[0], mean.prod(), shares), Lasting(of_an_item, of_an_item * together, shares)


def _updated(prior: SplitNormal, measured: Share, bias_sd: float) -> SplitNormal:
    """The usual weighing by precision. Changes that were not drawn by lot have a bias that no amount of sales averages
    out, so their weight stays well below 1, and doubt remains.
    """
    variance = ((prior.sd_below + prior.sd_above) / 2) ** 2
    weight = variance / (variance + measured.variance + bias_sd**2)
    mean, left = prior.mean + weight * (np.clip(measured.value, 0, 2) - prior.mean), np.sqrt(1 - weight)
    return SplitNormal(float(mean), left * prior.sd_below, left * prior.sd_above)


def _disattenuated(belief: SplitNormal, reliability: float) -> SplitNormal:
    """Errors in recorded prices make the fit's response too weak by their reliability. That is known only roughly."""
    doubt = (1 / reliability - 1) / 2
    return SplitNormal(belief.mean / reliability, hypot(belief.sd_below, doubt), hypot(belief.sd_above, doubt))


def _stray_moves(model: ModelAverage) -> Floats | float:
    """The part of each recorded log price that the shelf's did not share, as far as customers ignored it."""
    if model.inclusion(STRAY) < 0.5:
        return 0.0
    named = model.likeliest.prior.named(model.means()[model.candidates[0].form])
    ignored = np.clip(named[STRAY].item() / max(-named["elasticity"].item(), 1e-9), 0, 1)
    return ignored * next(each for each in model.evidence.conditions.covariates if each.title == STRAY).columns[..., 0]


def _short_lived_share(evidence: Evidence, stray: Floats | float) -> float:
    """Of the variance of the shelf's prices within a year, the share that passes within a quarter (22).

    Anything slower than a year is no evidence, since the drift explains it. The share is 0 for a trial, which tried
    what is being advised, and for sales without time, where nothing lasts or passes.
    """
    if evidence.panel.sales.calendar.days is None or evidence.kind == "trial":
        return 0.0
    prices = evidence.trusted.price - stray
    passing, informative = (_variance_within(evidence, prices, days) for days in (ASSUMED.lasting_days, YEAR))
    return min(passing / informative, 1.0) if informative > 1e-12 else 0.0


def _reliability(evidence: Evidence, stray: Floats | float) -> float:
    """The share of the variance of the lasting prices that is not left over from `stray` ones."""
    if not np.any(stray):
        return 1.0
    left_over = median_error_share(evidence.panel.sales.calendar) * _sum_of_squares(evidence, stray)
    whole = _variance_within(evidence, evidence.conditions.lasting, YEAR)
    return max(1 - left_over / max(whole, 1e-12), ASSUMED.least_reliability)


def _variance_within(evidence: Evidence, logs: Floats, window: float) -> float:
    """Around their moving mean over so many days, up to a constant factor."""
    days, seen = evidence.panel.sales.calendar.days, evidence.panel.seen
    assert days is not None
    starts, stops = np.searchsorted(days, days - window / 2), np.searchsorted(days, days + window / 2, "right")
    running = np.pad(np.cumsum([logs * seen, seen], axis=1), ((0, 0), (1, 0), (0, 0), (0, 0)))
    sums, counts = running[:, stops] - running[:, starts]
    return _sum_of_squares(evidence, logs - sums / counts.clip(1))


def _sum_of_squares(evidence: Evidence, values: Floats | float) -> float:
    return float(((values * evidence.panel.seen) ** 2).sum(axis=(0, 1)) @ evidence.items.shares)


def latin_hypercube(variables: int, count: int) -> Floats:
    """For each variable, the same evenly spread normal scores in another fixed order."""
    scores = np.array([NormalDist().inv_cdf((rank + 0.5) / count) for rank in range(count)])
    return np.random.default_rng(0).permuted(np.tile(scores, (variables, 1)), axis=1)
