"""The core solver on single problems."""

from collections.abc import Iterator
from functools import partial
from itertools import count, islice

import numpy as np

from benchmarks import peers
from benchmarks.measure import Rows, duration, ratio, require, timed
from pbexp import generate, maximise_revenue
from pbexp.common.arrays import Floats
from pbexp.demand.linear.fit import Fit
from pbexp.markets.linear import P_MAX, P_MIN, USUAL_PRICE
from pbexp.solver.box import THOROUGH, maximise, nodes_for
from pbexp.solver.jit import Entry

PROBLEMS = 5
SCIP_SECONDS = 10.0

_maximise = Entry(maximise)


def _random(m: int, lift: float) -> Iterator[tuple[Floats, Floats]]:
    """Eigenvalues spread over (lift ± 2.8) √m, with pulls that put part of the prices on a bound."""
    for seed in count():
        rng = np.random.RandomState(seed)
        slopes = rng.standard_normal((m, m))
        curvature = slopes + slopes.T + lift * np.sqrt(m) * np.eye(m)
        yield curvature, curvature @ np.full(m, USUAL_PRICE) + 0.2 * lift * np.sqrt(m) * rng.standard_normal(m)


def _fitted(m: int) -> Iterator[tuple[Floats, Floats]]:
    for run in count():
        yield Fit.of(generate(m, 300, 0.75, run=run)[0]).demand.objective(np.zeros(m))


def _first(problems: Iterator[tuple[Floats, Floats]], concave: bool) -> Iterator[tuple[Floats, Floats]]:
    return islice((each for each in problems if (np.linalg.eigvalsh(each[0])[0] > 0) == concave), PROBLEMS)


def _ours(curvature: Floats, linear: Floats, lower: Floats, upper: Floats) -> tuple[Floats, bool]:
    x = np.empty(len(linear))
    return x, _maximise(curvature, linear, lower, upper, nodes_for(len(x), THOROUGH), x)


def _value(curvature: Floats, linear: Floats, x: Floats) -> float:
    return float(linear @ x - x @ curvature @ x / 2)


def _compile() -> None:
    _ours(np.eye(1), np.ones(1), np.zeros(1), np.ones(1))
    maximise_revenue([1], [[-1]], 0, 1)


def concave() -> Rows:
    _compile()
    yield ["m", "solver", "DAQP", "ratio", "`maximise_revenue`, with its input checks", "its ratio"]
    for m in (5, 10, 25, 50, 100, 200):
        box, seconds = (np.full(m, P_MIN), np.full(m, P_MAX)), []
        for curvature, linear in _first(_random(m, lift=3.5), concave=True):
            ours, (x, proved) = timed(partial(_ours, curvature, linear, *box))
            theirs, y = timed(partial(peers.with_daqp, curvature, -linear, np.empty((0, m)), *box))
            checked, _ = timed(partial(maximise_revenue, linear, -curvature / 2, *box))
            require(proved and np.allclose(x, y, atol=1e-6), f"DAQP disagrees at m={m}")
            seconds.append((ours, theirs, checked))
        ours, theirs, checked = np.mean(seconds, axis=0)
        yield [str(m), duration(ours), duration(theirs), ratio(theirs, ours), duration(checked), ratio(theirs, checked)]


def nonconcave() -> Rows:
    _compile()
    yield ["problems", "m", "solver", "its slowest", "SCIP", "ratio", "SCIP unfinished"]
    for name, family in (("fitted", _fitted), ("random", partial(_random, lift=1.0))):
        for m in (5, 10, 15, 20, 25):
            box, results = (np.full(m, P_MIN), np.full(m, P_MAX)), []
            for curvature, linear in _first(family(m), concave=False):
                ours, (x, proved) = timed(partial(_ours, curvature, linear, *box))
                theirs, y, finished = peers.with_scip(curvature, linear, *box, SCIP_SECONDS)
                lead = _value(curvature, linear, x) - _value(curvature, linear, y)
                slack = 1e-5 * abs(_value(curvature, linear, x))
                require(proved and lead > -slack / 1000 and (lead < slack or not finished), f"SCIP disagrees at m={m}")
                results.append((ours, theirs, not finished))
            (ours, theirs, unfinished), slowest = np.mean(results, axis=0), np.max(results, axis=0)[0]
            at_least = "≥ " if unfinished else ""
            yield [
                name,
                str(m),
                duration(ours),
                duration(slowest),
                at_least + duration(theirs),
                at_least + ratio(theirs, ours),
                f"{unfinished * PROBLEMS:.0f} of {PROBLEMS}",
            ]
