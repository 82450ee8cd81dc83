"""What `recommend` must achieve in the simulated shops."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pbexp.experiment.checks.outcome import Check
from pbexp.experiment.checks.shrinkage import CONFIDENCE, COVERAGE
from pbexp.experiment.results import Results
from pbexp.experiment.settings import RECOMMEND
from pbexp.experiment.shop_measures import CELL, pooled, summarise
from pbexp.markets.shops import KINDS

LEAST_SHOPS = 10  # of each kind


@dataclass(frozen=True)
class Target:
    claim: str
    low: float
    high: float

    def judge(self, measure: str, row: pd.Series, where: str) -> Check:
        value, error = row[measure], row[f"{measure}_se"]
        detail = f"{value:.1%} (standard error {error:.1%}) in {row['runs']:,.0f} shops"
        return Check.judged(f"{where}, recommend {self.claim}", self.low <= round(value, 9) <= self.high, detail)


TARGETS = {
    "won": Target("wins at least 70% of the attainable gain", 0.7, 1),
    "supported_loss": Target("supports a loss in at most 5% of shops", 0, 0.05),
    "coverage": Target("has 90% bounds that hold 85-96% of the best prices", *COVERAGE),
    "bias": Target("expects a gain within 1 point of the true one", -0.01, 0.01),
    "gain_coverage": Target("has a 90% interval that holds at least 80% of the true gains", 0.8, 1),
}
IN_EACH_KIND = Target("supports a loss in at most 10% of shops", 0, 0.1)


def check(results: Results) -> Iterator[Check]:
    yield from _consistency(results.summary, results.runs())
    summary = results.summary
    ours = summary[(summary["method"] == RECOMMEND) & (summary["level"] == CONFIDENCE) & summary["kind"].isin(KINDS)]
    shops = ours.groupby("kind")["runs"].sum()
    enough = [kind for kind in KINDS if shops.get(kind, 0) >= LEAST_SHOPS]
    needs = f"recommend at {CONFIDENCE} in {LEAST_SHOPS} shops"
    if len(enough) < len(KINDS):
        yield Check.skipped("the targets over all kinds", f"{needs} of every kind, as from --config shops")
    else:
        overall = pooled(ours, ["method"]).iloc[0]
        yield from (target.judge(measure, overall, "over all kinds") for measure, target in TARGETS.items())
    for kind in enough:
        yield IN_EACH_KIND.judge("supported_loss", pooled(ours[ours["kind"] == kind], ["kind"]).iloc[0], kind)


def _consistency(summary: pd.DataFrame, runs: pd.DataFrame) -> Iterator[Check]:
    """A failure if the two files disagree. Agreement says nothing about the advice, so it is no pass."""
    if not runs.empty:
        stored, fresh = summary.set_index(CELL), summarise(runs).set_index(CELL)
        if not (stored.index.equals(fresh.index) and np.allclose(stored, fresh, atol=1e-8, equal_nan=True)):
            yield Check.judged("summary.csv holds the measures of runs.csv", False, "they differ")
