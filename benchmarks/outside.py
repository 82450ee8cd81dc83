"""The advice in shops whose demand other people wrote: pyblp, RetailSynth and pypricing. See docs/results.md.

The shops are in ../shared/shops, with a `truth.py` that gives the true gain of any lasting prices.
"""

import runpy
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from benchmarks.measure import DATA, Rows
from pbexp import PbexpWarning, recommend
from pbexp.advice.advice import Advice
from pbexp.common.arrays import Floats
from pbexp.markets.worst import worst_gain

SHOPS = DATA.parent / "shops"
SIMULATORS = {"pyblp": "pyblp", "retailsynth": "RetailSynth", "pypricing": "pypricing"}
ROUNDING = 1e-6  # of a gain


@dataclass(frozen=True, eq=False)
class OutsideShop:
    """`gain` is the true change in profit at some lasting prices, and `best` are the best ones within the `limits`."""

    sales: pd.DataFrame
    limits: Path
    best: Floats
    gain: Callable[[Floats], float]

    def advised(self) -> Advice:
        with warnings.catch_warnings(action="ignore", category=PbexpWarning):
            return recommend(self.sales, limits=self.limits)

    def by_log_log(self) -> Floats:
        """The best prices by least squares of each item's log units on all log prices, and on its own `promo`."""
        limits = pd.read_csv(self.limits, index_col="item")
        wide = self.sales.pivot(index=self.sales.columns[0], columns="item")
        logs, current = np.log(wide["price"][limits.index].to_numpy()), limits["current"].to_numpy()
        fits = []
        for item in limits.index:
            flags = [wide["promo"][item]] if "promo" in wide else []
            columns = np.column_stack([np.ones(len(logs)), logs - np.log(current), *flags])
            fits.append(np.linalg.lstsq(columns, np.log(wide["units"][item].clip(lower=0.5)), rcond=None)[0])
        levels, elasticities = np.array(fits)[:, 0], np.array(fits)[:, 1 : 1 + len(limits)]

        def profit(factors: Floats) -> float:
            return float(np.exp(levels + elasticities @ np.log(factors)) @ (factors * current - limits["cost"]))

        today, ranges = np.ones(len(current)), limits[["min", "max"]].to_numpy() / current[:, None]
        return np.asarray(current * minimize(lambda factors: -profit(factors) / profit(today), today, bounds=ranges).x)


@dataclass(frozen=True)
class Outcome:
    """The true gains of the best prices, of the best guess and of the list to act on, in one shop.

    `room` is the mean distance from floor to ceiling, as a share of the price.
    """

    attainable: float
    guessed: float
    acted_on: float
    interval_holds: bool
    promise_holds: bool
    room: float
    by_log_log: float

    @classmethod
    def of(cls, shop: OutsideShop) -> "Outcome":
        advice = shop.advised()
        guessed = shop.gain(advice.answer.prices)
        acted_on = shop.gain(advice.safe_prices) if advice.safe and advice.safe_prices is not None else 0.0
        assert advice.bounds is not None and advice.current_prices is not None
        floor, ceiling = advice.bounds.floor, advice.bounds.ceiling
        worst = worst_gain(lambda lists: np.array([shop.gain(prices) for prices in lists]), floor, ceiling)
        return cls(
            shop.gain(shop.best),
            guessed,
            acted_on,
            interval_holds=advice.uplift.lower <= guessed <= advice.uplift.upper,
            promise_holds=worst >= advice.bounds.at_least - ROUNDING,
            room=float(np.mean((ceiling - floor) / advice.current_prices)),
            by_log_log=shop.gain(shop.by_log_log()),
        )


def shops(simulator: str, with_promo: bool) -> Iterator[OutsideShop]:
    load = runpy.run_path(str(SHOPS / "truth.py"))["shop"]
    for path in sorted(SHOPS.glob(f"{simulator}_*.npz")):
        shop = load(path)
        sales = shop.sales if with_promo else shop.sales.drop(columns="promo")
        yield OutsideShop(sales, path.with_name(f"{path.stem}_limits.csv"), shop.best, shop.gain)


def _row(label: str, outcomes: Sequence[Outcome]) -> list[str]:
    attainable, guessed, acted_on = np.array([(each.attainable, each.guessed, each.acted_on) for each in outcomes]).T
    return [
        label,
        str(len(outcomes)),
        f"{guessed.sum() / attainable.sum():.0%}",
        f"{acted_on.sum() / attainable.sum():.0%}",
        str(np.count_nonzero(acted_on < -ROUNDING)),
        f"{np.mean([each.interval_holds for each in outcomes]):.0%}",
        f"{np.mean([each.promise_holds for each in outcomes]):.0%}",
        f"{np.mean([each.room for each in outcomes]):.1%}",
        f"{sum(each.by_log_log for each in outcomes) / attainable.sum():.0%}",
        str(sum(each.by_log_log < -ROUNDING for each in outcomes)),
    ]


def run() -> Rows:
    heads = [
        "simulator",
        "shops",
        "won by the best guess",
        "by the list to act on",
        "supported losses",
        "interval holds",
        "promise holds",
        "width of the bounds",
        "won by log-log",
        "its losses",
    ]
    yield heads
    if not SHOPS.is_dir():
        yield ["not measured: needs ../shared/shops", *[""] * (len(heads) - 1)]
        return
    everywhere: list[Outcome] = []
    for simulator, name in SIMULATORS.items():
        for with_promo in (True, False):
            outcomes = [Outcome.of(shop) for shop in shops(simulator, with_promo)]
            everywhere += outcomes
            yield _row(name if with_promo else f"{name} without `promo`", outcomes)
    yield _row("all", everywhere)
