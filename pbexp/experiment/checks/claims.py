"""The paper's claims, each as a test on a folder's results."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from pbexp.experiment.checks.outcome import Check, describe
from pbexp.experiment.results import PAPER_RUNS, Results
from pbexp.experiment.settings import Settings

PAPER = Settings()
PROPOSED = ("bootstrap", "cv")
WIDTH = 0.2  # at which the methods are compared
LOSSES = {  # where the paper finds that a method does not beat the quantiles
    (5, 300, 0.75): ("bootstrap",),
    (10, 300, 0.5): PROPOSED,
    (10, 300, 0.75): PROPOSED,
    (10, 1000, 0.75): PROPOSED,
}
NEEDS = f"{PAPER_RUNS} runs at the paper's levels"


def check(results: Results) -> Iterator[Check]:
    if results.settings is None or results.settings.market != "paper":
        yield Check.skipped("the paper's claims", "the paper's market")
        return
    if not results.settings.fits_as_the_paper:
        yield Check.skipped("the paper's claims", "the paper's model, folds and resamples")
        return
    summary = results.summary[results.summary["runs"] >= PAPER_RUNS]
    yield from _leads(summary)
    yield from _quantile_trends(summary)
    yield from _widths(results.items())
    yield from _times(results.timing())


def curve(summary: pd.DataFrame, m: int, n: int, delta: float, method: str) -> pd.DataFrame:
    """One method's rows in one setting."""
    wanted = {"m": m, "n": n, "delta": delta, "method": method}
    return summary[np.all([summary[name].to_numpy() == value for name, value in wanted.items()], axis=0)]


def _lead(summary: pd.DataFrame, m: int, n: int, delta: float, method: str) -> float | None:
    """Relative revenue over the quantiles' at WIDTH, along each curve or at its nearest end."""
    curves = {name: curve(summary, m, n, delta, name).sort_values("width") for name in (method, "quantile")}
    if any(len(rows) < len(PAPER.levels_of(name, m)) for name, rows in curves.items()):
        return None
    ours, quantile = (np.interp(WIDTH, rows["width"], rows["relative_revenue"]) for rows in curves.values())
    return float(ours - quantile)


def _leads(summary: pd.DataFrame) -> Iterator[Check]:
    for setting, method in product(PAPER.grid(), PROPOSED):
        sign = -1 if method in LOSSES.get(setting, ()) else 1
        subject = f"claim: {method} {'beats' if sign > 0 else 'loses to'} quantile, {describe(*setting)}"
        lead = _lead(summary, *setting, method)
        yield (
            Check.skipped(subject, NEEDS)
            if lead is None
            else Check.judged(subject, sign * lead > 0, f"lead {lead:+.3f}")
        )
    for m, delta, method in product(PAPER.m, PAPER.delta, PROPOSED):
        subject = f"claim: more data widens {method}'s lead, m={m} delta={delta}"
        few, many = (_lead(summary, m, n, delta, method) for n in PAPER.n)
        if few is None or many is None:
            yield Check.skipped(subject, NEEDS)
        else:
            yield Check.judged(subject, many > few, f"from {few:+.3f} to {many:+.3f}")


def _quantile_trends(summary: pd.DataFrame) -> Iterator[Check]:
    trends = [(setting, 0.95, 0.6) for setting in PAPER.grid() if setting[0] == 5]
    trends += [((10, 300, delta), 0.85, 1.0) for delta in (0.5, 0.75)]
    for setting, better, worse in trends:
        subject = f"claim: quantile earns more at q={better} than at {worse}, {describe(*setting)}"
        revenue = curve(summary, *setting, "quantile").groupby("level")["relative_revenue"].min()
        if {better, worse} <= set(revenue.index):
            high, low = revenue.loc[better], revenue.loc[worse]
            yield Check.judged(subject, high > low, f"{high:.3f} against {low:.3f}")
        else:
            yield Check.skipped(subject, NEEDS)


def _widths(items: pd.DataFrame) -> Iterator[Check]:
    """Figure 3."""
    for method, sign, verb in (("bootstrap", 1, "grow"), ("cv", -1, "shrink")):
        subject = f"claim: {method} widths {verb} with delta"
        panels = [curve(items, 5, 1000, delta, method) for delta in PAPER.delta]
        if any(len(panel) < 5 * PAPER_RUNS for panel in panels):
            yield Check.skipped(
                f"{subject}, and go with R2", f"items.csv with {PAPER_RUNS} runs of m=5 n=1000 at every delta"
            )
            continue
        widths = [panel["width"].mean() for panel in panels]
        yield Check.judged(subject, all(sign * np.diff(widths) > 0), ", ".join(f"{width:.3f}" for width in widths))
        correlations = [panel["r2"].corr(panel["width"]) for panel in panels]
        detail = "correlation " + ", ".join(f"{value:+.2f}" for value in correlations)
        if method == "bootstrap":
            beyond_chance = -2 / np.sqrt(len(panels[0]))
            holds = all(value < beyond_chance for value in correlations)
            yield Check.judged("claim: bootstrap is wider for items with low R2", holds, detail)
        else:
            yield Check("reported", "claim: cv is narrower for items with low R2", detail)


def _times(timing: pd.DataFrame) -> Iterator[Check]:
    """Figure 4 is about the authors' implementation, so ours is only reported."""
    for method in PROPOSED:
        subject = f"claim: how {method}'s time grows"
        seconds = timing[timing["method"] == method].pivot_table("seconds", "m", "n")
        if seconds.empty:
            yield Check.skipped(subject, "timing.csv")
        else:
            by_m, by_n = seconds.mean(axis=1), seconds.mean(axis=0)
            growth = [
                f"{means.iloc[-1] / means.iloc[0]:.1f} times from {name}={means.index[0]} to {means.index[-1]}"
                for name, means in (("m", by_m), ("n", by_n))
            ]
            yield Check("reported", subject, ", ".join(growth))
