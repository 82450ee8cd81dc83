"""One run: a synthetic history, every method at every level, and the scores against the truth."""

from collections.abc import Iterable
from contextlib import nullcontext

import numpy as np

from pbexp.advice.advise import recommend
from pbexp.bounds.interface import Bounds, Tuning
from pbexp.bounds.models import with_model
from pbexp.bounds.problem import Problem
from pbexp.bounds.table import METHODS
from pbexp.common.arrays import Floats
from pbexp.common.checks import MAX_SEED
from pbexp.common.plugins import Plugin, is_plugin, label_of
from pbexp.experiment.own_method import global_streams_seeded, own_bounds
from pbexp.experiment.rows import ROUNDING, RunRows, csv_line
from pbexp.experiment.settings import RECOMMEND, Settings
from pbexp.experiment.shop_run import compute_shop_run
from pbexp.markets.curved import CurvedTruth
from pbexp.markets.synthetic import Scenario
from pbexp.markets.truth import Truth, share_of

RUN_COLUMNS = "m,n,delta,run,method,level,width,relative_revenue,coverage"
ITEM_COLUMNS = "m,n,delta,run,method,level,item,r2,width"
BASELINE_COLUMNS = "m,n,delta,run,method,width,relative_revenue"
ITEM_LEVELS = {"bootstrap": 0.9, "cv": 0.5}  # Figure 3's κ = 1.645 and Γ = 2.5 for five items
NO_BOUNDS, USUAL_PRICES = BASELINES = ("no-bounds", "usual-prices")


def published_bounds(problem: Problem, method: str, levels: Iterable[float], rng: np.random.RandomState) -> Bounds:
    """With the paper's folds and resamples."""
    return METHODS[method].load()(problem, np.array(levels), Tuning(rng, as_published=True))


def compute_run(scenario: Scenario, settings: Settings) -> RunRows:
    if settings.of_shops:
        return compute_shop_run(scenario, settings)
    with global_streams_seeded(scenario.stream()) if settings.plugins else nullcontext():
        return _scored(scenario, settings)


def _scored(scenario: Scenario, settings: Settings) -> RunRows:
    rng = scenario.stream()
    problem, truth = _simulated(scenario, settings, rng)
    after_data, ideal = rng.get_state(), truth.optimum

    runs, items = [], []
    for method in settings.method:
        rng.set_state(after_data)  # no method's draws depend on which others were asked for
        levels = settings.levels_of(method, scenario.m)
        tuning = Tuning(rng, resamples=settings.resamples, folds=settings.folds, as_published=True)
        lower, upper, prices = _advise(problem, settings.find("method", method), np.array(levels), tuning)
        widths = upper - lower
        covered = (lower - ROUNDING <= ideal.prices) & (ideal.prices <= upper + ROUNDING)
        scores = zip(levels, widths.mean(axis=1), covered.mean(axis=1), strict=True)
        for k, (level, width, coverage) in enumerate(scores):
            key = (scenario.m, scenario.n, scenario.delta, scenario.run, label_of(method), level)
            runs.append(csv_line(*key, width, share_of(ideal.value, truth.revenue(prices[k])), coverage))
            if ITEM_LEVELS.get(method) == level:
                items += [csv_line(*key, j + 1, r2, widths[k, j]) for j, r2 in enumerate(problem.fit.r2)]
    baselines = _baselines(scenario, problem, truth) if settings.stores_baselines else ""
    return RunRows("".join(runs), "".join(items), baselines)


def compute_baselines(scenario: Scenario, settings: Settings) -> str:
    """A run's lines of baselines.csv, for a sweep that did not store them."""
    return _baselines(scenario, *_simulated(scenario, settings, scenario.stream()))


def _simulated(
    scenario: Scenario, settings: Settings, rng: np.random.RandomState
) -> tuple[Problem, Truth | CurvedTruth]:
    history, truth = scenario.simulate(rng)
    problem = Problem.of(history, truth.p_min, truth.p_max, portable=True)
    return with_model(problem, settings.find("model", settings.model)), truth


def _advise(problem: Problem, method: str | Plugin, levels: Floats, tuning: Tuning) -> Floats:
    """The lower bounds, the upper bounds and the prices, each with one row a level."""
    if method == RECOMMEND:
        limits, seed = {"p_min": problem.p_min, "p_max": problem.p_max}, int(tuning.rng.uniform(0, MAX_SEED))
        answers = [recommend(problem.history, level, **limits, seed=seed).answer for level in levels.tolist()]
        return np.array([(each.lower, each.upper, each.prices) for each in answers]).swapaxes(0, 1)
    if isinstance(method, Plugin):
        bounds = own_bounds(method, problem, levels, tuning)
    else:
        bounds = METHODS[method].load()(problem, levels, tuning)
    return np.array([bounds.lower, bounds.upper, [best.prices for best in bounds.best(problem.costs)]])


def _baselines(scenario: Scenario, problem: Problem, truth: Truth | CurvedTruth) -> str:
    """What a method has to beat: the model's best prices in the whole feasible range, and the average past prices."""
    unbounded = problem.model.demand.optimum(problem.p_min, problem.p_max, problem.costs).prices
    rows = [
        (NO_BOUNDS, np.mean(problem.p_max - problem.p_min), unbounded),
        (USUAL_PRICES, 0.0, problem.clip(problem.fit.mean_prices)),
    ]
    key, best = (scenario.m, scenario.n, scenario.delta, scenario.run), truth.optimum.value
    return "".join(csv_line(*key, name, width, share_of(best, truth.revenue(prices))) for name, width, prices in rows)


def warm_up(methods: Iterable[str]) -> None:
    """Compile what these methods need, so that workers find it in the cache and timings leave it out."""
    built_in = [name for name in methods if not is_plugin(name)]
    compute_run(Scenario(2, 20, 0.1), Settings(method=tuple(built_in or ["quantile"])))
