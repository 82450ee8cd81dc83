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
from pbexp.markets.synthetic import FAR, SHOP_MARKETS

LEAST_SHOPS = 10  # of each kind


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
# Shares won are required only of the far shops. In the others, knowing all but the world wins just four fifths.
EVERY_MARKET = ("supported_loss", "gain_coverage")
BOUNDS = {
    "promise_held": Target("has bounds whose worst list keeps the promise in at least 88% of shops", 0.88, 1),
    "room": Target("has bounds that are at least 5% of the price wide on average", 0.05, np.inf),
}
EVERYWHERE = Target("wins at least 50% of the attainable gain", 0.5, 1)
IN_EACH_KIND = Target("supports a loss in at most 10% of shops", 0, 0.1)


def check(results: Results) -> Iterator[Check]:
    yield from _consistency(results.summary, results.runs())
    summary = results.summary
    ours = summary[(summary["method"] == RECOMMEND) & (summary["level"] == CONFIDENCE)]
    shops = ours.groupby(["kind", "world"])["runs"].sum()

    is_far = results.settings is not None and results.settings.market.endswith(FAR)
    ordinary = [kind for kind in KINDS if not is_far or kind in SHOP_MARKETS["shops" + FAR]]

    def judged(kind: str, worlds: Iterable[str] = LASTING) -> bool:
        return all(shops.get((kind, world), 0) >= LEAST_SHOPS for world in worlds)

    without = TARGETS if is_far else EVERY_MARKET
    for where, kinds, measures in (("without a mishap", ordinary, without), ("with a mishap", MISHAPS, EVERY_MARKET)):
        if all(map(judged, kinds)):
            yield from (TARGETS[measure].judge(measure, ours[ours["kind"].isin(kinds)], where) for measure in measures)
        else:
            needs = f"recommend at {CONFIDENCE} in {LEAST_SHOPS} shops of every kind and world, as from --config shops"
            yield Check.skipped(f"the targets {where}", needs)
    if all(map(judged, ordinary)) and ours["room"].notna().all():  # which the runs of earlier releases lack
        yield from (target.judge(measure, ours, "in all shops") for measure, target in BOUNDS.items())
    if is_far:
        if all(map(judged, ordinary)):
            for world, cells in ours[ours["kind"].isin(ordinary)].groupby("world"):
                yield EVERYWHERE.judge("won", cells, f"in the world {world!r}")
        for kind in filter(judged, KINDS | MISHAPS):
            yield EVERYWHERE.judge("won", ours[ours["kind"] == kind], kind)
    for kind in ordinary:
        if judged(kind, ["full"]):
            yield IN_EACH_KIND.judge("supported_loss", ours[ours["kind"] == kind], kind)


def _consistency(summary: pd.DataFrame, runs: pd.DataFrame) -> Iterator[Check]:
    """A failure if the two files disagree. Agreement says nothing about the advice, so it is no pass."""
    if not runs.empty:
        stored, fresh = summary.set_index(CELL), summarise(runs).set_index(CELL)
        if not (stored.index.equals(fresh.index) and np.allclose(stored, fresh, atol=1e-8, equal_nan=True)):
            yield Check.judged("summary.csv holds the measures of runs.csv", False, "they differ")
