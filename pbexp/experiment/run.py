"""One run: a synthetic history, every method at every level, and the scores against the truth."""

from collections.abc import Iterable

import numpy as np

from pbexp.advice.advise import recommend
from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.table import METHODS
from pbexp.common.arrays import Floats
from pbexp.common.checks import MAX_SEED
from pbexp.experiment.rows import ROUNDING, RunRows, csv_line
from pbexp.experiment.settings import FOLDS, RECOMMEND, Settings
from pbexp.experiment.shop_run import compute_shop_run
from pbexp.markets.synthetic import Scenario
from pbexp.markets.truth import share_of

RUN_COLUMNS = "m,n,delta,run,method,level,width,relative_revenue,coverage"
ITEM_COLUMNS = "m,n,delta,run,method,level,item,r2,width"
ITEM_LEVELS = {"bootstrap": 0.9, "cv": 0.5}  # Figure 3's κ = 1.645 and Γ = 2.5 for five items


def published_bounds(problem: Problem, method: str, levels: Iterable[float], rng: np.random.RandomState) -> Bounds:
    return METHODS[method].load()(problem, np.array(levels), Tuning(rng, folds=FOLDS, as_published=True))


def _advise(problem: Problem, method: str, levels: Iterable[float], rng: np.random.RandomState) -> Floats:
    """The lower bounds, the upper bounds and the prices, each with one row a level."""
    if method == RECOMMEND:
        history, seed = problem.history, int(rng.uniform(0, MAX_SEED))
        advice = [recommend(history, level, p_min=problem.p_min, p_max=problem.p_max, seed=seed) for level in levels]
        return np.array([(each.answer.lower, each.answer.upper, each.answer.prices) for each in advice]).swapaxes(0, 1)
    bounds = published_bounds(problem, method, levels, rng)
    boxes = zip(bounds.lower, bounds.upper, strict=True)
    return np.array([bounds.lower, bounds.upper, [bounds.demand.optimum(*box, problem.costs).prices for box in boxes]])


def compute_run(scenario: Scenario, settings: Settings) -> RunRows:
    if settings.of_shops:
        return compute_shop_run(scenario, settings)
    rng = scenario.stream()
    history, truth = scenario.simulate(rng)
    after_data = rng.get_state()
    problem = Problem.of(history, truth.p_min, truth.p_max, portable=True)
    ideal = truth.optimum

    runs, items = [], []
    for method in settings.method:
        rng.set_state(after_data)  # no method's draws depend on which others were asked for
        levels = settings.levels_of(method, scenario.m)
        lower, upper, prices = _advise(problem, method, levels, rng)
        widths = upper - lower
        covered = (lower - ROUNDING <= ideal.prices) & (ideal.prices <= upper + ROUNDING)
        scores = zip(levels, widths.mean(axis=1), covered.mean(axis=1), strict=True)
        for k, (level, width, coverage) in enumerate(scores):
            key = (scenario.m, scenario.n, scenario.delta, scenario.run, method, level)
            relative_revenue = share_of(ideal.value, truth.revenue(prices[k]))
            runs.append(csv_line(*key, width, relative_revenue, coverage))
            if ITEM_LEVELS.get(method) == level:
                items += [csv_line(*key, j + 1, r2, widths[k, j]) for j, r2 in enumerate(problem.fit.r2)]
    return RunRows("".join(runs), "".join(items))


def warm_up(methods: Iterable[str]) -> None:
    """Compile what these methods need, so that workers find it in the cache and timings leave it out."""
    compute_run(Scenario(2, 20, 0.1), Settings(method=tuple(methods)))
