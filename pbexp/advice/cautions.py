"""What a user should know before acting on a recommendation."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Floats, picked
from pbexp.findings import Finding


def about_advice(market: Market, prices: Floats, elasticities: Floats) -> Iterator[Finding]:
    constraints, standing = market.constraints, market.standing
    shelf, stocked = constraints.shelf, standing.stocked
    offsets = np.abs(market.store_prices / shelf.current - 1) * stocked
    is_unseen = (prices < 0.999 * shelf.seen_low) | (prices > 1.001 * shelf.seen_high)
    concerned = {
        "off_sale": ~standing.on_sale,
        "price_held": ~standing.varying & standing.on_sale,
        "priced_together": (constraints.groups[:, None] == constraints.groups).sum(axis=0) > 1,
        "uneven_prices": offsets.sum(axis=0) > THRESHOLDS.uneven * stocked.sum(axis=0),
        "rising_demand": elasticities > 0,
        "extrapolated": constraints.space.changed(prices) & is_unseen,
    }
    yield from (Finding(code, picked(shelf.items, which)) for code, which in concerned.items() if which.any())
    if market.earnings(market.baseline) <= 0:
        yield Finding("baseline_loss")


def grounds(market: Market, prices: Floats, lasting: float | None) -> Iterator[Finding]:
    """What the gain of these prices rests on."""
    if allowed := market.model.controls:
        in_words = " and ".join(filter(None, [", ".join(allowed[:-1]), allowed[-1]]))
        yield Finding("controls", figures={"controls": in_words})
    lasts = market.today.doubts.lasts
    figures = {"of_an_item": float(lasts.of_an_item), "of_the_range": float(lasts.of_the_range)}
    if lasting is not None:
        yield Finding("lasting_given", figures=figures)
    elif lasts.of_an_item < 1:
        yield Finding("lasting_believed" if lasts.shares.any() else "lasting_believed_of_one", figures=figures)
    if market.constraints.shelf.costs is None:
        yield about_no_costs(market.units_ratio(prices))


def about_no_costs(growth: float) -> Finding:
    """For prices that multiply the units by `growth`."""
    if growth > THRESHOLDS.more_units:
        return Finding("more_units_uncosted", figures={"share": growth - 1})
    return Finding("no_costs")
