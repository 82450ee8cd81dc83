"""How honest `recommend` is, on simulated markets whose true gain is known. See docs/shrinkage.md."""

import numpy as np

from benchmarks.measure import Rows
from pbexp import generate, recommend

RUNS, SEED, LARGE = 400, 41, 0.1
CASES = (
    ("settled", 5, 300, 0.25),
    ("settled", 5, 300, 0.75),
    ("settled", 10, 120, 0.5),
    ("paper", 5, 300, 0.25),
    ("paper", 5, 300, 0.75),
    ("paper", 5, 1000, 0.25),
    ("paper", 10, 1000, 0.5),
    ("heavy-tails", 5, 300, 0.5),
    ("common-shocks", 5, 300, 0.5),
)


def _trial(market: str, m: int, n: int, delta: float, run: int) -> tuple[float, float, float, bool]:
    history, truth = generate(m, n, delta, run=run, seed=SEED, market=market)
    advice = recommend(history, p_min=truth.p_min, p_max=truth.p_max)
    new, usual = (truth.demand.earnings(p, np.zeros(m)) for p in (advice.answer.prices, advice.answer.usual_prices))
    return (new - usual) / abs(usual), advice.uplift.in_sample, advice.uplift.held_out, advice.uplift.supported


def run() -> Rows:
    yield [
        "market",
        "m, n, δ",
        "true gain",
        "promised − true",
        "held out − true",
        "supported falsely",
        f"gains over {LARGE:.0%} noticed",
    ]
    for market, m, n, delta in CASES:
        true, promised, held_out, supported = np.array([_trial(market, m, n, delta, run) for run in range(RUNS)]).T
        biases = [
            f"{error.mean():+.1%} ± {error.std() / RUNS**0.5:.1%}" for error in (promised - true, held_out - true)
        ]
        noticed = f"{supported[true > LARGE].mean():.0%}" if (true > LARGE).any() else "none exist"
        yield [
            market,
            f"{m}, {n}, {delta}",
            f"{true.mean():+.1%}",
            *biases,
            f"{(supported * (true <= 0)).mean():.1%}",
            noticed,
        ]
