"""`recommend` on the paper's kind of market, whose truth is a straight line, beside `shrinkage`."""

import numpy as np

from benchmarks.measure import Rows
from pbexp import generate
from pbexp.advice.advise import recommend
from pbexp.advice.estimate import estimate_bounds

RUNS, SEED = 40, 20261220
CASES = (("paper", 5, 0.25), ("paper", 5, 0.75), ("paper", 10, 0.5), ("sparse", 5, 0.5), ("settled", 5, 0.5))


def _trial(market: str, m: int, delta: float, run: int) -> tuple[float, float, float, bool]:
    history, truth = generate(m, 300, delta, run=run, seed=SEED, market=market)
    advice = recommend(history, p_min=truth.p_min, p_max=truth.p_max)
    rival = estimate_bounds(history, "shrinkage", p_min=truth.p_min, p_max=truth.p_max)
    assert advice.current_prices is not None
    ours, theirs, today = (
        truth.relative_revenue(prices, truth.p_min, truth.p_max)
        for prices in (advice.answer.prices, rival.prices, advice.current_prices)
    )
    return ours, theirs, ours - theirs, advice.uplift.supported and ours < today


def run() -> Rows:
    yield ["market (n = 300)", "m, δ", "`recommend`", "`shrinkage`", "difference", "supported losses"]
    for market, m, delta in CASES:
        ours, theirs, lead, losses = np.array([_trial(market, m, delta, run) for run in range(RUNS)]).T
        difference = f"{lead.mean():+.4f} ± {lead.std(ddof=1) / RUNS**0.5:.4f}"
        yield [market, f"{m}, {delta}", f"{ours.mean():.4f}", f"{theirs.mean():.4f}", difference, f"{losses.sum():.0f}"]
