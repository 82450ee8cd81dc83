"""The best prices of many sampled models, as the bootstrap and shrinkage both need."""

from collections.abc import Callable

import numpy as np

from pbexp.bounds.problem import Problem
from pbexp.common.arrays import Floats
from pbexp.common.progress import Progress
from pbexp.demand.blackbox import AnyStack
from pbexp.demand.linear.model import Demand
from pbexp.findings import Finding
from pbexp.solver.faces import ALWAYS_PROVED

BATCH_CELLS = 2**21  # numbers held for one batch of models


def sample_optima(
    problem: Problem, sample: Callable[[int], AnyStack], count: int, noun: str, cells: int
) -> tuple[Floats, tuple[Finding, ...]]:
    """The best feasible prices of `count` models that take `cells` numbers each to make, and any warning."""
    batch = max(1, min(BATCH_CELLS // cells, 1000 if problem.history.m <= ALWAYS_PROVED else 25))
    optima, unproved = [], 0
    with Progress(f"{noun.capitalize()}s", count, noun) as bar:
        for start in range(0, count, batch):
            size = min(batch, count - start)
            models = sample(size)
            prices, proved = models.optima(problem.p_min, problem.p_max, problem.costs)
            optima.append(prices)
            if isinstance(models, Demand):  # a regressor's optimum never is proved, which its answer says once
                unproved += int((~proved).sum())
            bar.update(size)
    warning = Finding("local_samples", figures={"unproved": unproved, "count": count, "noun": noun})
    return np.concatenate(optima), (warning,) if unproved else ()
