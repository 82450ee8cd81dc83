"""Whole commands, as a user waits for them."""

import os
import signal
import statistics
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Rows, command, command_memory, duration, ratio, require, timed

TUNA = Path(__file__).parents[2] / "shared" / "data" / "tuna.csv"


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


def figures() -> Rows:
    """The three commands of `make figures`."""
    yield ["jobs", "sweep", "plot and verify", "in all", "speed-up of the sweep", "of all"]
    with TemporaryDirectory() as scratch:
        command("sweep", "--config", "quick", "--no-plot", "--out", Path(scratch, "compile"))
        first = None
        for jobs in (1, 2):
            out = Path(scratch, str(jobs))
            sweep = command("sweep", "--config", "paper", "--no-plot", "--jobs", jobs, "--out", out)
            rest = command("plot", out, "--format", "png", "--format", "pdf", "--format", "svg") + command(
                "verify", out
            )
            first = first or (sweep, sweep + rest)
            yield [
                str(jobs),
                duration(sweep),
                duration(rest),
                duration(sweep + rest),
                ratio(first[0], sweep),
                ratio(first[1], sweep + rest),
            ]
        same = Path(scratch, "1", "runs.csv").read_bytes() == Path(scratch, "2", "runs.csv").read_bytes()
        require(same, "runs.csv depends on --jobs")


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
