"""What a user should know before acting on a recommendation, and what rules out support altogether."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.held_out import LastStretch
from pbexp.advice.market import Market
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Bools, Floats, picked
from pbexp.demand.sales import Sales
from pbexp.findings import Finding


def objection(market: Market, last: LastStretch | None, prices: Floats, elasticities: Floats) -> str | None:
    """Why no interval can be believed, as the end of a sentence."""
    model = market.model
    sales, by_history = model.sales, model.evidence == "history"
    new, old = (market.today.units(each).sum() for each in (prices, market.baseline))
    sells_more, uncosted = new > THRESHOLDS.more_units * old, by_history and market.constraints.shelf.costs is None
    if model.evidence_is_weak and model.evidence == "trial":
        return "too little of the trial's plan was carried out"
    if model.evidence_is_weak:
        return "the instrument is too weak to show what prices do"
    if _bulk_priced(sales).any():
        return "the price paid depends on the size of the order, so it says little about a change of the price list"
    if np.nansum(np.sign(elasticities)) > 0:
        return "most items sold more when they were dearer, so something other than price moved their sales"
    if by_history and last and last.is_outdone:
        return "the model forecasts held-out periods worse than a naive guess does"
    if sells_more and sales.omitted:
        return "these prices sell more, perhaps at the cost of the items that were left out"
    if uncosted and sells_more and model.mostly_discounts:
        return "that takes selling more in all, at an unknown cost and on the strength of short discounts"
    if uncosted and new > 4 / 3 * old > 0:
        return "that takes selling over a third more, at an unknown cost"
    return None


def about_advice(market: Market, prices: Floats, elasticities: Floats) -> Iterator[Finding]:
    constraints, standing = market.constraints, market.standing
    shelf, stocked = constraints.shelf, standing.stocked
    offsets = np.abs(standing.in_stores / shelf.current - 1) * stocked
    is_unseen = (prices < 0.999 * shelf.seen_low) | (prices > 1.001 * shelf.seen_high)
    concerned = {
        "bulk_priced": _bulk_priced(market.model.sales),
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


def _bulk_priced(sales: Sales) -> Bools:
    if sales.bulk is None:
        return np.zeros(len(sales.items), dtype=bool)
    totals, counts = (np.bincount(sales.item, each, len(sales.items)) for each in (np.nan_to_num(sales.bulk), None))
    return totals > THRESHOLDS.bulk_discount * counts
