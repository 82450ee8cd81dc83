"""A folder's means against those of the authors' program."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from pbexp.experiment.checks.outcome import Check, describe
from pbexp.experiment.results import CURVE, PAPER_RUNS, SETTING, Results
from pbexp.experiment.settings import Settings

REFERENCE = Path(__file__).parent / "reference"
SCORES = ["relative_revenue", "width"]
PROTOCOL = "the authors' protocol (paper market, per-item noise, no seed)"


@dataclass(frozen=True)
class Tolerance:
    revenue: float
    width: float
    relative_width: bool = False

    def judge(self, subject: str, ours: pd.DataFrame, theirs: pd.DataFrame) -> Check:
        """Compare row by row. A missing number is a miss."""
        gaps = np.abs(ours[SCORES].to_numpy() - theirs[SCORES].to_numpy())
        if self.relative_width:
            gaps[:, 1] /= theirs["width"].to_numpy()
        revenue, width = gaps.max(axis=0)
        allowed = f"{self.width:.0%}" if self.relative_width else f"{self.width:g}"
        found = f"{width:.2%}" if self.relative_width else f"{width:.1e}"
        detail = f"revenue off by {revenue:.1e} (limit {self.revenue:g}), width by {found} (limit {allowed})"
        return Check.judged(subject, revenue <= self.revenue and width <= self.width, detail)


EXACT = Tolerance(1e-4, 1e-4)
NOISY = {
    "quantile": EXACT,
    "bootstrap": Tolerance(0.002, 0.01, relative_width=True),
    "fixed": EXACT,
    "elasticity": EXACT,
}
NOISELESS = {"quantile": Tolerance(1e-6, 1e-6), "cv": Tolerance(1e-4, 0.04)}
CV_SAMPLE = Tolerance(0.01, 0.04)


def check(results: Results) -> Iterator[Check]:
    runs, settings = results.runs(), results.settings
    yield from _consistency(results.summary, runs)
    if settings is not None and not settings.fits_as_the_paper:
        yield Check.skipped("the authors' numbers", "the paper's model, folds and resamples")
        return
    if settings is None or {"seed", "noise", "market"} & set(settings.differences(Settings())):
        yield Check.skipped("the authors' numbers", PROTOCOL if settings else "manifest.json")
        return
    means = results.summary if settings.runs <= PAPER_RUNS else _means(runs[runs["run"] < PAPER_RUNS])
    means = means[means["runs"] == PAPER_RUNS]
    yield from _against_means(means, "authors_means.csv", NOISY)
    yield from _against_means(means, "zero_noise_means.csv", NOISELESS)
    yield from _against_cv_sample(runs)


def _means(runs: pd.DataFrame) -> pd.DataFrame:
    groups = runs.groupby(CURVE)
    means = groups[SCORES].mean().where(groups[SCORES].count().eq(groups.size(), axis=0))  # a NaN spoils its mean
    return means.assign(runs=groups.size()).reset_index()


def _consistency(summary: pd.DataFrame, runs: pd.DataFrame) -> Iterator[Check]:
    """A failure if the two files disagree. Agreement is no evidence about the paper, so it is no pass."""
    if not runs.empty:
        both = summary.merge(_means(runs), on=CURVE, how="outer", suffixes=("", "_of_runs"))
        columns = [*SCORES, "runs"]
        agree = np.isclose(both[columns], both[[f"{name}_of_runs" for name in columns]], rtol=0, atol=1e-8).all(axis=1)
        if not agree.all():
            first = both[~agree].iloc[0]
            where = f"{describe(*first[SETTING])} {first['method']} at {first['level']}"
            yield Check.judged(
                "summary.csv holds the means of runs.csv", False, f"rows that differ: {(~agree).sum()}, first {where}"
            )


def _against_means(means: pd.DataFrame, reference: str, tolerances: dict[str, Tolerance]) -> Iterator[Check]:
    authors = pd.read_csv(REFERENCE / reference)
    ours = means.merge(authors[CURVE])
    theirs = ours[CURVE].merge(authors)  # row for row
    for method, tolerance in tolerances.items():
        levels = authors[authors["method"] == method].groupby(SETTING).size().to_dict()
        settings = ours[ours["method"] == method].groupby(SETTING)
        for setting, rows in settings:
            subject = f"authors' {method}, {describe(*setting)}, {len(rows)} of {levels[setting]} levels"
            yield tolerance.judge(subject, rows, theirs.loc[rows.index])
        if lacking := len(levels) - len(settings):
            subject = f"authors' {method}{' without noise' if tolerances is NOISELESS else ''}"
            yield Check.skipped(f"{subject}, {lacking} of {len(levels)} settings", f"{PAPER_RUNS} runs of each")


def _against_cv_sample(runs: pd.DataFrame) -> Iterator[Check]:
    """The search is chaotic and theirs is slow, so the means are over the first few runs of six settings."""
    paper = Settings()
    pool = runs[(runs["method"] == "cv") & runs["n"].isin(paper.n) & runs["delta"].isin(paper.delta)]
    for (m, level, first), theirs in pd.read_csv(REFERENCE / "authors_cv_means.csv").groupby(
        ["m", "level", "first_runs"]
    ):
        ours = pool[(pool["m"] == m) & (pool["level"] == level) & (pool["run"] < first)]
        subject = f"authors' cv, m={m}, width {level}"
        if len(ours) == theirs["runs"].item():
            yield CV_SAMPLE.judge(subject, ours[SCORES].mean(skipna=False).to_frame().T, theirs)
        else:
            yield Check.skipped(subject, f"runs.csv with {first} runs of every n and delta")
