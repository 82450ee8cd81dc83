"""The real files are cut at many dates, and each item's current price is set against what hindsight shows."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import DATA, Rows
from pbexp import PbexpWarning, read_sales
from pbexp.common.arrays import Bools
from pbexp.panel.standing import Standing

DATES = 40  # in the last two thirds of each file
OFF = np.log(1.1)
VEGETABLES = {
    "item": "单品名称",
    "price": "平均销售单价(元/千克)",
    "units": "总销量(千克)",
    "cost": "批发价格(元/千克)",
}


def without_dips(prices: pd.DataFrame) -> pd.DataFrame:
    """Dips of up to six weeks are filled in. pandas does it, so that the truth shares no code with what it judges."""
    highest = prices.ffill().rolling(7, min_periods=1).max()
    return highest[::-1].rolling(7, min_periods=1).min()[::-1]


def median_around(prices: pd.DataFrame) -> pd.DataFrame:
    return prices.rolling(15, min_periods=1, center=True).median()


@dataclass(frozen=True)
class RealFile:
    """Its `best` sellers are judged against `hindsight`, which is given the prices as period × (item, store)."""

    name: str
    options: dict[str, Any]
    best: int
    hindsight: Callable[[pd.DataFrame], pd.DataFrame] = without_dips

    def rows(self) -> pd.DataFrame:
        frame = read_sales(DATA / self.name, **self.options).to_frame()
        best = (frame["price"] * frame["units"]).groupby(frame["item"], observed=True).sum().nlargest(self.best)
        frame = frame[frame["item"].isin(best.index)].assign(store=frame.get("store", "all"))
        time = "date" if frame["period"].dtype.kind == "M" else "week"
        return frame.astype({"item": str, "store": str}).rename(columns={"period": time, "NSALE*": "display"})


FILES = {
    "beer": RealFile("beer.parquet", {"item": "UPC"}, 16),
    "juice": RealFile("orange_juice.csv", {"cost": "cost"}, 11),
    "tuna": RealFile("tuna.csv", {"cost": "WHPRIC*"}, 7),
    "vegetables": RealFile("vegetables.parquet", VEGETABLES, 30, median_around),
}


def judged(file: RealFile, dates: int = DATES) -> Iterator[tuple[Bools, Bools, Bools]]:
    """At each date, for the items with a row then: is the last price off, is the current one, is it doubtful?"""
    frame = file.rows()
    time = frame.columns[0]
    prices = frame.pivot_table("price", time, ["item", "store"])
    regular = file.hindsight(prices).where(prices.notna())
    truth, last = (each.T.groupby("item").quantile(0.5, interpolation="lower") for each in (regular, prices))
    for date in prices.index[np.linspace(len(prices) // 3, len(prices) - 8, dates).astype(int)]:
        sales = read_sales(frame[frame[time] <= date], cost=file.options.get("cost") and "cost")
        standing, items = Standing.of_sales(sales, np.ones(len(sales.stores), dtype=bool)), list(sales.items)
        right, charged = truth.loc[items, date].to_numpy(), last.loc[items, date].to_numpy()
        last_off, current_off = (np.abs(np.log(each / right)) > OFF for each in (charged, standing.current))
        listed = ~np.isnan(right)
        yield last_off[listed], current_off[listed], (np.array(standing.current_is) == "doubtful")[listed]


def run() -> Rows:
    """A doubtful item keeps its price. Any other may be changed, so the last column is an upper limit."""
    yield ["", "items × dates", "last price is off", "current price is off", "doubtful", "off and not doubtful"]
    if not DATA.is_dir():
        yield ["not measured: needs the real sales files", *[""] * 5]
        return
    for label, file in FILES.items():
        with warnings.catch_warnings(action="ignore", category=PbexpWarning):
            last_off, off, doubtful = map(np.concatenate, zip(*judged(file), strict=True))
        yield [label, f"{len(off):,}", *(f"{each.mean():.1%}" for each in (last_off, off, doubtful, off & ~doubtful))]
