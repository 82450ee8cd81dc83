"""The paper's two methods, each from the history to the bounds."""

from functools import partial

import numpy as np

from benchmarks import peers
from benchmarks.measure import Rows, duration, ratio, require, timed, timed_throughout
from pbexp import History, generate
from pbexp.bounds.folds import shuffled_folds, split_fits
from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Floats
from pbexp.experiment.run import published_bounds, warm_up
from pbexp.markets.linear import P_MAX, P_MIN
from pbexp.solver.search import Budget, Folds, losses

DELTA, WIDTH = 0.5, 0.2


def _ours(history: History, method: str, level: float, rng: np.random.RandomState) -> Floats:
    bounds = published_bounds(Problem.of(history, P_MIN, P_MAX, portable=True), method, [level], rng)
    return np.vstack([bounds.lower, bounds.upper])


def _search(history: History) -> tuple[float, float, float]:
    """The two searches are chaotic and end in different places, so their objectives are compared at both."""
    peer, rng = peers.CrossValidation(history.prices, history.units, WIDTH * history.m), np.random.RandomState(0)
    our_search = partial(_ours, history, "cv", WIDTH, rng)
    ours, theirs, their_box = timed_throughout(our_search, peer.search)

    problem = Problem.of(history, P_MIN, P_MAX)
    train, judge, _ = split_fits(problem.fit, shuffled_folds(history.n, 5, rng))
    folds = Folds(*train.objective(problem.costs), *judge.objective(problem.costs))
    ends = np.array([our_search().ravel(), their_box.ravel()])
    our_losses = losses(folds, Budget(np.ones(history.m), peer.width_budget, 1.0), ends)
    return ours, theirs, float(np.abs(np.divide(our_losses, [peer.loss(end) for end in ends]) - 1).max())


def _bootstrap(history: History) -> tuple[float, float, float]:
    rng = np.random.RandomState()

    def rewound() -> np.random.RandomState:
        rng.seed(0)
        return rng

    theirs, their_box = timed(lambda: peers.bootstrap(history.prices, history.units, 1.645, rewound()), 0.5)
    ours, our_box = timed(lambda: _ours(history, "bootstrap", 0.9, rewound()), 0.5)
    return ours, theirs, float(np.abs(our_box - their_box).mean() / (P_MAX - P_MIN))


def run() -> Rows:
    warm_up(["cv", "bootstrap"])
    yield ["work", "m", "n", "pbexp", "peer", "ratio", "answers differ by"]
    cases = [("cross-validation search", _search, m, 300) for m in (5, 10)]
    cases += [("bootstrap", _bootstrap, m, n) for m in (5, 10) for n in (300, 1000)]
    for name, compare, m, n in cases:
        ours, theirs, gap = np.mean([compare(generate(m, n, DELTA, run=run)[0]) for run in range(3)], axis=0)
        require(gap < 1e-3, f"{name} at m={m} differs from its peer by {gap:.1e}")
        yield [name, str(m), str(n), duration(ours), duration(theirs), ratio(theirs, ours), f"{gap:.0e}"]
