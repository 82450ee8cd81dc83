"""Say which prices and costs were taken for today's, wherever a user might have expected others."""

from collections.abc import Iterable, Iterator

import numpy as np

from pbexp.advice.market import Market
from pbexp.common.arrays import Bools, Floats, picked
from pbexp.findings import Finding

NAMED = 4  # items, whose prices a finding spells out


def about_current_prices(market: Market) -> Iterator[Finding]:
    """Only of those that were read off the sales, and not given."""
    standing, shelf = market.standing, market.constraints.shelf
    read_off = standing.on_sale & np.logical_not(shelf.given)
    read_off &= shelf.aside is None or ~shelf.aside

    def finding(code: str, which: Bools, others: Floats, words: str) -> Iterator[Finding]:
        if (which := which & read_off).any():
            pairs = zip(picked(shelf.items, which), shelf.current[which], others[which], strict=True)
            named = [f"{item!r} {_shown(current)} ({words} {_shown(other)})" for item, current, other in pairs]
            more = f" and {len(named) - NAMED} more" if len(named) > NAMED else ""
            yield Finding(code, picked(shelf.items, which), figures={"prices": ", ".join(named[:NAMED]) + more})

    yield from finding("current_guessed", standing.not_last & standing.guessed, standing.last, "last")
    yield from finding("current_not_last", standing.not_last & ~standing.guessed, standing.last, "last")
    yield from finding("price_jump", ~standing.not_last & standing.jumped, standing.earlier, "was")


def _shown(price: float) -> str:
    """An average of prices has more decimals than any shelf."""
    return f"{price:,.2f}" if price >= 1 else f"{price:.3g}"


def not_overruled(findings: Iterable[Finding], market: Market) -> Iterator[Finding]:
    """Without those about a cost in whose place the user has given another."""
    shelf = market.constraints.shelf
    costs = {} if shelf.costs is None else dict(zip(shelf.items, shelf.costs, strict=True))
    for each in findings:
        if each.code not in ("cost_jump", "cost_set_aside") or costs.get(each.items[0]) == each.figures["taken"]:
            yield each
