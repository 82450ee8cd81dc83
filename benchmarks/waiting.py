"""How long an analyst waits for `recommend`. Each figure is a whole command in a fresh process."""

import os
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.measure import DATA, Rows, command, command_memory, duration, python, ratio

WEEKS, TURNS = 156, 21


def on_the_example() -> Rows:
    """Ratios are taken within each turn, so that drift cancels. A first run finds no compiled solver."""
    yield [f"on the example, median of {TURNS}", "time", "ratio"]
    with TemporaryDirectory() as scratch:
        command("example", "-o", sales := Path(scratch, "sales.csv"))

        def turn(number: int) -> tuple[float, float, float]:
            with patch.dict(os.environ, NUMBA_CACHE_DIR=str(Path(scratch, str(number)))):
                first, warm = (command("recommend", sales, "--cost", "cost") for _ in range(2))
            return python("-c", "import pandas, pyarrow"), warm, first

        imports, warm, first = np.transpose([turn(number) for number in range(TURNS)])
    yield ["importing pandas and pyarrow", duration(median(imports)), ""]
    yield ["a warm `recommend`", duration(median(warm)), f"{median(warm / imports):.2f}× the imports"]
    yield ["the first `recommend`", duration(median(first)), f"{median(first / warm):.2f}× a warm one"]


def at_scale() -> Rows:
    yield [f"`recommend` on {WEEKS} weeks", "time", "memory", "time and memory against the row above"]
    with TemporaryDirectory() as scratch:
        for sizes in ([(20, 1), (200, 1)], [(10, 20), (10, 200)]):
            before = None
            for items, stores in sizes:
                _chain(items, stores).to_csv(path := Path(scratch, "sales.csv"), index=False)
                seconds, megabytes, _ = command_memory("recommend", path, "--cost", "cost")
                growth = f"{ratio(seconds, before[0])}, {ratio(megabytes, before[1])}" if before else ""
                yield [f"{items} items, stores: {stores}", duration(seconds), f"{megabytes:,.0f} MB", growth]
                before = seconds, megabytes
    if (juice := DATA / "orange_juice_83.parquet").exists():
        seconds, megabytes, _ = command_memory("recommend", juice, "--cost", "cost")
        yield ["orange juice: 11 items, 83 stores, 121 weeks", duration(seconds), f"{megabytes:,.0f} MB", ""]


def _chain(items: int, stores: int) -> pd.DataFrame:
    """Competing items with a season, discounts on display, and regular prices that move now and then."""
    rng, shape = np.random.default_rng(0), (WEEKS, stores, items)
    usual, promo = rng.uniform(2, 8, items), rng.random((WEEKS, 1, items)) < 0.2
    moves = (rng.normal(0, 0.05, promo.shape) * (rng.random(promo.shape) < 0.06)).cumsum(axis=0)
    prices = (usual * np.exp(moves) * np.where(promo, rng.uniform(0.7, 0.9, promo.shape), 1)).round(2)
    appeal = np.exp(-3 * (prices / usual - 1) + 0.3 * promo)
    season = np.exp(0.2 * np.sin(2 * np.pi * np.arange(WEEKS) / 52))[:, None, None]
    means = rng.lognormal(4, 0.5, shape[1:]) * season * appeal / (1 + appeal.mean(axis=2, keepdims=True))
    cubes = {"price": prices, "units": rng.poisson(means * rng.lognormal(0, 0.2, shape)), "cost": (usual / 2).round(2)}
    frame = pd.DataFrame(
        {name: np.broadcast_to(cube, shape).ravel() for name, cube in (cubes | {"promo": promo}).items()}
    )
    return frame.assign(**dict(zip(("week", "store", "item"), np.indices(shape).reshape(3, -1) + 1, strict=True)))
