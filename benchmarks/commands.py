"""Whole commands, as a user waits for them."""

import os
import resource
import signal
import statistics
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import DATA, Rows, command, command_memory, duration, ratio, require, timed

ROOT = Path(__file__).parents[1]
TUNA = DATA / "tuna.csv"
FIRST_RELEASE = "fc58491"


def start_up() -> Rows:
    yield ["command", "median of 5"]
    with TemporaryDirectory() as scratch:
        sales, name = TUNA, "tuna"
        if not TUNA.exists():
            sales, name = Path(scratch, "sales.csv"), "a synthetic file of tuna's size"
            command("generate", "--m", 7, "--n", 338, "-o", sales)
        commands: dict[str, list[object]] = {
            "`pbexp --help`": ["--help"],
            f"`pbexp bootstrap` on {name}": ["bootstrap", sales],
            f"`pbexp recommend --report` on {name}": ["recommend", sales, "--report", Path(scratch, "report.html")],
        }
        for label, arguments in commands.items():
            command(*arguments)  # compile
            yield [label, duration(statistics.median(command(*arguments) for _ in range(5)))]


def compiling() -> Rows:
    """What a first sweep costs over a second, in processor time. The first release comes from the git history."""
    yield ["compiling all that a sweep needs", "processor time", "release 0.1 takes"]
    with TemporaryDirectory() as release:
        archive = subprocess.run(["git", "archive", FIRST_RELEASE, "pbexp"], cwd=ROOT, capture_output=True)
        if archive.returncode:
            yield ["", "not measured: needs a git checkout with its history", ""]
            return
        subprocess.run(["tar", "-x", "-C", release], input=archive.stdout, check=True)
        then, now = _compile_seconds(Path(release)), _compile_seconds(ROOT)
    yield ["release 0.1", duration(then), ratio(then, then)]
    yield ["now", duration(now), ratio(then, now)]


def _compile_seconds(source: Path) -> float:
    sweep = [sys.executable, "-m", "pbexp", "sweep", "--runs", "1", "--jobs", "1", "--no-plot", "--no-timing", "--out"]
    seconds = []
    with TemporaryDirectory() as scratch:
        environment = os.environ | {"NUMBA_CACHE_DIR": scratch}
        for attempt in ("first", "second"):
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            done = subprocess.run([*sweep, Path(scratch, attempt)], cwd=source, env=environment, capture_output=True)
            seconds.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
            compiled = b"Compiling" in done.stderr
            require(done.returncode == 0 and compiled == (attempt == "first"), f"the {attempt} sweep: {done.stderr!r}")
    return seconds[0] - seconds[1]


def figures() -> Rows:
    """`make figures` once set up. Drift falls alike on both counts of cores, since their order is 1, 2, 2, 1."""
    yield ["cores", "`make figures`, twice", "speed-up"]
    if not hasattr(os, "sched_setaffinity"):
        yield ["", "not measured: this system cannot confine a process to one core", ""]
        return
    # Without -P the package would be imported through the link below, and compiled anew for that path.
    make = ["make", "figures", "VENV=given", "--assume-old=given/.runtime", f"PBEXP={sys.executable} -P -m pbexp"]
    seconds: dict[int, list[float]] = {1: [], 2: []}
    tables = set()
    for cores in (1, 2, 2, 1):
        with TemporaryDirectory() as clone:
            command("sweep", "--config", "quick", "--no-plot", "--out", Path(clone, "compile"))
            for name in ("Makefile", "configs", "pbexp"):
                Path(clone, name).symlink_to(ROOT / name)
            confine = partial(os.sched_setaffinity, 0, sorted(os.sched_getaffinity(0))[:cores])
            run = partial(subprocess.run, make, cwd=clone, check=True, capture_output=True, preexec_fn=confine)
            elapsed, made = timed(run, 0)
            require("Compiling" not in str(made.stderr), "compilation was timed")
            seconds[cores].append(elapsed)
            tables.add(Path(clone, "results", "paper", "runs.csv").read_bytes())
    require(len(tables) == 1, "runs.csv depends on the number of cores")
    for cores, times in seconds.items():
        yield [str(cores), ", ".join(map(duration, times)), ratio(sum(seconds[1]), sum(times))]


def interruption() -> Rows:
    yield ["Ctrl-C during the paper's sweep, after", "until it and its workers are gone"]
    with TemporaryDirectory() as scratch:
        for delay in (2, 4, 8):
            sweep = [sys.executable, "-m", "pbexp", "sweep", "--out", scratch]
            heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
            process = subprocess.Popen(sweep, stderr=subprocess.PIPE, start_new_session=True, preexec_fn=heed)
            time.sleep(delay)
            os.killpg(process.pid, signal.SIGINT)
            seconds, _ = timed(process.communicate, 0)  # the workers hold the pipe too
            require(process.returncode == 130, "the sweep did not stop for Ctrl-C")
            yield [duration(delay), duration(seconds)]


def sweep_memory() -> Rows:
    yield ["runs of m=5, n=300, δ=0.5", "main process", "largest worker", "main, against 100 runs"]
    with TemporaryDirectory() as scratch:
        first = None
        for runs in (100, 10_000):
            setting = ["--m", 5, "--n", 300, "--delta", 0.5, "--jobs", 2, "--out", Path(scratch, str(runs))]
            _, own, worker = command_memory("sweep", *setting, "--runs", runs)
            first = first or own
            yield [f"{runs:,}", f"{own:.0f} MB", f"{worker:.0f} MB", ratio(own, first)]
