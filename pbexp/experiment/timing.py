"""Figure 4's measurements: one method at one level, from the history to the bounds."""

import math
import os
import statistics
import time
from collections.abc import Collection, Iterator
from itertools import product

from pbexp.bounds.problem import Problem
from pbexp.experiment.rows import csv_line
from pbexp.experiment.run import published_bounds, warm_up
from pbexp.markets.synthetic import Scenario

COLUMNS = "m,n,delta,method,level,runs,seconds,seconds_se"
TIMED_METHODS = ("bootstrap", "cv")
ITEMS, PERIODS, DELTA, CONFIDENCE, GAMMA = range(2, 11), (300, 1000), 0.5, 0.99, 3.0
MOST_RUNS = 20  # they are timed one after another, on one core

_clock = time.thread_time if os.name == "posix" else time.perf_counter  # Windows counts processor time in 16 ms steps


def timing_lines(methods: Collection[str], runs: int) -> Iterator[str]:
    """The lines of timing.csv."""
    warm_up(methods)
    runs = min(runs, MOST_RUNS)
    cases = [
        (m, n, name, CONFIDENCE if name == "bootstrap" else GAMMA / m)
        for m, n, name in product(ITEMS, PERIODS, methods)
    ]
    # Run by run across the cases, so that a busy moment of the machine does not fall on one of them.
    rounds = [[_seconds(Scenario(m, n, DELTA, run), name, level) for m, n, name, level in cases] for run in range(runs)]
    yield COLUMNS + "\n"
    for (m, n, method, level), *seconds in zip(cases, *rounds, strict=True):
        error = statistics.stdev(seconds) / math.sqrt(runs) if runs > 1 else math.nan
        yield csv_line(m, n, DELTA, method, level, runs, f"{statistics.fmean(seconds):.4g}", f"{error:.2g}")


def _seconds(scenario: Scenario, method: str, level: float) -> float:
    rng = scenario.stream()
    history, truth = scenario.simulate(rng)
    start = _clock()
    published_bounds(Problem.of(history, truth.p_min, truth.p_max, portable=True), method, [level], rng)
    return _clock() - start
