"""The time that rules take, and what searching under them wins over mending the free optimum afterwards."""

from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize

from benchmarks.measure import Rows, duration, ratio, require, timed
from pbexp.advice.rules import Constraints, Rules, Shelf, choose, cost_of_rules
from pbexp.advice.rules.keep import Units
from pbexp.common.arrays import Floats

ENDINGS = {"endings": ".29,.49,.79,.99"}
ALL = {"max_change": "20%", "min_margin": "25%", "hold": "item 0", "max_changes": 15, "keep": "revenue", "tax": "10%"}
CASES: list[tuple[str, int, int, dict[str, Any]]] = [  # a name, items, rules between them, other rules
    ("none", 5, 0, {}),
    ("endings", 200, 0, ENDINGS),
    ("20 between items", 30, 20, {}),
    ("20 between items, endings", 30, 20, ENDINGS),
    ("20 between items, all others, cents", 30, 20, ALL),
    ("20 between items, all others, endings", 30, 20, ALL | ENDINGS),
]


def _shop(m: int, rng: np.random.Generator) -> tuple[Shelf, Units]:
    current = np.sort(rng.uniform(3, 12, m).round(2))
    base, costs = rng.uniform(50, 150, m), current * rng.uniform(0.4, 0.6, m)
    effects = rng.uniform(0, 1 / m, (m, m)) - np.diag(rng.uniform(2, 3.5, m))
    items = tuple(f"item {j}" for j in range(m))
    shelf = Shelf(items, current, costs, 0.7 * current, 1.3 * current, np.zeros(m, bool), np.arange(m), 2)
    return shelf, lambda prices: base * np.exp(np.log(prices / current) @ effects.T)


def _profit(constraints: Constraints, units: Units, prices: Floats) -> float:
    return float(units(prices[None])[0] @ constraints.margins(prices))


def _optimum(units: Units, constraints: Constraints) -> Floats:
    bounds = np.column_stack([constraints.lower, constraints.upper])
    return minimize(lambda prices: -_profit(constraints, units, prices), bounds.mean(axis=1), bounds=bounds).x


def run() -> Rows:
    yield ["rules", "items", "choice", "against L-BFGS-B without rules", "cost of the rules", "gain", "if mended"]
    for name, m, links, options in CASES:
        shelf, units = _shop(m, rng := np.random.default_rng(m))
        between = [f"item {j + 1} >= item {j}" for j in rng.choice(m - 1, links, replace=False)]
        constraints = Rules(rules=between, **options).on(shelf)
        free, start = timed(partial(_optimum, units, constraints))
        seconds, choice = timed(partial(choose, constraints, units, start))
        costing, cost = timed(partial(cost_of_rules, choice, units, partial(_optimum, units)))
        now, chosen, mended = (
            _profit(constraints, units, prices) for prices in (shelf.current, choice.prices, constraints.nearest(start))
        )
        require(bool(constraints.keeps) or chosen >= mended, f"{name}: mending beats the search")
        gains = [f"{chosen / now - 1:.3%}", "" if constraints.keeps else f"{mended / now - 1:.3%}"]
        yield [name, str(m), duration(seconds), ratio(seconds, free), duration(costing) if cost else "", *gains]
