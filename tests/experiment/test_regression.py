"""The published numbers, the paper's claims and ours, at full size."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from pbexp.bounds.table import PAPER_METHODS
from pbexp.experiment.checks import shrinkage
from pbexp.experiment.manifest import Manifest
from pbexp.experiment.results import Results

pytestmark = pytest.mark.xdist_group("full size")
KEY = ["m", "n", "delta", "run", "method", "level"]
COMMITTED = Path(__file__).parents[2] / "results" / "paper"


def count(report, status, subject):
    return sum(line.startswith(status) and subject in line for line in report.out.splitlines())


def without_timings(path):
    return [line for line in path.read_text().splitlines() if "time grows" not in line]


def test_the_authors_means_and_all_claims_hold(pbexp, paper):
    report = pbexp("verify", paper)
    assert report.status == 0, report.out
    subjects = ["authors' quantile", "authors' bootstrap", "authors' cv", "claim"]
    assert [count(report, "ok", subject) for subject in subjects] == [12, 12, 4, 47]
    assert (count(report, "reported", "claim"), count(report, "not checked", "claim")) == (3, 0)


def test_the_committed_results_are_made_again_byte_for_byte(paper):
    fresh, committed = Manifest.read(paper), Manifest.read(COMMITTED)
    if any(fresh.versions[name] != committed.versions[name] for name in ("numpy", "numba")):
        pytest.skip("needs the versions in constraints.txt")
    if fresh.machine["processor"] != committed.machine["processor"]:
        pytest.skip("needs an x86 processor")
    assert (fresh.sha256, fresh.versions["pbexp"]) == (committed.sha256, committed.versions["pbexp"])
    for name in ("summary.csv", "checks.txt"):
        assert without_timings(paper / name) == without_timings(COMMITTED / name)


def test_make_figures_draws_all_four_in_each_format(paper):
    expected = {f"figure{number}.{kind}" for number in range(1, 5) for kind in ("png", "pdf", "svg")}
    assert {path.name for path in paper.glob("figure*") if path.stat().st_size > 5000} == expected


@pytest.mark.slow
def test_the_two_baselines_match_the_authors_means(pbexp, baselines):
    report = pbexp("verify", baselines)
    assert report.status == 0
    assert (count(report, "ok", "authors' fixed"), count(report, "ok", "authors' elasticity")) == (12, 12)


@pytest.mark.slow
def test_the_published_zero_noise_means_hold(pbexp, tmp_path):
    assert pbexp("sweep", "--config", "zero-noise", "--no-plot", "--out", tmp_path).status == 0
    report = pbexp("verify", tmp_path)
    assert (report.status, count(report, "ok", "n=500 delta=0.0, 4 of 4 levels")) == (0, 4)


@pytest.mark.slow
def test_every_run_matches_the_authors(shared, paper, baselines):
    theirs = pd.read_csv(shared / "reference" / "authors_runs.csv").query("method not in ('cv', 'bootstrap')")
    ours = theirs[KEY].merge(pd.concat([Results.read(folder).runs() for folder in (paper, baselines)]))
    assert len(ours) == 39_600
    for score in ("width", "relative_revenue"):
        assert abs(ours[score].to_numpy() - theirs[score].to_numpy()).max() < 1e-4


@pytest.fixture
def side_by_side(shrunken):
    """With the committed results of the paper's methods, which another test makes afresh."""
    new = Results.read(shrunken)
    settings = replace(new.settings, method=(*PAPER_METHODS, "shrinkage"))
    return replace(new, settings=settings, summary=pd.concat([Results.read(COMMITTED).summary, new.summary]))


@pytest.mark.slow
def test_shrinkage_wins_everywhere_cuts_the_loss_and_covers(side_by_side):
    checks = list(shrinkage.check(side_by_side))
    assert [str(check) for check in checks if check.status != "ok"] == []
    assert len(checks) == 12 + 12 + 1


@pytest.mark.slow
def test_the_shrinkage_checks_can_fail(side_by_side):
    summary = side_by_side.summary
    summary.loc[summary["method"] == "shrinkage", ["relative_revenue", "coverage"]] = 0.9, 0.8
    assert {check.status for check in shrinkage.check(side_by_side)} == {"FAILED"}


@pytest.mark.parametrize(
    ("file", "rows", "column", "change", "failure"),
    [
        ("summary", "method == 'quantile' and m == 5 and level == 0.8", "relative_revenue", 2e-4, "authors' quantile"),
        ("summary", "method == 'bootstrap' and m == 10 and n == 300", "width", 0.01, "authors' bootstrap"),
        ("summary", "method == 'quantile' and level == 0.7", "width", float("nan"), "authors' quantile"),
        ("summary", "method == 'cv' and m == 5", "relative_revenue", -0.05, "claim: cv beats"),
        ("runs", "method == 'cv' and level == 0.3", "width", 0.1, "authors' cv"),
        ("runs", "method == 'quantile' and run == 50 and level == 0.6", "width", 0.01, "means of runs.csv"),
        ("items", "method == 'bootstrap' and delta == 0.25", "width", 0.2, "widths grow"),
    ],
)
def test_a_spoiled_result_fails(pbexp, copy_of_paper, file, rows, column, change, failure):
    table = pd.read_csv(copy_of_paper / f"{file}.csv")
    table.loc[table.eval(rows), column] += change
    table.to_csv(copy_of_paper / f"{file}.csv", index=False)
    report = pbexp("verify", copy_of_paper)
    assert report.status == 1
    assert count(report, "FAILED", failure)


def test_what_a_folder_lacks_is_not_checked(pbexp, copy_of_paper):
    for name in ("runs.csv", "items.csv"):
        (copy_of_paper / name).unlink()
    report = pbexp("verify", copy_of_paper)
    assert report.status == 0
    assert (count(report, "not checked", "authors' cv, m="), count(report, "not checked", "widths")) == (4, 2)
