"""The kinds of shop, and how one is drawn."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Floats
from pbexp.common.checks import MAX_SEED, require_choice, require_number, require_whole
from pbexp.markets.shops import mishaps, parts
from pbexp.markets.shops.customers import Response, line, logit, power
from pbexp.markets.shops.shop import Shop
from pbexp.markets.shops.truth import ShopTruth, slopes
from pbexp.markets.shops.world import World
from pbexp.sales.sales import Sales


@dataclass(frozen=True)
class Kind:
    """`volume` is a typical item's units in a store and period, `error` how far its price is from the best, in logs.

    A `slip` spoils the export, and nothing else.
    """

    parts: tuple[Callable[[World, RandomState], World], ...] = (parts.displays,)
    customers: Callable[[Floats, RandomState], Response] = logit
    stores: int = 1
    volume: float = 300
    error: float = 0.12
    slip: Callable[[Sales, RandomState], Sales] | None = None


SETTLED = 0.01  # the error of prices that are as good as the best
KINDS = {
    "plain": Kind(()),
    "promoted": Kind(),
    "seasonal": Kind((parts.displays, parts.seasons)),
    "weekdays": Kind((parts.displays, parts.weekdays), volume=40),
    "inflation": Kind((parts.displays, parts.inflation)),
    "stockpiling": Kind((parts.displays, parts.stockpiling)),
    "sell-outs": Kind((parts.displays, parts.sell_outs)),
    "rival": Kind((parts.displays, parts.rival)),
    "slow": Kind(volume=3),
    "chain": Kind((parts.displays, parts.gaps), stores=12, volume=60),
    "launches": Kind((parts.displays, parts.launches)),
    "settled": Kind(error=SETTLED),
    "power": Kind(customers=power),
    "line": Kind(customers=line),
    "regular": Kind((parts.no_discounts,), stores=4),
}
_ORDINARY = (parts.some_discounts, parts.displays)
MISHAPS = {
    "slump": Kind((*_ORDINARY, mishaps.slump)),
    "boom": Kind((*_ORDINARY, mishaps.boom)),
    "outage": Kind((*_ORDINARY, mishaps.outage)),
    "clearance": Kind((*_ORDINARY, mishaps.clearance)),
    "large-order": Kind(_ORDINARY, slip=mishaps.large_order),
    "changed-pack": Kind(_ORDINARY, slip=mishaps.changed_pack),
    "mistyped-cost": Kind(_ORDINARY, slip=mishaps.mistyped_cost),
    "slipped-decimal": Kind(_ORDINARY, slip=mishaps.slipped_decimal),
    "part-weeks": Kind(_ORDINARY, slip=mishaps.part_weeks),
    "lost-rows": Kind((*_ORDINARY, mishaps.lost_rows), stores=12, volume=60),
}
# Today's prices are the best already, so that a change which one of these mishaps suggests is a loss.
MISLEADING_MISHAPS = {
    "stray-prices": Kind(_ORDINARY, slip=mishaps.stray_prices, error=SETTLED),
    "coupons": Kind(_ORDINARY, slip=mishaps.coupons, error=SETTLED),
    "tax-switch": Kind(_ORDINARY, slip=mishaps.tax_switch, error=SETTLED),
    "shrunk-packs": Kind(_ORDINARY, slip=mishaps.shrunk_packs, error=SETTLED),
    "halved-cost": Kind(_ORDINARY, slip=mishaps.halved_cost, error=SETTLED),
    "rivals-hit": Kind((*_ORDINARY, mishaps.rivals_hit), error=SETTLED),
    "seasonal-produce": Kind((*_ORDINARY, mishaps.seasonal_produce), error=SETTLED),
}
HIDDEN_KINDS = {  # no fit of history alone can be right in these
    "hidden": Kind((parts.no_discounts, parts.hidden_demand)),
    "hidden-chain": Kind((parts.no_discounts, parts.hidden_demand, parts.gaps), stores=12, volume=60),
}
ALL_KINDS = KINDS | MISHAPS | MISLEADING_MISHAPS | HIDDEN_KINDS
FAR = 0.25  # in place of a kind's error


def check_size(m: int, n: int, delta: float) -> None:
    """The sizes at which a shop stays plausible, and a chain fits in memory."""
    require_whole("A shop's m", m, 1, 50)
    require_whole("A shop's n, in weeks,", n, 13, 1040)
    require_number("A shop's delta", delta, 0, 1)


def simulate(kind: str, m: int, n: int, delta: float, rng: RandomState, far: bool = False) -> Shop:
    """A shop with `m` items after `n` weeks, with noise of `delta` in log units besides that of counting.

    The prices of a `far` one are about twice as far from the best.
    """
    require_choice("kind of shop", kind, ALL_KINDS)
    recipe = ALL_KINDS[kind]
    world = World.plain(n, recipe.stores, m, rng)
    for part in recipe.parts:
        world = part(world, rng)
    sizes = rng.lognormal(0, 0.4, (recipe.stores, 1)) * rng.lognormal(0, 0.2, (recipe.stores, m))
    volumes = sizes * rng.lognormal(0, 0.5, m)
    volumes *= recipe.volume / volumes.mean()
    usual = rng.uniform(3, 6) * rng.lognormal(0, 0.2, m)
    shop = Shop(
        world.noisy(delta, rng),
        recipe.customers(volumes, rng),
        usual,
        volumes,
        lift=rng.uniform(1.3, 1.9, m),
        costs=np.zeros(m),
        seed=int(rng.uniform(0, MAX_SEED)),
        plan=np.full((world.past, recipe.stores, m), np.nan),
        slip=recipe.slip,
    )
    scores = 0.5 * rng.normal() + np.sqrt(0.75) * rng.normal(size=m)  # a quarter of the variance is common to all
    errors = (FAR if far else recipe.error) * scores
    return replace(shop, costs=_costs_that_favour(shop.truth.current * np.exp(errors), shop.truth))


def _costs_that_favour(prices: Floats, truth: ShopTruth) -> Floats:
    """The costs at which profit is level at these prices, as far as that leaves margins of 15-90% today."""
    margins = np.linalg.lstsq(slopes(truth.units, prices), -truth.units(prices), rcond=None)[0]
    return np.clip(prices - margins, 0.1 * truth.current, 0.85 * truth.current)
