"""What two real price experiments measured, beside what the weeks before them predict. See docs/results.md.

Dominick's assigned stores at random to lower, unchanged and higher regular prices (Hoch, Drèze and Purk, Journal of
Marketing, 1994). The measurement is a difference in differences with the store as the unit: the slope of its change in
log units on its arm (-1, 0 or 1), over that of its change in log prices.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks.measure import DATA, Rows
from pbexp import PbexpWarning, read_sales
from pbexp.advice.advise import fitted
from pbexp.advice.request import Request, market_in
from pbexp.common.arrays import Floats

ARMS = {"cut": -1, "same": 0, "rise": 1}
OUTCOMES = ("their units", "their units over the others'")
MOVED = 0.015  # the least step between arms, in log prices, of an item that was part of the experiment
JUICE_STEP = 0.05  # about the same for every juice
BEERS, LAST_BEER_WEEK = 40, 197  # the best sellers, before the file's hole
WEEKS_OF_A_BEER, WEEKS_OF_A_STORE = 102, 98  # so that it was there throughout


@dataclass(frozen=True)
class Experiment:
    """`sales` has the columns store, week, item, price and units. `before` and `during` are first and last weeks."""

    sales: pd.DataFrame
    arms: pd.Series
    before: tuple[int, int]
    during: tuple[int, int]

    def changes(self, weekly: pd.Series) -> pd.Series:
        """Each store's change in a figure for each store and week, against the week's average store."""
        table = weekly.unstack("store")
        table = table.sub(table.mean(axis=1), axis=0)
        return table.loc[slice(*self.during)].mean() - table.loc[slice(*self.before)].mean()

    def by_arm(self, changes: pd.Series) -> Floats:
        """The slope on the arm, and its robust standard error."""
        changes = changes.dropna()
        arm, outcome = (each.to_numpy() - each.mean() for each in (self.arms[changes.index], changes))
        slope = arm @ outcome / (arm @ arm)
        return np.array([slope, np.linalg.norm(arm * (outcome - slope * arm)) / (arm @ arm)])

    def units(self, rows: pd.DataFrame) -> pd.Series:
        return self.changes(rows.groupby(["store", "week"])["units"].sum().map(np.log))

    def step(self, rows: pd.DataFrame) -> float:
        """From one arm to the next, in these rows' log prices, each weighted by what the item sold in that week."""
        alike = rows.assign(log=np.log(rows["price"])).groupby(["week", "item"])
        weights = alike["units"].transform("mean")
        gaps = np.log(rows["price"]) - alike["log"].transform("mean")
        sums = rows.assign(gap=gaps * weights, weight=weights).groupby(["store", "week"])[["gap", "weight"]].sum()
        return float(self.by_arm(self.changes(sums["gap"] / sums["weight"]))[0])

    def measured(self, steps: pd.Series) -> Iterator[Floats]:
        """The elasticity of the moved items' units and, if there are others, of their ratio to the others'."""
        is_moved = self.sales["item"].map(steps) > 0
        moved, others = self.sales[is_moved], self.sales[~is_moved]
        yield self.by_arm(self.units(moved)) / self.step(moved)
        if len(others):
            yield self.by_arm(self.units(moved) - self.units(others)) / self.step(moved)

    def predicted(self, steps: pd.Series) -> Iterator[Floats]:
        """The same from the weeks before, for steps up and down from the current prices, with a 90% interval."""
        past = self.sales[self.sales["week"] <= self.before[1]]
        with warnings.catch_warnings(action="ignore", category=PbexpWarning):
            model = fitted(read_sales(past, cost="cost" if "cost" in past else None), Request())
        stores, moves = np.ones(len(model.sales.stores), dtype=bool), steps[list(model.sales.items)].to_numpy()
        market = market_in(model, stores, Request())
        lists = market.constraints.shelf.current * np.exp([moves, -moves])
        units = np.concatenate([market.today.units(lists)[None], market.today.drawn_units(lists)])

        span = 2 * np.average(moves[moves > 0], weights=units[0].sum(axis=0)[moves > 0])
        own = -np.diff(np.log(units[..., moves > 0].sum(axis=-1)))[:, 0] / span
        yield _with_interval(own)
        if not moves.all():
            yield _with_interval(own + np.diff(np.log(units[..., moves == 0].sum(axis=-1)))[:, 0] / span)


def _with_interval(expected_then_draws: Floats) -> Floats:
    return np.array([expected_then_draws[0], *np.quantile(expected_then_draws[1:], [0.05, 0.95])])


def _arms(name: str) -> pd.Series:
    return pd.read_csv(DATA / f"{name}_arms.csv", index_col=0)["arm"].map(ARMS)


def _juice() -> tuple[Experiment, pd.Series]:
    sales = pd.read_parquet(DATA / "orange_juice_83.parquet").rename(columns={"brand_name": "item"})
    experiment = Experiment(sales.astype({"item": str}), _arms("orange_juice"), (138, 153), (156, 160))
    return experiment, pd.Series(JUICE_STEP, experiment.sales["item"].unique())


def _beer() -> tuple[Experiment, pd.Series]:
    sales = pd.read_parquet(DATA / "beer.parquet").set_axis(["store", "item", "week", "price", "units"], axis=1)
    sales = sales[sales["week"] <= LAST_BEER_WEEK].astype({"item": str})
    steady = sales[sales.groupby("item")["week"].transform("nunique") >= WEEKS_OF_A_BEER]
    takings = (steady["price"] * steady["units"]).groupby(steady["item"]).sum()
    sales = sales[sales["item"].isin(takings.nlargest(BEERS).index)]
    sales = sales[sales.groupby("store")["week"].transform("nunique") >= WEEKS_OF_A_STORE]
    experiment = Experiment(sales, _arms("beer"), (125, 157), (160, 196))
    steps = pd.Series({item: experiment.step(rows) for item, rows in sales.groupby("item")})
    return experiment, steps.where(steps > MOVED, 0)


def run() -> Rows:
    yield ["elasticity", "measured", "predicted", "its 90% interval", "holds it", "off by, in standard errors"]
    if not DATA.is_dir():
        yield ["not measured: needs the real sales files", "", "", "", "", ""]
        return
    for name, load in (("juices", _juice), ("beers", _beer)):
        experiment, steps = load()
        subject = f"{'all' if steps.all() else (steps > 0).sum()} {name}"
        outcomes = zip(experiment.measured(steps), experiment.predicted(steps), strict=True)
        for place, ((found, error), (expected, lower, upper)) in enumerate(outcomes):
            yield [
                f"{subject}: {OUTCOMES[place]}",
                f"{found:.2f} ± {error:.2f}",
                f"{expected:.2f}",
                f"{lower:.2f} to {upper:.2f}",
                "yes" if lower <= found <= upper else "no",
                f"{(expected - found) / error:+.1f}",
            ]
