import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from pbexp.bounds import quantile
from pbexp.experiment import sweep
from pbexp.experiment.config import BUILT_IN, SweepPlan
from pbexp.experiment.settings import Settings

pytestmark = pytest.mark.usefixtures("in_tmp")
TABLES = ("runs.csv", "items.csv", "summary.csv")


@pytest.fixture
def small(pbexp):
    def run(*arguments, out="out", jobs=1, runs=3):
        base = ["--m", 3, "--n", 40, "--delta", 0.5, "--no-plot", "--no-timing", "--runs", runs, "--jobs", jobs]
        return pbexp("sweep", *base, "--out", out, *arguments)

    return run


def contents(folder):
    return [Path(folder, name).read_bytes() for name in TABLES]


def lines(folder):
    return set(Path(folder, "runs.csv").read_text().splitlines())


@pytest.mark.parametrize("workers", [2, pytest.param(12, marks=pytest.mark.slow)])
@pytest.mark.slow
def test_the_bytes_do_not_depend_on_jobs(small, workers):
    assert [small(out=f"jobs{jobs}", jobs=jobs, runs=12).status for jobs in (1, workers)] == [0, 0]
    assert contents("jobs1") == contents(f"jobs{workers}")


@pytest.mark.parametrize("seed", [[], ["--seed", 5]])
@pytest.mark.slow
def test_a_row_depends_on_nothing_else_asked_for(small, seed):
    everything = [word for name in ("cv", "shrinkage", "bootstrap", "fixed") for word in ("--method", name)]
    small("--m", 2, "--delta", 0.1, *everything, *seed, out="all")
    for method in ("shrinkage", "bootstrap", "cv"):
        small("--method", method, *seed, out=method, runs=2)
        assert lines(method) < lines("all")
        assert len(lines(method)) > 20


def test_the_summary_holds_means_and_standard_errors(small):
    small()
    groups = pd.read_csv("out/runs.csv").groupby(["method", "level"], sort=False)
    summary = pd.read_csv("out/summary.csv")
    for score in ("width", "relative_revenue"):
        assert summary[score].tolist() == pytest.approx(groups[score].mean().tolist())
        assert summary[f"{score}_se"].tolist() == pytest.approx(groups[score].sem().tolist(), abs=1e-10)
    assert summary["coverage"].tolist() == pytest.approx(groups["coverage"].mean().tolist())


@pytest.mark.slow
def test_raising_runs_computes_only_the_new_ones(small, monkeypatch):
    small(out="direct", runs=5)
    small()
    computed, compute = [], sweep.compute_run
    monkeypatch.setattr(
        sweep, "compute_run", lambda each, settings: computed.append(each.run) or compute(each, settings)
    )
    assert small(runs=5).status == small(runs=5).status == 0
    assert computed == [3, 4]
    assert contents("out") == contents("direct")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--seed", 1], "seed unset, not 1"), (["--noise", "shared"], "other settings"), (["--runs", 2], "would discard")],
)
def test_other_settings_never_touch_a_folder(small, arguments, message):
    small()
    before = contents("out")
    assert message in small(*arguments).refusal
    assert contents("out") == before


def test_files_of_unknown_origin_or_edited_by_hand_are_kept(small):
    small()
    Path("out/runs.csv").write_text("my notes")
    assert "was changed after" in small(runs=4).refusal
    Path("out/manifest.json").unlink()
    assert "unknown settings" in small().refusal
    assert Path("out/runs.csv").read_text() == "my notes"


def test_the_same_bytes_made_again_elsewhere_leave_the_manifest_alone(small, monkeypatch):
    small()
    before = Path("out/manifest.json").read_text()
    Path("out/runs.csv").unlink()
    monkeypatch.setattr("os.cpu_count", lambda: 999)
    assert (small().status, Path("out/manifest.json").read_text()) == (0, before)
    small(runs=4)
    assert json.loads(Path("out/manifest.json").read_text())["machine"]["cores"] == 999


def test_a_failed_run_is_named_and_loses_no_other(pbexp, small, monkeypatch):
    calls, estimate = iter(range(99)), quantile.estimate
    with monkeypatch.context() as patch:  # the first call is the warm-up
        patch.setattr(quantile, "estimate", lambda *arguments: 1 / 0 if next(calls) == 2 else estimate(*arguments))
        failed = small()
    assert failed.status == 1
    assert "m=3, n=40, delta=0.5, run 1: ZeroDivisionError" in failed.err
    assert "not finished" in pbexp("verify", "out").refusal
    assert "2 of 3 runs are already computed" in small().err


@pytest.mark.slow
def test_without_out_the_folder_is_named_after_the_settings(pbexp):
    finished = pbexp("sweep", "--m", 5, "--delta", 0.5, "--runs", 1, "--jobs", 1)
    assert "results/m5_delta0.5" in finished.out
    assert set(pd.read_csv("results/m5_delta0.5/runs.csv")["n"]) == {300, 1000}
    assert len(list(Path("results/m5_delta0.5").glob("figure[1-4].png"))) == 4


def test_a_list_in_one_option_gets_the_remedy(pbexp):
    assert "repeat the option" in pbexp("sweep", "--m", "5,10").refusal


def test_verify_never_passes_on_nothing(pbexp, small):
    small()
    report = pbexp("verify", "out")
    assert report.status == 1
    assert "Nothing could be checked" in report.err
    assert "no summary.csv" in pbexp("verify", ".").refusal


def test_built_in_configs_load_and_flags_win():
    plans = {path.stem: SweepPlan.load(path, {}) for path in BUILT_IN.glob("*.toml")}
    assert plans["paper"].settings == Settings()
    assert plans["as-printed"].settings.levels_of("cv", 10)[-1] == 0.3
    settings = SweepPlan.load(Path("quick"), {"m": [7, 3], "runs": None}).settings
    assert (settings.m, settings.runs) == ((3, 7), 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rnus = 3", "Did you mean 'runs'"),
        ("runs = 2.5", "whole number"),
        ("runs = true", "whole number"),
        ("m = []", "empty list"),
        ("m = [[5]]", "whole number"),
        ("delta = nan", "delta must be"),
        ("method = 'quantil'", "Did you mean 'quantile'"),
        ("market = ['paper']", "no market"),
        ("n = 20", "too few periods for cv"),
        ("levels = 3", "table of lists"),
        ("levels.quantile = [90]", "not 90"),
        ("jobs = 0", "jobs must be"),
        ("out = 3", "text in quotes"),
        ("m = [5", "not valid TOML"),
        ("format = 2", "Upgrade pbexp"),
    ],
)
def test_a_bad_config_gets_one_line(pbexp, text, message):
    Path("bad.toml").write_text(text)
    finished = pbexp("sweep", "--config", "bad.toml")
    assert message in finished.refusal
    assert (len(finished.err.splitlines()), Path("results").exists()) == (1, False)


class TestFormat1:
    """These files were written by the first release, and are never to be regenerated."""

    @pytest.fixture(autouse=True)
    def stored(self, in_tmp):
        shutil.copytree(Path(__file__).parents[1] / "fixtures" / "format1", in_tmp, dirs_exist_ok=True)

    @pytest.mark.slow
    def test_the_folder_is_drawn_checked_and_extended(self, pbexp):
        before = lines("sweep")
        assert pbexp("plot", "sweep").out.split() == [f"sweep/figure{number}.png" for number in (1, 3, 4)]
        assert "means of runs.csv" not in pbexp("verify", "sweep").out
        assert (
            "2 of 3 runs are already computed"
            in pbexp("sweep", "--config", "config.toml", "--runs", 3, "--no-plot").err
        )
        assert before < lines("sweep")

    @pytest.mark.slow
    def test_the_unfinished_folder_is_continued(self, pbexp):
        assert "1 of 2 runs" in pbexp("sweep", "--config", "config.toml", "--out", "unfinished", "--no-plot").err
        pd.testing.assert_frame_equal(
            *(pd.read_csv(f"{name}/runs.csv").query("method != 'cv'") for name in ("sweep", "unfinished"))
        )

    def test_the_truth_file_scores_its_data_as_the_sweep_did(self, pbexp):
        stored = pd.read_csv("sweep/runs.csv").query("run == 0 and method == 'quantile' and level == 0.9")
        answer = pbexp("quantile", "data.csv", "--truth", "truth.json", "--format", "json").json
        assert answer["relative_revenue"] == pytest.approx(stored["relative_revenue"].item())

    def test_a_newer_format_is_refused(self, pbexp):
        manifest = Path("sweep/manifest.json")
        manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format": 2}))
        for command in (["plot", "sweep"], ["verify", "sweep"], ["sweep", "--config", "config.toml"]):
            assert "has format 2" in pbexp(*command).refusal
