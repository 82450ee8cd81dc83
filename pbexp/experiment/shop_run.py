"""One run on shops: each method's advice, as a user would get it, beside the truth."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pbexp.advice.advise import recommend
from pbexp.advice.bounds.promise import ProfitableBounds
from pbexp.advice.estimate import answer_to
from pbexp.bounds.interface import Tuning
from pbexp.bounds.problem import Problem
from pbexp.bounds.table import METHODS, WIDTH
from pbexp.common.arrays import Floats
from pbexp.common.checks import MAX_SEED
from pbexp.common.errors import InputError
from pbexp.experiment.rows import ROUNDING, RunRows, csv_line
from pbexp.experiment.settings import RECOMMEND, Settings
from pbexp.markets.shops import MISHAPS, Shop, ShopTruth
from pbexp.markets.synthetic import Scenario
from pbexp.markets.worst import worst_gain

RUN_COLUMNS = (
    "m,n,delta,run,kind,method,level,width,coverage,attainable,gain,expected,expected_lower,expected_upper,supported,"
    "world,safe,safe_gain,room,promised,worst_gain"
)
ITEM_COLUMNS = "m,n,delta,run,kind,method,level,item,current,best,price,lower,upper,world"


@dataclass(frozen=True, eq=False)
class ShopAdvice:
    """Prices and their bounds, the gain over the current prices that is expected, its interval, and the verdict.

    `safe_prices` are the list to act on, or None if that is to change nothing. Only `recommend` has `bounds` with
    a promise.
    """

    prices: Floats
    lower: Floats
    upper: Floats
    expected: float
    interval: tuple[float, float] = (math.nan, math.nan)
    supported: bool = False
    safe_prices: Floats | None = None
    bounds: ProfitableBounds | None = None


def _recommended(shop: Shop, level: float, seed: int) -> ShopAdvice:
    advice = recommend(shop.sales, level, p_min=shop.truth.lower, p_max=shop.truth.upper, seed=seed)
    answer, uplift = advice.answer, advice.uplift
    interval = uplift.lower, uplift.upper
    assert advice.bounds is not None

    def on_the_shelf(prices: Floats) -> Floats:
        """Told that a price is in doubt and should be kept, a shop leaves it at what it really is."""
        return np.where(np.array(advice.current_is) == "doubtful", shop.truth.current, prices)

    return ShopAdvice(
        on_the_shelf(answer.prices),
        answer.lower,
        answer.upper,
        uplift.expected,
        interval,
        uplift.supported,
        safe_prices=on_the_shelf(advice.shown_prices) if advice.safe else None,
        bounds=replace(
            advice.bounds, floor=on_the_shelf(advice.bounds.floor), ceiling=on_the_shelf(advice.bounds.ceiling)
        ),
    )


def _from_a_line(shop: Shop, method: str, level: float, seed: int) -> ShopAdvice:
    """Where the method refuses the export, as when a late launch leaves few complete weeks, no price changes."""
    current = shop.truth.current
    scale = float(current.mean()) if METHODS[method].level == WIDTH else 1.0
    try:
        problem = Problem.of(shop.sales.history(), shop.truth.lower, shop.truth.upper)
        answer, demand = answer_to(problem, method, scale * level, Tuning(np.random.RandomState(seed)))
    except InputError:
        return ShopAdvice(current, current, current, expected=0.0)
    today = demand.earnings(current, problem.costs)
    expected = (answer.value - today) / abs(today)
    # A method without a verdict always advises its prices.
    return ShopAdvice(answer.prices, answer.lower, answer.upper, expected, supported=True, safe_prices=answer.prices)


def compute_shop_run(scenario: Scenario, settings: Settings) -> RunRows:
    """A shop of each of the market's kinds. Each method is asked once, and judged in every world.

    Among all the kinds, only `recommend` meets the mishaps: the lines lose money without any.
    """
    tried = [(method, level) for method in settings.method for level in settings.levels_of(method, scenario.m)]
    runs, items = [], []
    for kind, of_kind in scenario.by_kind().items():
        rng = of_kind.stream()
        shop = of_kind.shop(rng)
        seed = int(rng.uniform(0, MAX_SEED))
        for method, level in tried:
            if method != RECOMMEND and kind in MISHAPS and of_kind != scenario:
                continue
            key = (scenario.m, scenario.n, scenario.delta, scenario.run, kind, method, level)
            advice = _recommended(shop, level, seed) if method == RECOMMEND else _from_a_line(shop, method, level, seed)
            for world, truth in shop.truths.items():
                later = *_safe_scores(advice, truth), *_bounds_scores(advice.bounds, truth)
                runs.append(csv_line(*key, *_scores(advice, truth), world, *later))
                by_item = np.column_stack([truth.current, truth.best, advice.prices, advice.lower, advice.upper])
                items += [csv_line(*key, j + 1, *row, world) for j, row in enumerate(by_item)]
    return RunRows("".join(runs), "".join(items))


def _scores(advice: ShopAdvice, truth: ShopTruth) -> tuple[object, ...]:
    width = np.mean((advice.upper - advice.lower) / truth.current)
    coverage = np.mean((advice.lower - ROUNDING <= truth.best) & (truth.best <= advice.upper + ROUNDING))
    gains = truth.gain(truth.best), truth.gain(advice.prices), advice.expected, *advice.interval
    return width, coverage, *gains, int(advice.supported)


def _safe_scores(advice: ShopAdvice, truth: ShopTruth) -> tuple[object, ...]:
    return (0, 0.0) if advice.safe_prices is None else (1, truth.gain(advice.safe_prices))


def _bounds_scores(bounds: ProfitableBounds | None, truth: ShopTruth) -> tuple[float, ...]:
    if bounds is None:
        return math.nan, math.nan, math.nan
    room = float(np.mean((bounds.ceiling - bounds.floor) / truth.current))
    return room, bounds.at_least, worst_gain(truth.gain, bounds.floor, bounds.ceiling)
