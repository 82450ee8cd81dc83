"""Our own claims for shrinkage, on a folder that holds it beside the paper's methods."""

from collections.abc import Iterator

import numpy as np

from pbexp.bounds.table import PAPER_METHODS
from pbexp.experiment.checks.claims import PAPER, curve
from pbexp.experiment.checks.outcome import Check, describe
from pbexp.experiment.results import PAPER_RUNS, Results

CONFIDENCE = 0.9
COVERAGE = (0.85, 0.96)
LEAST_CUT = 0.4


def check(results: Results) -> Iterator[Check]:
    settings, summary = results.settings, results.summary[results.summary["runs"] >= PAPER_RUNS]
    if settings is None or settings.market != "paper" or "shrinkage" not in settings.method:
        return
    if not settings.fits_as_the_paper:
        return
    losses = []
    for setting in PAPER.grid():
        subject = f"shrinkage, {describe(*setting)}"
        ours = curve(summary, *setting, "shrinkage").query("level == @CONFIDENCE")
        rivals = {name: curve(summary, *setting, name) for name in PAPER_METHODS}
        if len(ours) != 1 or any(len(rows) < len(PAPER.levels_of(name, setting[0])) for name, rows in rivals.items()):
            yield Check.skipped(subject, f"{PAPER_RUNS} runs of it and of the paper's methods at all levels")
            continue
        revenue, coverage = ours["relative_revenue"].item(), ours["coverage"].item()
        best = max(rows["relative_revenue"].max() for rows in rivals.values())
        losses.append((1 - revenue, 1 - best))
        yield Check.judged(f"{subject}, beats the paper's best", revenue > best, f"{revenue:.4f} against {best:.4f}")
        holds = COVERAGE[0] <= coverage <= COVERAGE[1]
        yield Check.judged(f"{subject}, 90% bounds cover 85-96%", holds, f"{coverage:.1%}")
    subject = f"shrinkage cuts the mean lost revenue by {LEAST_CUT:.0%} or more"
    if len(losses) == len(PAPER.grid()):
        lost, rivals_lost = np.mean(losses, axis=0)
        yield Check.judged(subject, 1 - lost / rivals_lost >= LEAST_CUT, f"{1 - lost / rivals_lost:.1%}")
    else:
        yield Check.skipped(subject, "all 12 settings")
