"""What a user should know before acting on a recommendation, and what rules out support altogether."""

from collections.abc import Iterator

import numpy as np

from pbexp.advice.held_out import HeldOut
from pbexp.advice.market import Market
from pbexp.advice.slips import about_costs, about_prices, stops_dead
from pbexp.common.arrays import Bools, Floats
from pbexp.common.errors import listing, named
from pbexp.demand.sales import Sales
from pbexp.demand.shop.averaging import ModelAverage
from pbexp.demand.shop.design import Past
from pbexp.demand.shop.evidence import Tried
from pbexp.demand.shop.panel import Panel

BULK_DISCOUNT = 0.02  # by which larger orders pay less, on average
ENTANGLED = 0.85  # the share of a price's variance that something else explains
STRAY_SALES = 8  # standard deviations
MORE, FAR_MORE = 1.02, 4 / 3  # times the units
UNEVEN = 0.05  # the spread of an item's current price among the stores of one list


def objection(market: Market, held_out: HeldOut, prices: Floats, elasticities: Floats) -> str | None:
    """Why no interval can be believed, as the end of a sentence."""
    past = market.model.past
    sales, by_history = past.panel.sales, past.evidence is past.conditions
    new, old = (market.today.units(each).sum() for each in (prices, market.baseline))
    sells_more, uncosted = new > MORE * old, by_history and market.constraints.shelf.costs is None
    if _bulk_priced(sales).any():
        return "the price paid depends on the size of the order, so it says little about a change of the price list"
    if np.nansum(np.sign(elasticities)) > 0:
        return "most items sold more when they were dearer, so something other than price moved their sales"
    if by_history and held_out.is_outdone():
        return "the model forecasts held-out periods worse than a naive guess does"
    if sells_more and sales.omitted:
        return "these prices sell more, perhaps at the cost of the items that were left out"
    if uncosted and sells_more and past.panel.mostly_discounts:
        return "that takes selling more in all, at an unknown cost and on the strength of short discounts"
    if uncosted and new > FAR_MORE * old > 0:
        return "that takes selling over a third more, at an unknown cost"
    return None


def about_sales(model: ModelAverage) -> Iterator[str]:
    panel = model.past.panel
    sales = panel.sales
    yield from sales.warnings
    prices = np.where(panel.seen, panel.prices, np.nan).reshape(-1, len(sales.items))
    yield from about_prices(sales.items, prices)
    yield from about_costs(sales.items, sales.costs, prices)
    yield from _about_units(model)
    if (bulk := _bulk_priced(sales)).any():
        yield (
            f"The price depends on the size of the order for {named(sales.items, bulk)}: large orders pay less, which "
            "looks as if a low price sold more. Give the list price with --price."
        )
    if sales.omitted:
        yield (
            f"The profit of the other items ({listing(sales.omitted)}) is left out, though a cut may take their sales. "
            "To count it, keep them in and fix their prices with --hold."
        )
    if not isinstance(model.past, Tried):  # whose prices did vary on their own
        yield from _about_entanglement(model.past)


def about_advice(market: Market, prices: Floats, elasticities: Floats) -> Iterator[str]:
    constraints, panel = market.constraints, market.model.past.panel
    shelf, items = constraints.shelf, constraints.shelf.items
    selling = panel.on_sale[-1, market.stores]
    if (ended := ~selling.any(axis=0)).any():
        yield f"The latest periods have no sales of {named(items, ended)}, so what is off sale keeps its price."
    if (constant := ~panel.varying & ~ended).any():
        yield f"The price never changes for {named(items, constant)}, so it is held. Try other prices to learn."
    if (tied := (constraints.groups[:, None] == constraints.groups).sum(axis=0) > 1).any():
        yield f"The prices of {named(items, tied)} always moved together, so they are priced together."
    offsets = np.abs(panel.regular.latest[market.stores] / shelf.current - 1) * selling
    if (uneven := offsets.sum(axis=0) > UNEVEN * selling.sum(axis=0)).any():
        yield (
            f"The stores charge different prices for {named(items, uneven)}, and the advice is for the middle one. "
            "Apply it as a percentage, or give each price list its own with --zone."
        )
    if (rising := elasticities > 0).any():
        yield (
            f"Fitted demand rises with its own price for {named(items, rising)}. That is usually noise, or prices "
            "that were raised when demand was high; do not act on it."
        )
    changed = constraints.space.changed(prices)
    if (unseen := changed & ((prices < 0.999 * shelf.seen_low) | (prices > 1.001 * shelf.seen_high))).any():
        yield (
            f"The best price lies outside the range ever observed for {named(items, unseen)}, so its effect is "
            "extrapolated. Try it on a small scale first."
        )
    if market.earnings(market.baseline) <= 0:
        yield "The baseline prices make a loss, and gains are fractions of that loss. Check the costs."


def _bulk_priced(sales: Sales) -> Bools:
    if sales.bulk is None:
        return np.zeros(len(sales.items), dtype=bool)
    totals, counts = (np.bincount(sales.item, each, len(sales.items)) for each in (np.nan_to_num(sales.bulk), None))
    return totals > BULK_DISCOUNT * counts


def _about_units(model: ModelAverage) -> Iterator[str]:
    panel, fit = model.past.panel, model.likeliest
    items, counted = panel.sales.items, panel.seen & ~panel.sold_out
    if (never := panel.units.max(axis=(0, 1)) <= 0).any():
        yield f"Nothing was ever sold of {named(items, never)}, so its price is held."
    if panel.sales.stock is None and (piled := panel.ceilings.sum(axis=(0, 1)) > 0).any():
        yield (
            f"Sales pile up at a ceiling for {named(items, piled)}, as when the shelf runs empty, so those periods "
            "were taken as a floor of demand. Name a column of the stock left with --stock."
        )
    scores = (panel.units - fit.expected) / fit.noise.deviations(panel.sizes, fit.expected) * counted
    unexpected = counted & (fit.expected > 0.25 * panel.sizes)
    if (stopping := np.array([stops_dead(panel.units[..., j][unexpected[..., j]]) for j in range(len(items))])).any():
        yield (
            f"Sales that are otherwise brisk stop dead for {named(items, stopping)}. If it was not on sale then, blank "
            "both its price and its units there."
        )
    stray = (scores > STRAY_SALES) & (panel.units > 0.25 * panel.units.sum(axis=(0, 1)))
    if (ruled := stray.sum(axis=(0, 1)) > 0).any():
        yield f"One period's sales outweigh all others for {named(items, ruled)}. Correct it if it is a slip."


def _about_entanglement(past: Past) -> Iterator[str]:
    """The model allows for each of these, which widens the intervals. This says why they are wide."""
    panel = past.panel
    causes: dict[str, list[Floats]] = {}
    for component in past.components:
        if component.terms[0].name not in ("drift", "peaks"):
            causes.setdefault(component.title, []).append(component.columns[:, None, None])
    for covariate in past.conditions.covariates:
        if covariate.role != "timing" and past.evidence is past.conditions:
            causes.setdefault(covariate.title, []).append(covariate.columns)
    for title, columns in causes.items():
        explained = [panel.varying[j] and _explained(panel, j, columns) > ENTANGLED for j in range(len(panel.varying))]
        if any(explained):
            yield (
                f"Price and {title} are hard to tell apart for {named(panel.sales.items, np.array(explained))}, so the "
                "effect of price is uncertain. Only prices that vary on their own can settle it."
            )


def _explained(panel: Panel, item: int, columns: list[Floats]) -> float:
    """The adjusted R² of an item's log price on these columns, within stores."""
    parts = [np.broadcast_to(each, (*panel.seen.shape, each.shape[-1]))[:, :, item] for each in columns]
    rows = panel.centred_rows(item, [*parts, panel.written[..., item, None]])
    products, spare = rows.T @ rows, len(rows) - rows.shape[1]
    fitted = products[-1, :-1] @ np.linalg.lstsq(products[:-1, :-1], products[-1, :-1], rcond=1e-10)[0]
    return 1 - (1 - fitted / products[-1, -1]) * len(rows) / spare if spare > 0 else 0.0
