"""`recommend --by` on a whole catalogue: its time and memory as the groups grow in number."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measure import Rows, command, command_memory, duration, python_memory, ratio

ITEMS, WEEKS = 5, 104
READ_ONLY = """
import sys
from pbexp.reading import Limits, ReadOptions, read_groups
read_groups(sys.argv[1], ReadOptions(by="category", cost="cost"), Limits())
"""


def catalogue(groups: int, weeks: int = WEEKS) -> pd.DataFrame:
    """One shop's export, category by category. Each price lasts four weeks, and sales follow a power law."""
    rng = np.random.default_rng(0)
    category, week, item = np.indices((groups, weeks, ITEMS))
    usual = rng.uniform(3, 9, (groups, 1, ITEMS))
    prices = (usual * rng.uniform(0.8, 1.2, week.shape)[category, week // 4, item]).round(2)
    columns = {
        "category": category,
        "date": np.datetime64("2023-01-02") + week * np.timedelta64(7, "D"),
        "item": np.char.add("item ", (category * ITEMS + item).astype(str)),
        "price": prices,
        "units": rng.poisson(200 * (prices / usual) ** -2.5),
        "cost": np.broadcast_to((usual / 2).round(2), week.shape),
    }
    return pd.DataFrame({name: column.ravel() for name, column in columns.items()})


def run(sizes: Sequence[int] = (100, 1000)) -> Rows:
    """The table itself grows with the catalogue, so the main process is set against one that only reads it."""
    yield [
        f"groups of {ITEMS} items × {WEEKS} weeks",
        "time a group",
        "main process",
        "against reading",
        "largest worker",
    ]
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "sales.csv")
        arguments = ("recommend", path, "--cost", "cost", "--by", "category", "--jobs", 2, "--format", "csv")
        catalogue(1).to_csv(path, index=False)
        command(*arguments)  # compiles whatever is needed
        for groups in sizes:
            catalogue(groups).to_csv(path, index=False)
            seconds, own, worker = command_memory(*arguments)
            reading = python_memory("-c", READ_ONLY, path)[1]
            yield [f"{groups:,}", duration(seconds / groups), f"{own:.0f} MB", ratio(own, reading), f"{worker:.0f} MB"]
