"""Ask about the prices and costs of today that the sales do not settle, and say where others might be expected."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pbexp.advice.market import Market
from pbexp.advice.rules import Shelf
from pbexp.common.arrays import Bools, Floats
from pbexp.findings import Finding
from pbexp.panel.tolerances import TOLERATED

NAMED = 4  # items, whose amounts a message spells out
LISTED = 25  # items, whose prices it lists for the user to correct
ASKING = ("current_doubtful", "current_doubtful_in_zones", "no_today", "no_today_in_zones")
BY_ITEM = (*ASKING, "current_not_last", "cost_jump")  # the codes that list amounts item by item


class AmountsByItem(dict[str, str]):
    """A program finds every item here, and a message spells out the first few."""

    def __str__(self) -> str:
        named = [f"{item!r} {amounts}" for item, amounts in self.items()]
        return ", ".join(named[:NAMED]) + (f" and {len(named) - NAMED:,} more" if len(named) > NAMED else "")


def about_today(market: Market) -> Iterator[Finding]:
    """Only about the items that are being priced, and only about what was read off the sales and not given."""
    standing, shelf, has_zones = market.standing, market.constraints.shelf, market.model.sales.zones is not None
    priced = standing.on_sale & (shelf.aside is None or ~shelf.aside)
    read_off, current_is = priced & np.logical_not(shelf.given), np.array(standing.current_is)

    if (doubtful := read_off & market.unsettled & (current_is == "doubtful")).any():
        code = ("current_doubtful" if standing.in_order else "no_today") + ("_in_zones" if has_zones else "")
        prices = dict(zip(shelf.names(doubtful), shelf.current[doubtful].tolist(), strict=True))
        choices = _named(shelf, doubtful, "{} or {}", shelf.current, standing.alternative)
        remedy = {} if has_zones else _to_correct(prices)  # one list would give all zones the same price
        yield Finding(code, tuple(prices), figures={"prices": choices}, remedy=remedy)

    on_offer, is_new = read_off & (current_is == "regular"), read_off & (current_is == "charged") & standing.is_new
    if on_offer.any() or is_new.any():
        named = _named(shelf, on_offer, "{} (last charged {})", shelf.current, standing.last)
        named |= _named(shelf, is_new, "{} (until lately {})", shelf.current, standing.earlier)
        yield Finding("current_not_last", tuple(named), figures={"prices": named})

    if (costs := standing.costs) is not None and shelf.costs is not None:
        set_aside = ~np.isclose(costs.last, costs.taken, rtol=TOLERATED.deep / 2) & (shelf.costs == costs.taken)
        if named := _named(shelf, priced & set_aside, "{} (last {})", costs.taken, costs.last):
            yield Finding("cost_jump", tuple(named), figures={"costs": named})


def for_all_blocks(findings: Sequence[Finding]) -> Finding:
    """One finding for several with the same code of `BY_ITEM`, which lists the items of them all in this order."""
    first = findings[0]
    figures = {
        name: AmountsByItem(pair for each in findings for pair in each.figures[name].items()) for name in first.figures
    }
    prices = {item: price for each in findings for item, price in each.remedy.get("current", {}).items()}
    items = tuple(dict.fromkeys(item for each in findings for item in each.items))
    return replace(first, items=items, figures=figures, remedy=_to_correct(prices) if prices else {})


def _to_correct(prices: dict[str, float]) -> dict[str, dict[str, float]]:
    return {"current": dict(list(prices.items())[:LISTED])}


def _named(shelf: Shelf, which: Bools, words: str, first: Floats, second: Floats) -> AmountsByItem:
    """Two amounts of each of these items, in these words."""
    amounts = (words.format(_shown(one), _shown(other)) for one, other in zip(first[which], second[which], strict=True))
    return AmountsByItem(zip(shelf.names(which), amounts, strict=True))


def _shown(amount: float) -> str:
    """An average of prices has more decimals than any shelf."""
    return f"{amount:,.2f}" if amount >= 0.1 else f"{amount:.3g}"
