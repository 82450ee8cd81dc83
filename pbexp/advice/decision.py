"""The best prices of one list, whether they are supported, and the list to act on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pbexp.advice.gain import gain_of
from pbexp.advice.market import Market, price_lists
from pbexp.advice.request import Request, market_in
from pbexp.advice.rules import Choice, Mend, Rules, ZoneLists, ZoneOrder, choose, mend
from pbexp.advice.safe_step import safest
from pbexp.advice.support import Support
from pbexp.advice.uplift import Gain
from pbexp.common.arrays import Floats
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.demand.shop import FittedModel
from pbexp.findings import Finding


@dataclass(frozen=True, eq=False)
class Decision:
    """The `best` prices have this `gain`; `top` is what they are before rounding and the rules between items.

    `safe_prices` are the best ones if those are `supported`, or else the best change that is. If none is, there is no
    `safe` gain, and they are those that `stay`: the current prices, mended where they break a rule. Row j of
    `cross_elasticities` is item j's sales, and a price that never moved has NaN. The findings `of_zones` say where
    the order between zones bears on this one.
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
    stay: Mend
    of_zones: tuple[Finding, ...] = ()

    @classmethod
    def of(cls, market: Market) -> Self:
        fixed = market.constraints.shelf.fixed
        if not market.earnings(market.baseline) and not fixed.all():
            raise InputError(
                "The model expects no sales at the prices that gains are measured from, so it can give no gain. Check "
                f"the last periods' prices and units, or give today's prices with {option('current')}."
            )
        cross, drawn = (np.where(fixed, np.nan, each) for each in market.plain.elasticities(market.baseline))
        market = market.holding(rising=np.diag(cross) > 0)
        top = market.optimum(market.constraints)
        best = choose(market.constraints, market.today.units, top)
        market = replace(market, constraints=best.constraints)

        support = Support(market, drawn)
        gain = gain_of(market, best.prices)
        supported = support.holds(best.prices, gain)
        stay = mend(market.constraints, market.today.units)
        step = (best.prices, gain) if supported else _safe_step(support, best.prices)
        safe_prices, safe = step or (stay.prices, None)
        return cls(market, top, best, cross, support, gain, supported, safe_prices, safe, stay)

    @property
    def lists(self) -> ZoneLists:
        shelf = self.market.constraints.shelf
        units = self.market.today.units(shelf.current) * shelf.own
        return ZoneLists(shelf.items, shelf.current, units, np.array([self.safe_prices, self.best.prices]))

    @property
    def shown(self) -> Floats:
        """The change that a reader sees: the supported one, or else the best guess."""
        return self.safe_prices if self.safe else self.best.prices

    @property
    def elasticities(self) -> Floats:
        return np.diag(self.cross_elasticities)


def decisions(model: FittedModel, request: Request, zone_rules: Mapping[str, Rules]) -> dict[str, Decision]:
    """For each zone, under its own rules if it has any. Zones whose prices cross are decided again."""
    stores, decided = price_lists(model.sales), dict[str, Decision]()
    undecided = {zone: zone_rules.get(zone, request.rules) for zone in stores}
    order = ZoneOrder(undecided)
    while undecided:
        for zone, rules in undecided.items():
            decided[zone] = Decision.of(market_in(model, stores[zone], replace(request, rules=rules)))
        lists = {zone: each.lists for zone, each in decided.items()}
        undecided = order.narrowed(lists)
    return {zone: replace(each, of_zones=tuple(order.findings(lists, zone))) for zone, each in decided.items()}


def _safe_step(support: Support, best: Floats) -> tuple[Floats, Gain] | None:
    market = support.market
    current = market.constraints.shelf.current
    if support.objection(current) is None and market.earnings(best) > market.earnings(market.before(best)):
        prices = safest(market, best)
        if support.holds(prices, gain := gain_of(market, prices)):
            return prices, gain
    return None
