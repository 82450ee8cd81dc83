"""Timing calls and commands."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias, TypeVar

import psutil

DATA = Path(__file__).parents[2] / "shared" / "data"  # real sales files, which may not be redistributed

Rows: TypeAlias = Iterator[list[str]]
Result = TypeVar("Result")


def timed(call: Callable[[], Result], at_least: float = 0.1) -> tuple[float, Result]:
    """The median seconds of a call, repeated for `at_least` seconds, and its result."""
    seconds: list[float] = []
    deadline = time.perf_counter() + at_least
    while True:
        start = time.perf_counter()
        result = call()
        seconds.append(time.perf_counter() - start)
        if time.perf_counter() > deadline:
            return statistics.median(seconds), result


def timed_throughout(
    quick: Callable[[], object], slow: Callable[[Callable[[object], None]], Result]
) -> tuple[float, float, Result]:
    """The seconds of each, and `slow`'s result. `quick` is timed in its pauses, so that drift falls on both alike."""
    samples: list[float] = []
    spent, resumed = 0.0, time.perf_counter()

    def pause(_: object) -> None:
        nonlocal spent, resumed
        if (stretch := time.perf_counter() - resumed) > 0.3:
            samples.append(timed(quick, 0.03)[0])
            spent, resumed = spent + stretch, time.perf_counter()

    result = slow(pause)
    return statistics.fmean(samples), spent + time.perf_counter() - resumed, result


def command(*arguments: object) -> float:
    """The seconds that a pbexp command takes."""
    return python("-m", "pbexp", *arguments)


def python(*arguments: object) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - start


def command_memory(*arguments: object) -> tuple[float, float, float]:
    """A command's seconds, and the peak megabytes of its own process and of its largest worker."""
    return python_memory("-m", "pbexp", *arguments)


def python_memory(*arguments: object) -> tuple[float, float, float]:
    """The same for any run of Python."""
    start, own, worker = time.perf_counter(), 0, 0
    quiet = subprocess.DEVNULL
    process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=quiet, stderr=quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            own = max(own, process.memory_info().rss)
            worker = max([worker, *(child.memory_info().rss for child in process.children())])
        time.sleep(0.02)
    require(process.returncode == 0, f"python {arguments} failed")
    return time.perf_counter() - start, own / 1e6, worker / 1e6


def require(holds: bool, complaint: str) -> None:
    if not holds:
        sys.exit(f"error: {complaint}")


def duration(seconds: float) -> str:
    unit, scale = ("s", 1.0) if seconds >= 0.9995 else ("ms", 1e3) if seconds >= 0.9995e-3 else ("µs", 1e6)
    return f"{seconds * scale:.3g} {unit}"


def ratio(slower: float, faster: float) -> str:
    times = slower / faster
    return f"{times:,.0f}×" if times >= 10 else f"{times:.2f}×"
