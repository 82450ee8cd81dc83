"""What `recommend` must achieve in the simulated shops."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pbexp.experiment.checks.outcome import Check
from pbexp.experiment.checks.shrinkage import CONFIDENCE
from pbexp.experiment.results import Results
from pbexp.experiment.settings import RECOMMEND
from pbexp.experiment.shop_measures import CELL, pooled, summarise
from pbexp.markets.shops import KINDS, LASTING, MISHAPS

LEAST_SHOPS = 10  # of each kind
WORTH_WINNING = 0.01  # a share of a smaller attainable gain says nothing: a loss of 0.2 points may be -100% of it


@dataclass(frozen=True)
class Target:
    claim: str
    low: float
    high: float

    def judge(self, measure: str, cells: pd.DataFrame, where: str) -> Check:
        row = pooled(cells, ["method"]).iloc[0]
        value, error = row[measure], row[f"{measure}_se"]
        detail = f"{value:.1%} (standard error {error:.1%}) in {row['runs']:,.0f} shops"
        return Check.judged(f"{where}, recommend {self.claim}", self.low <= round(value, 9) <= self.high, detail)


TARGETS = {
    "won": Target("wins at least 75% of the attainable gain", 0.75, 1),
    "won_if_safe": Target("wins at least 50% of it by the list to act on", 0.5, 1),
    "supported_loss": Target("supports a loss in at most 2% of shops", 0, 0.02),
    "gain_coverage": Target("has a 90% interval that holds at least 80% of the true gains", 0.8, 1),
}
AFTER_A_MISHAP = ("supported_loss", "gain_coverage")
EVERYWHERE = Target("wins at least 50% of the attainable gain", 0.5, 1)
IN_EACH_KIND = Target("supports a loss in at most 10% of shops", 0, 0.1)


def check(results: Results) -> Iterator[Check]:
    yield from _consistency(results.summary, results.runs())
    summary = results.summary
    ours = summary[(summary["method"] == RECOMMEND) & (summary["level"] == CONFIDENCE)]
    shops = ours.groupby(["kind", "world"])["runs"].sum()

    def judged(kind: str, worlds: Iterable[str] = LASTING) -> bool:
        return all(shops.get((kind, world), 0) >= LEAST_SHOPS for world in worlds)

    for where, kinds, measures in (("without a mishap", KINDS, TARGETS), ("with a mishap", MISHAPS, AFTER_A_MISHAP)):
        if all(map(judged, kinds)):
            yield from (TARGETS[measure].judge(measure, ours[ours["kind"].isin(kinds)], where) for measure in measures)
        else:
            needs = f"recommend at {CONFIDENCE} in {LEAST_SHOPS} shops of every kind and world, as from --config shops"
            yield Check.skipped(f"the targets {where}", needs)
    if all(map(judged, KINDS)):
        for world, cells in ours[ours["kind"].isin(KINDS)].groupby("world"):
            yield EVERYWHERE.judge("won", cells, f"in the world {world!r}")
    for kind in KINDS | MISHAPS:
        cells = ours[ours["kind"] == kind]
        if judged(kind) and np.average(cells["attainable"], weights=cells["runs"]) >= WORTH_WINNING:
            yield EVERYWHERE.judge("won", cells, kind)
        if kind in KINDS and judged(kind, ["full"]):
            yield IN_EACH_KIND.judge("supported_loss", cells, kind)


def _consistency(summary: pd.DataFrame, runs: pd.DataFrame) -> Iterator[Check]:
    """A failure if the two files disagree. Agreement says nothing about the advice, so it is no pass."""
    if not runs.empty:
        stored, fresh = summary.set_index(CELL), summarise(runs).set_index(CELL)
        if not (stored.index.equals(fresh.index) and np.allclose(stored, fresh, atol=1e-8, equal_nan=True)):
            yield Check.judged("summary.csv holds the measures of runs.csv", False, "they differ")
