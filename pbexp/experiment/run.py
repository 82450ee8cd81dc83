"""One run: a synthetic history, every method at every level, and the scores against the truth."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.table import METHODS
from pbexp.experiment.settings import FOLDS, Settings
from pbexp.markets.synthetic import Scenario
from pbexp.markets.truth import share_of

RUN_COLUMNS = "m,n,delta,run,method,level,width,relative_revenue,coverage"
ITEM_COLUMNS = "m,n,delta,run,method,level,item,r2,width"
ITEM_LEVELS = {"bootstrap": 0.9, "cv": 0.5}  # Figure 3's κ = 1.645 and Γ = 2.5 for five items
ROUNDING = 1e-9  # a true price this close to a bound is inside


@dataclass(frozen=True)
class RunRows:
    """One run's lines of runs.csv and of items.csv."""

    runs: str
    items: str


def csv_line(*cells: object) -> str:
    return ",".join(f"{cell:.12g}" if isinstance(cell, float) else str(cell) for cell in cells) + "\n"


def published_bounds(problem: Problem, method: str, levels: Iterable[float], rng: np.random.RandomState) -> Bounds:
    return METHODS[method].load()(problem, np.array(levels), Tuning(rng, folds=FOLDS, as_published=True))


def compute_run(scenario: Scenario, settings: Settings) -> RunRows:
    rng = scenario.stream()
    history, truth = scenario.simulate(rng)
    after_data = rng.get_state()
    problem = Problem.of(history, truth.p_min, truth.p_max)
    costs, ideal = problem.costs, truth.optimum

    runs, items = [], []
    for method in settings.method:
        rng.set_state(after_data)  # no method's draws depend on which others were asked for
        levels = settings.levels_of(method, scenario.m)
        bounds = published_bounds(problem, method, levels, rng)
        widths = bounds.upper - bounds.lower
        covered = (bounds.lower - ROUNDING <= ideal.prices) & (ideal.prices <= bounds.upper + ROUNDING)
        scores = zip(levels, widths.mean(axis=1), covered.mean(axis=1), strict=True)
        for k, (level, width, coverage) in enumerate(scores):
            key = (scenario.m, scenario.n, scenario.delta, scenario.run, method, level)
            prices = bounds.demand.optimum(bounds.lower[k], bounds.upper[k], costs).prices
            relative_revenue = share_of(ideal.value, truth.demand.earnings(prices, costs))
            runs.append(csv_line(*key, width, relative_revenue, coverage))
            if ITEM_LEVELS.get(method) == level:
                items += [csv_line(*key, j + 1, r2, widths[k, j]) for j, r2 in enumerate(problem.fit.r2)]
    return RunRows("".join(runs), "".join(items))


def warm_up(methods: Iterable[str]) -> None:
    """Compile what these methods need, so that workers find it in the cache and timings leave it out."""
    compute_run(Scenario(2, 20, 0.1), Settings(method=tuple(methods)))
