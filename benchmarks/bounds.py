"""What the floors and ceilings add to the time and memory of `recommend`."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import DATA, Rows, command, duration

# The command in a fresh process, which ends by printing its processor time and peak memory. To be without bounds, the
# blocks are given no leeway. That leaves nothing to search, and each price is then its own floor and ceiling.
PROGRAM = """
import resource, sys, time
from pbexp import cli
from pbexp.advice.bounds.leeway import Leeway

if sys.argv[1] == "without":
    Leeway.of = lambda *arguments: None
assert cli.run(["recommend", *sys.argv[2:], "--jobs", "1"]) == 0
print([time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss])
"""
REAL: dict[str, list[object]] = {
    "juice, 11 items in 83 stores": [DATA / "orange_juice_83.parquet", "--cost", "cost"],
    "beer, 287 items in 68 stores": [DATA / "beer.parquet"],
}


def overhead() -> Rows:
    yield ["sales", "processor time without bounds", "with them", "added time", "added memory"]
    with tempfile.TemporaryDirectory() as folder:
        example, shop = Path(folder, "example.csv"), Path(folder, "shop.csv")
        command("example", "-o", example)
        command("generate", "--market", "shop-plain", "--m", 25, "--n", 104, "--seed", 1, "-o", shop)
        cases: dict[str, list[object]] = {
            "the example, 5 items": [example, "--cost", "cost"],
            "a shop of 25 items": [shop, "--cost", "cost"],
        }
        cases |= {name: arguments for name, arguments in REAL.items() if Path(str(arguments[0])).exists()}
        for name, arguments in cases.items():
            turns = [[_measured(mode, *arguments) for mode in ("without", "with")] for _ in range(3)]
            (seconds, memory), (more_seconds, more_memory) = (min(each) for each in zip(*turns, strict=True))
            added = f"{more_seconds / seconds - 1:z.0%}", f"{more_memory / memory - 1:z.0%}"
            yield [name, duration(seconds), duration(more_seconds), *added]


def _measured(*arguments: object) -> list[float]:
    program = [sys.executable, "-c", PROGRAM, *map(str, arguments)]
    return json.loads(subprocess.run(program, check=True, capture_output=True, text=True).stdout.splitlines()[-1])
