"""One run on shops: each method's advice, as a user would get it, beside the truth."""

import math
from dataclasses import dataclass

import numpy as np

from pbexp.advice.advise import recommend
from pbexp.advice.estimate import answer_to
from pbexp.bounds.interface import Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.table import METHODS, WIDTH
from pbexp.common.arrays import Floats
from pbexp.common.checks import MAX_SEED
from pbexp.common.errors import InputError
from pbexp.experiment.rows import ROUNDING, RunRows, csv_line
from pbexp.experiment.settings import RECOMMEND, Settings
from pbexp.markets.shops import Shop
from pbexp.markets.synthetic import Scenario

RUN_COLUMNS = (
    "m,n,delta,run,kind,method,level,width,coverage,attainable,gain,expected,expected_lower,expected_upper,supported"
)
ITEM_COLUMNS = "m,n,delta,run,kind,method,level,item,current,best,price,lower,upper"


@dataclass(frozen=True, eq=False)
class Advice:
    """Prices and their bounds, the gain over the current prices that is expected, its interval, and the verdict."""

    prices: Floats
    lower: Floats
    upper: Floats
    expected: float
    interval: tuple[float, float] = (math.nan, math.nan)
    supported: bool = True  # a method without a verdict always advises its prices


def _recommended(shop: Shop, level: float, seed: int) -> Advice:
    advice = recommend(shop.sales, level, p_min=shop.truth.lower, p_max=shop.truth.upper, seed=seed)
    answer, uplift = advice.answer, advice.uplift
    interval = uplift.lower, uplift.upper
    return Advice(answer.prices, answer.lower, answer.upper, uplift.expected, interval, uplift.supported)


def _from_a_line(shop: Shop, method: str, level: float, seed: int) -> Advice:
    """Where the method refuses the export, as when a late launch leaves few complete weeks, no price changes."""
    current = shop.truth.current
    scale = float(current.mean()) if METHODS[method].level == WIDTH else 1.0
    try:
        problem = Problem.of(shop.sales.history(), shop.truth.lower, shop.truth.upper)
        answer, demand = answer_to(problem, method, scale * level, Tuning(np.random.RandomState(seed)))
    except InputError:
        return Advice(current, current, current, expected=0.0, supported=False)
    today = demand.earnings(current, problem.costs)
    return Advice(answer.prices, answer.lower, answer.upper, (answer.value - today) / abs(today))


def compute_shop_run(scenario: Scenario, settings: Settings) -> RunRows:
    """A shop of each of the market's kinds."""
    tried = [(method, level) for method in settings.method for level in settings.levels_of(method, scenario.m)]
    runs, items = [], []
    for kind, of_kind in scenario.by_kind().items():
        rng = of_kind.stream()
        shop = of_kind.shop(rng)
        truth, seed = shop.truth, int(rng.uniform(0, MAX_SEED))
        for method, level in tried:
            key = (scenario.m, scenario.n, scenario.delta, scenario.run, kind, method, level)
            advice = _recommended(shop, level, seed) if method == RECOMMEND else _from_a_line(shop, method, level, seed)
            prices, lower, upper = advice.prices, advice.lower, advice.upper
            width = np.mean((upper - lower) / truth.current)
            coverage = np.mean((lower - ROUNDING <= truth.best) & (truth.best <= upper + ROUNDING))
            gains = (truth.gain(truth.best), truth.gain(prices), advice.expected, *advice.interval)
            runs.append(csv_line(*key, width, coverage, *gains, int(advice.supported)))
            by_item = np.column_stack([truth.current, truth.best, prices, lower, upper])
            items += [csv_line(*key, j + 1, *row) for j, row in enumerate(by_item)]
    return RunRows("".join(runs), "".join(items))
