"""Small invented shops whose truth is known, made independently of `pbexp.markets`."""

import numpy as np
import pandas as pd

from pbexp import read_sales
from pbexp.advice.advise import advise
from pbexp.advice.request import Request
from pbexp.advice.rules import Rules

ITEMS = ["fig", "kiwi", "plum"]
BEST = np.array([3.0, 4.5, 7.0])  # with straight_demand, at costs of half these
VOLUMES = np.array([500, 350, 150])


def straight_demand(prices):
    """Every elasticity is −2 at the best prices."""
    return VOLUMES * (1 - 2 * (prices / BEST - 1))


def scattered(rng, periods, spread=0.08, centre=BEST):
    return (centre * (1 + rng.uniform(-spread, spread, (periods, len(centre))))).round(2)


def noisy(rng, units, noise=0.04):
    return (units * rng.lognormal(0, noise, np.shape(units))).round()


def table(prices, units, every="7D", items=ITEMS, costs=BEST / 2, **more):
    """A long export. Rows without a price are left out."""
    periods, m = prices.shape
    columns = {"price": prices, "units": units, "cost": costs, **more}
    frame = pd.DataFrame(
        {
            "date": pd.date_range("2021-03-01", periods=periods, freq=every).repeat(m),
            "item": np.tile(items, periods),
            **{name: np.broadcast_to(values, prices.shape).ravel() for name, values in columns.items()},
        }
    )
    return frame.dropna(subset="price")


def advised(frame, rules=None, reading=None, **request):
    """In these shops a lasting change does all that a short one does, and the advice is told so by default."""
    request.setdefault("lasting", 1)
    sales = read_sales(frame, **({"cost": "cost"} | (reading or {})))
    return advise(sales, Request(rules=Rules(**(rules or {})), **request))[""]
