"""`recommend` against what `pbexp verify` requires of it in the simulated shops."""

from pathlib import Path

import pytest

from pbexp.experiment.checks.shops import TARGETS
from pbexp.experiment.results import Results
from pbexp.experiment.shop_measures import pooled
from pbexp.markets.shops import KINDS


@pytest.mark.slow
def test_the_committed_study_meets_every_target(pbexp):
    report = pbexp("verify", Path(__file__).parents[2] / "results" / "shops" / "far")
    assert report.status == 0, report.out
    assert sum(line.startswith("ok") and "without a mishap" in line for line in report.out.splitlines()) == len(TARGETS)


@pytest.mark.slow
def test_a_small_fresh_study_is_within_two_standard_errors_of_every_target(pbexp, tmp_path):
    options = [
        "--config",
        "shops",
        "--market",
        "shops-far",
        "--method",
        "recommend",
        "--n",
        156,
        "--runs",
        3,
        "--seed",
        7,
        "--no-plot",
    ]
    assert pbexp("sweep", *options, "--out", tmp_path).status == 0
    summary = Results.read(tmp_path).summary
    overall = pooled(summary[summary["kind"].isin(KINDS)], ["method"]).iloc[0]
    for measure, target in TARGETS.items():
        slack = 2 * overall[f"{measure}_se"]
        assert target.low - slack <= overall[measure] <= target.high + slack, measure
        assert slack < 0.15, measure
