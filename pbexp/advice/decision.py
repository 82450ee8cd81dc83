"""The best prices of one list, whether they are supported, and the list to act on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.advice.gain import gain_of
from pbexp.advice.market import Market
from pbexp.advice.rules import Choice, choose
from pbexp.advice.safe_step import safest
from pbexp.advice.support import Support
from pbexp.advice.uplift import Gain
from pbexp.common.arrays import Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError


@dataclass(frozen=True, eq=False)
class Decision:
    """The `best` prices have this `gain`; `top` is what they are before rounding and the rules between items.

    `safe_prices` are the best ones if those are `supported`, or else the best change that is, or else the current
    prices, and then there is no `safe` gain. Row j of `cross_elasticities` is item j's sales, and a held price has NaN.
    """

    market: Market
    top: Floats
    best: Choice
    cross_elasticities: Floats
    support: Support
    gain: Gain
    supported: bool
    safe_prices: Floats
    safe: Gain | None

    @classmethod
    def of(cls, market: Market) -> Self:
        fixed = market.constraints.shelf.fixed
        if not market.earnings(market.baseline) and not fixed.all():
            raise InputError(
                "The model expects no sales at the prices that gains are measured from, so it can give no gain. Check "
                f"the last periods' prices and units, or give today's prices with {option('current')}."
            )
        top = market.optimum(market.constraints)
        best = choose(market.constraints, market.today.units, top)
        market = replace(market, constraints=best.constraints)
        cross, drawn = (np.where(fixed, np.nan, each) for each in market.plain.elasticities(market.baseline))

        support = Support(market, drawn)
        gain = gain_of(market, best.prices)
        supported = support.holds(best.prices, gain)
        safe_prices, safe = (best.prices, gain) if supported else _safe_step(support, best.prices)
        return cls(market, top, best, cross, support, gain, supported, safe_prices, safe)

    @property
    def elasticities(self) -> Floats:
        return np.diag(self.cross_elasticities)


def _safe_step(support: Support, best: Floats) -> tuple[Floats, Gain | None]:
    market = support.market
    current = market.constraints.shelf.current
    if support.objection(current) is None and market.earnings(best) > market.earnings(market.before(best)):
        prices = safest(market, best)
        if support.holds(prices, gain := gain_of(market, prices)):
            return prices, gain
    return current, None
