"""One run on shops: each method's advice, as a user would get it, beside the truth."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from pbexp.advice.answer import Answer, answer_to
from pbexp.advice.recommendation import recommend
from pbexp.bounds.interface import Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.table import METHODS, WIDTH
from pbexp.common.checks import MAX_SEED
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
    """An answer, the gain over the current prices that it expects, that gain's interval, and the verdict."""

    answer: Answer
    expected: float
    lower: float = math.nan
    upper: float = math.nan
    supported: bool = True  # a method without a verdict always advises its prices

    @classmethod
    def of(cls, shop: Shop, method: str, level: float, seed: int) -> Self:
        """Of the truth, a method is told only the limits."""
        current, p_min, p_max = shop.truth.current, shop.truth.lower, shop.truth.upper
        if method == RECOMMEND:
            advice = recommend(shop.sales.history(), level, p_min=p_min, p_max=p_max, seed=seed)
            gain, margin = advice.uplift.held_out, 1.645 * advice.uplift.held_out_se
            return cls(advice.answer, gain, gain - margin, gain + margin, advice.uplift.supported)
        problem = Problem.of(shop.sales.history(), p_min, p_max)
        scale = float(current.mean()) if METHODS[method].level == WIDTH else 1.0
        answer, demand = answer_to(problem, method, scale * level, Tuning(np.random.RandomState(seed)))
        today = demand.earnings(current, problem.costs)
        return cls(answer, (answer.value - today) / abs(today))


def compute_shop_run(scenario: Scenario, settings: Settings) -> RunRows:
    """A shop of each of the market's kinds."""
    runs, items = [], []
    for kind, of_kind in scenario.by_kind().items():
        rng = of_kind.stream()
        shop = of_kind.shop(rng)
        truth, seed = shop.truth, int(rng.uniform(0, MAX_SEED))
        for method in settings.method:
            for level in settings.levels_of(method, scenario.m):
                key = (scenario.m, scenario.n, scenario.delta, scenario.run, kind, method, level)
                advice = Advice.of(shop, method, level, seed)
                prices, lower, upper = advice.answer.prices, advice.answer.lower, advice.answer.upper
                width = np.mean((upper - lower) / truth.current)
                coverage = np.mean((lower - ROUNDING <= truth.best) & (truth.best <= upper + ROUNDING))
                gains = (truth.gain(truth.best), truth.gain(prices), advice.expected, advice.lower, advice.upper)
                runs.append(csv_line(*key, width, coverage, *gains, int(advice.supported)))
                by_item = np.column_stack([truth.current, truth.best, prices, lower, upper])
                items += [csv_line(*key, j + 1, *row) for j, row in enumerate(by_item)]
    return RunRows("".join(runs), "".join(items))
