"""How time and memory grow with the number of items and of rows."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measure import Rows, command, command_memory, duration, python_memory, ratio, timed
from pbexp import generate
from pbexp.advice.estimate import estimate_bounds
from pbexp.experiment.run import warm_up

METHODS = ("quantile", "bootstrap", "cv", "shrinkage")


def in_items() -> Rows:
    warm_up(METHODS)
    yield ["m (n = 2,000, δ = 0.25)", *METHODS, "least-squares optimum"]
    for m in (5, 10, 25, 50, 100, 200):
        history, _ = generate(m, 2000, 0.25)
        results = [timed(partial(estimate_bounds, history, method, p_min=0.5, p_max=1.1)) for method in METHODS]
        yield [str(m), *(duration(seconds) for seconds, _ in results), results[1][1].optimality]


def _write(path: Path, layout: str, rows: int) -> None:
    m = 5
    if layout == "wide":
        command("generate", "--m", m, "--n", rows, "-o", path)
        return
    history, _ = generate(m, rows // m, 0.25)
    periods, items = np.divmod(np.arange(rows), m)
    cells = {"price": history.prices.ravel().round(2), "units": (100 * history.units.ravel()).round().astype(int)}
    pd.DataFrame({"period": periods, "item": items} | cells).to_csv(path, index=False)


def in_rows() -> Rows:
    warm_up(METHODS)
    yield ["command on a CSV file of 5 items", "100,000 rows", "1,000,000 rows", "time", "memory"]
    with TemporaryDirectory() as scratch:
        for layout in ("long", "wide"):
            files = {rows: Path(scratch, f"{rows}.csv") for rows in (100_000, 1_000_000)}
            for rows, path in files.items():
                _write(path, layout, rows)
            for name in ("quantile", "bootstrap", "cv"):
                small, large = (command_memory(name, path)[:2] for path in files.values())
                cells = [f"{duration(seconds)}, {megabytes:,.0f} MB" for seconds, megabytes in (small, large)]
                yield [f"{name}, {layout}", *cells, ratio(large[0], small[0]), ratio(large[1], small[1])]


def against_arrow() -> Rows:
    """Each is a fresh process, imports included. They take turns, so that drift falls on both alike."""
    warm_up(METHODS)
    yield ["a million wide rows of 5 items", "time", "memory", "time against pyarrow"]
    with TemporaryDirectory() as scratch:
        _write(path := Path(scratch, "sales.csv"), "wide", 1_000_000)
        script = "import sys, pandas, pyarrow.csv; pyarrow.csv.read_csv(sys.argv[1]).to_pandas()"
        turns = [(python_memory("-c", script, path), command_memory("quantile", path)) for _ in range(3)]
    arrow, ours = np.median(turns, axis=0)
    for name, (seconds, megabytes, _) in (("pyarrow reads them into pandas", arrow), ("quantile", ours)):
        yield [name, duration(seconds), f"{megabytes:,.0f} MB", ratio(seconds, arrow[0])]
