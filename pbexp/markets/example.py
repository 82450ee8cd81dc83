"""An invented café's sales export, for trying the tool."""

from collections.abc import Iterator
from datetime import date, timedelta

import numpy as np

WEEKS = 156
FIRST_MONDAY = date(2023, 1, 2)
MENU = {  # usual price, unit cost, units a week, own-price elasticity
    "Espresso": (2.40, 0.55, 900, -0.9),
    "Cappuccino": (3.60, 0.95, 1400, -2.9),
    "Latte": (3.90, 1.05, 1200, -3.1),
    "Iced tea": (3.00, 0.50, 500, -1.3),
    "Croissant": (2.20, 0.85, 800, -1.3),
}
CROSS_ELASTICITIES = np.array(  # the drinks are substitutes, and a croissant goes with coffee
    [
        [0.0, 0.25, 0.15, 0.0, -0.1],
        [0.15, 0.0, 0.5, 0.05, -0.1],
        [0.1, 0.6, 0.0, 0.1, -0.1],
        [0.0, 0.1, 0.2, 0.0, 0.0],
        [-0.1, -0.2, -0.15, 0.0, 0.0],
    ]
)


def example_lines() -> Iterator[str]:
    """The lines of a long CSV file: three years of weekly prices, tried at random, and sales."""
    rng = np.random.RandomState(0)
    usual, costs, volumes, own = np.array(list(MENU.values())).T
    prices = np.round(usual * rng.uniform(0.8, 1.2, (WEEKS, len(MENU))), 1)
    footfall = 0.05 * rng.standard_normal((WEEKS, 1))
    noise = 0.07 * rng.standard_normal(prices.shape)
    units = volumes * (1 + (prices / usual - 1) @ (CROSS_ELASTICITIES + np.diag(own)).T + footfall + noise)
    yield "week,product,price,units,cost\n"
    for week in range(WEEKS):
        monday = FIRST_MONDAY + timedelta(weeks=week)
        for j, name in enumerate(MENU):
            yield f"{monday},{name},{prices[week, j]:.2f},{max(units[week, j], 0):.0f},{costs[j]:.2f}\n"
