"""What a user should know before acting on a recommendation."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.limited import Limited
from pbexp.advice.market import Market
from pbexp.advice.rules import Constraints
from pbexp.advice.rules.defaults import REACH
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Floats, picked
from pbexp.findings import Finding


def about_advice(market: Market, prices: Floats) -> Iterator[Finding]:
    constraints, standing = market.constraints, market.standing
    shelf, stocked = constraints.shelf, standing.stocked
    offsets = np.abs(market.store_prices / shelf.current - 1) * stocked
    is_unseen = (prices < 0.999 * shelf.seen_low) | (prices > 1.001 * shelf.seen_high)
    concerned = {
        "off_sale": ~standing.on_sale,
        "price_held": ~standing.varying & standing.on_sale,
        "priced_together": (constraints.groups[:, None] == constraints.groups).sum(axis=0) > 1,
        "uneven_prices": offsets.sum(axis=0) > THRESHOLDS.uneven * stocked.sum(axis=0),
        "held_for_rising_demand": market.rising,
        "extrapolated": constraints.space.changed(prices) & is_unseen,
    }
    yield from (Finding(code, picked(shelf.items, which)) for code, which in concerned.items() if which.any())


def about_hedging(market: Market, shown: Floats, best: Floats) -> Iterator[Finding]:
    if ((shown - market.baseline) * (best - market.baseline) < 0).any():
        yield Finding("hedged")


def about_staying(constraints: Constraints, best: Floats) -> Iterator[Finding]:
    """No change is supported. For some items, it may be only the default range that keeps the current price."""
    shelf, limited = constraints.shelf, Limited.of(constraints, best, best, best)
    at_an_end = (limited.upper & np.isclose(best, shelf.seen_high)) | (limited.lower & np.isclose(best, shelf.seen_low))
    if (penned := at_an_end & ~constraints.space.changed(best)).any():
        yield Finding("at_end_of_range", shelf.names(penned), remedy={"max_change": f"{REACH:.0%}"})


def grounds(market: Market, lasting: float | None) -> Iterator[Finding]:
    """What the gain rests on."""
    if allowed := market.model.controls:
        in_words = " and ".join(filter(None, [", ".join(allowed[:-1]), allowed[-1]]))
        yield Finding("controls", figures={"controls": in_words})
    lasts = market.today.doubts.lasts
    figures = {"of_an_item": float(lasts.of_an_item), "of_the_range": float(lasts.of_the_range)}
    if lasting is not None:
        yield Finding("lasting_given", figures=figures)
    elif lasts.of_an_item < 1:
        yield Finding("lasting_believed" if lasts.shares.any() else "lasting_believed_of_one", figures=figures)


def about_no_costs(growth: float) -> Finding:
    """For prices that multiply the units by `growth`."""
    if growth > THRESHOLDS.more_units:
        return Finding("more_units_uncosted", figures={"share": growth - 1})
    return Finding("no_costs")
