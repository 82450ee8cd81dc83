"""An invented café's sales export, for trying the tool."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np
from numpy.random import RandomState

from pbexp.common.arrays import Floats, Ints
from pbexp.common.errors import InputError
from pbexp.markets.shops.paths import WEEKS_A_YEAR, persistent, shocks, stepping
from pbexp.sales.plan import Plan
from pbexp.sales.sales import Sales

WEEKS, WEEKS_OF_A_LIST = 156, 12
FIRST_MONDAY = date(2023, 1, 2)
MENU = {  # today's price, unit cost, units a week, own-price elasticity, how much more sells in July, in logs
    "Espresso": (2.40, 0.55, 900, -0.9, -0.05),
    "Cappuccino": (3.60, 0.95, 1400, -2.25, -0.15),
    "Latte": (3.90, 1.05, 1200, -2.8, -0.12),
    "Iced tea": (3.00, 0.50, 500, -1.6, 0.55),
    "Croissant": (2.20, 0.85, 800, -0.75, -0.05),
}
PRICES, COSTS, VOLUMES, OWN_ELASTICITIES, SUMMER = np.array(list(MENU.values())).T
CROSS_ELASTICITIES = np.array(  # the drinks are substitutes, and a croissant goes with coffee
    [
        [0.0, 0.25, 0.15, 0.0, -0.1],
        [0.15, 0.0, 0.5, 0.05, -0.1],
        [0.1, 0.6, 0.0, 0.1, -0.1],
        [0.0, 0.1, 0.2, 0.0, 0.0],
        [-0.1, -0.2, -0.15, 0.0, 0.0],
    ]
)


def usual_units(prices: Floats) -> Floats:
    """In an ordinary week. Each cent loses the same share of the customers who are left."""
    return VOLUMES * np.exp((prices / PRICES - 1) @ (CROSS_ELASTICITIES + np.diag(OWN_ELASTICITIES)).T)


def _prices(rng: RandomState) -> Floats:
    """In tenths. Some are rethought with each month's menu, and one week in ten is 15-25% off, but not the last few."""
    shape, weeks_left = (WEEKS, len(MENU)), np.arange(WEEKS)[:, None]
    reviews = (weeks_left % 4 == 0) & (rng.uniform(size=shape) < 0.45) & (weeks_left > 4)
    regular = np.round(PRICES * np.exp(stepping(reviews, 0.06, rng)), 1)
    discounts = (rng.uniform(size=shape) < 0.1) * rng.choice([0.15, 0.2, 0.25], shape) * (weeks_left > 2)
    return np.round(regular * (1 - discounts), 1)[::-1]  # drawn backwards from today's


def _seasons(weeks: Ints) -> Floats:
    """Cold drinks sell in summer and hot ones in winter, and the town empties at New Year."""
    angle = 2 * np.pi * weeks[:, None] / WEEKS_A_YEAR
    return np.exp(-SUMMER * np.cos(angle - 0.2) - 0.15 * np.exp(30 * (np.cos(angle) - 1)))


def planned_prices(plan: Plan, history: Sales) -> Floats:
    """The prices of the weeks that follow the history. What the plan leaves open stays at today's."""
    places = [list(MENU).index(history.items[item]) for item in plan.item.tolist()]
    if plan.period is None or plan.calendar is None:
        prices = np.tile(PRICES, (WEEKS_OF_A_LIST, 1))
        prices[:, places] = plan.price
        return prices
    later = plan.calendar.steps[plan.period] - history.calendar.steps[-1] - 1
    if later.min() < 0 or later.max() >= WEEKS:
        raise InputError("The plan must lie within the three years that follow the example. Change its weeks.")
    prices = np.tile(PRICES, (later.max() + 1, 1))
    prices[later, places] = plan.price
    return prices


def _traded(prices: Floats, first_week: int, rng: RandomState) -> Iterator[str]:
    weeks = first_week + np.arange(len(prices))
    footfall = np.exp(persistent((len(weeks), 1), 0.03, 0.5, rng))
    units = rng.poisson(usual_units(prices) * _seasons(weeks) * footfall * shocks(prices.shape, 0.04, rng))
    for week, charged, sold in zip(weeks.tolist(), prices, units, strict=True):
        for name, price, count, cost in zip(MENU, charged, sold, COSTS, strict=True):
            yield f"{FIRST_MONDAY + timedelta(weeks=week)},{name},{price:.2f},{count},{cost:.2f}\n"


def example_lines(later: Floats | None = None) -> Iterator[str]:
    """The lines of a long CSV file: three years of weekly prices and sales, and then any `later` weeks."""
    rng = RandomState(0)
    yield "week,product,price,units,cost\n"
    yield from _traded(_prices(rng), 0, rng)
    if later is not None:
        yield from _traded(later.round(2).clip(0.01), WEEKS, rng)
