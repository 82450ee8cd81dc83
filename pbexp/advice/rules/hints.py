"""Warn of prices that break a habit of the shop's, and give the option that would keep it."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pbexp.advice.rules.clauses import Link, OnGrid, those
from pbexp.advice.rules.constraints import Constraints
from pbexp.advice.rules.grid import Grid, decimals_of
from pbexp.advice.rules.relation import spelled
from pbexp.advice.rules.values import as_typed
from pbexp.common.arrays import Floats
from pbexp.findings import Finding
from pbexp.sales.sales import Sales

CHANCE = 1e-3  # past prices share an ending by habit if they are less likely than this to share it by chance
MOST_ENDINGS = 10  # more than this are no list that anyone would type
STEPS = (0.05, 0.1, 0.25, 0.5, 5, 10, 50, 100, 500, 1000)
TOGETHER = 8  # the periods in which two items must have been on sale for their order to be a habit
MOST_RULES = 6  # to suggest at once, so that they still fit a line or two
ONE_SHELF = 12  # among more items than this, customers are taken to compare only those that share a word


def hints(sales: Sales, constraints: Constraints, prices: Floats) -> list[Finding]:
    about_habits = (*_ending(sales, constraints, prices), *_order(sales, constraints, prices))
    return [*_below_cost(constraints, prices), *about_habits]


def _below_cost(constraints: Constraints, prices: Floats) -> Iterator[Finding]:
    if (losing := constraints.margins(prices) < -1e-9 * prices).any():
        yield Finding("below_cost", constraints.shelf.names(losing), remedy={"min_margin": "0%"})


def _ending(sales: Sales, constraints: Constraints, prices: Floats) -> Iterator[Finding]:
    past = np.unique(sales.price[sales.price > 0])
    if those(OnGrid, constraints.clauses) or (decimals := decimals_of(sales.price)) is None:
        return
    if habits := [it for it in _habits(np.unique(past.round(decimals)), decimals) if it[0] < math.log(CHANCE)]:
        _, grid, finding = min(habits, key=lambda it: it[0])
        broken = (grid.above(prices) != grid.below(prices)) & constraints.space.changed(prices)
        if broken.any():
            yield replace(finding, items=constraints.shelf.names(broken))


def _habits(past: Floats, decimals: int) -> Iterator[tuple[float, Grid, Finding]]:
    """Each grid that holds these distinct prices, the log of the chance of that, and the finding if it breaks."""
    unit = 10.0**-decimals
    for grid in (Grid(step) for step in STEPS if step > unit):
        if (grid.above(past) == grid.below(past)).all():
            figures, step = {"habit": f"is a multiple of {grid.period:g}"}, as_typed(grid.period)
            finding = Finding("ending_broken", figures=figures, remedy={"step": step})
            yield len(past) * math.log(unit / grid.period), grid, finding
    for digits in (0,) if decimals else (1, 2):
        endings, possible = np.unique((past % 10**digits).round(decimals)).tolist(), 10 ** (digits + decimals)
        if len(endings) <= min(MOST_ENDINGS, possible / 5) and past.max() > 10**digits:
            texts = [f"{it:0{digits}.0f}" if digits else f"{it:.{max(decimals, 2)}f}"[1:] for it in endings]
            chance = math.log(math.comb(possible, len(endings))) + len(past) * math.log(len(endings) / possible)
            figures, remedy = {"habit": f"ends in {' or '.join(texts)}"}, {"endings": ",".join(texts)}
            yield chance, Grid(10**digits, tuple(endings)), Finding("ending_broken", figures=figures, remedy=remedy)


def _order(sales: Sales, constraints: Constraints, prices: Floats) -> Iterator[Finding]:
    items, current = constraints.shelf.items, constraints.shelf.current
    overtaken = (current[:, None] >= current) & (prices[:, None] < prices * (1 - 1e-9))
    for link in those(Link, constraints.clauses):  # the user has spoken about these
        overtaken[link.relation.left, link.relation.right] = overtaken[link.relation.right, link.relation.left] = False
    if len(items) > ONE_SHELF:
        words = [set(re.findall(r"[^\W\d_]+", item.casefold())) for item in items]
        overtaken &= np.array([[bool(first & second) for second in words] for first in words])
    if not overtaken.any():
        return
    _, occasion = np.unique(sales.period * len(sales.stores) + sales.store, return_inverse=True)
    past = np.full((len(sales.items), occasion.max() + 1), np.nan)
    past[sales.item, occasion] = sales.price
    rows = [sales.items.index(item) for item in items]
    pairs = [(i, j) for i, j in np.argwhere(overtaken).tolist() if _always_dearer(past[rows[i]], past[rows[j]])]
    if pairs:
        pairs.sort(key=lambda pair: prices[pair[0]] / prices[pair[1]])
        rules = [spelled(i, j, items) for i, j in pairs[:MOST_RULES]]
        dearer, cheaper = pairs[0]
        figures = {"dearer": items[dearer], "cheaper": items[cheaper], "pairs": len(pairs), "kept": len(rules)}
        involved = tuple(dict.fromkeys(items[j] for pair in pairs for j in pair))
        yield Finding("order_reversed", involved, figures=figures, remedy={"rules": rules})


def _always_dearer(first: Floats, second: Floats) -> bool:
    return bool((first > second).sum() >= TOGETHER and not (first < second).any())
