import io
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pbexp import generate, sweep
from pbexp.experiment.comparison import holm, paired_test


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    levels = {"quantile": [0.7, 0.9], "fixed": [0.1, 0.6]}
    sweep(m=3, n=40, delta=[0.1, 0.6], runs=12, method=list(levels), levels=levels, seed=3, jobs=1, out=folder)
    return folder


@pytest.fixture
def study(made, in_tmp):
    return Path(shutil.copytree(made, "study"))


def table_of(pbexp, *arguments):
    finished = pbexp("compare", *arguments, "--format", "csv")
    assert finished.status == 0, finished.err
    return pd.read_csv(io.StringIO(finished.out)).set_index(["delta", "method"])


def test_a_difference_is_scipys_paired_t_test(pbexp, study):
    levels = ["--level", "quantile=0.7", "--level", "fixed=0.1"]
    table = table_of(pbexp, study, "--against", "quantile", *levels, "--confidence", 0.8)
    runs = pd.read_csv(study / "runs.csv").query("delta == 0.6").groupby("level")["relative_revenue"]
    expected, row = stats.ttest_rel(runs.get_group(0.1), runs.get_group(0.7)), table.loc[0.6, "fixed"]
    assert [row["lower"], row["upper"], row["p"]] == pytest.approx(
        [*expected.confidence_interval(0.8), expected.pvalue]
    )
    tested = table.dropna(subset="p")
    assert len(tested) == 6
    assert tested["p_holm"].tolist() == pytest.approx(holm(tested["p"].to_numpy()).tolist())


def test_holms_correction_on_a_worked_example():
    assert holm(np.array([0.04, 0.01, 0.6, 0.03, 0.7])).tolist() == pytest.approx([0.12, 0.05, 1, 0.12, 1])


def test_differences_without_spread():
    assert paired_test(np.array([1e-12, 2e-12, 1e-12]), 0.95) == [0, 0, 0, 1]
    assert paired_test(np.array([0.5, 0.5]), 0.95) == [0.5, 0.5, 0.5, 0]


def test_the_baselines_are_the_whole_range_and_the_average_prices(pbexp, study):
    table = table_of(pbexp, study, "--against", "no-bounds", "--level", "fixed=0.6")
    assert table.loc[(0.6, "fixed"), ["difference", "p_holm"]].tolist() == [0, 1]
    runs = [generate(3, 40, 0.6, run=run, seed=3) for run in range(12)]
    usual = [truth.revenue(history.prices.mean(axis=0)) / truth.optimum.value for history, truth in runs]
    assert table.loc[(0.6, "usual-prices"), "relative_revenue"] == pytest.approx(np.mean(usual))


@pytest.mark.slow
def test_stored_baselines_are_those_of_the_sweeps_model(pbexp, in_tmp):
    options = {"method": "quantile", "levels": {"quantile": [0.9]}, "m": 2, "n": 60, "delta": 0.2, "runs": 3, "jobs": 1}
    for model in ("linear", "ridge"):
        sweep(**options, market="curved", model=model, out=model)
    linear, ridge = (table_of(pbexp, model)["relative_revenue"][0.2] for model in ("linear", "ridge"))
    assert linear["usual-prices"] == ridge["usual-prices"]
    assert linear["no-bounds"] != ridge["no-bounds"]
    Path("ridge/baselines.csv").unlink()
    assert "baselines.csv" in pbexp("compare", "ridge").refusal


@pytest.mark.parametrize("form", ["table", "csv", "markdown", "latex"])
@pytest.mark.slow
def test_a_level_picked_on_the_same_runs_is_said_to_flatter(pbexp, study, form):
    picked = pbexp("compare", study, "--format", form)
    chosen = pbexp("compare", study, "--format", form, "--level", "quantile=0.9", "--level", "fixed=0.1")
    assert ["flatters" in each.out + each.err for each in (picked, chosen)] == [True, False]


def test_each_method_is_at_its_best_level(pbexp, study):
    best = pd.read_csv(study / "summary.csv").groupby(["delta", "method"])["relative_revenue"].max()
    assert table_of(pbexp, study)["relative_revenue"][best.index].tolist() == pytest.approx(best.tolist())


def test_a_name_stays_text_in_every_format(pbexp, study):
    runs = study / "runs.csv"
    runs.write_text(runs.read_text().replace("fixed", "=a_b|\\input{c}%").replace("quantile", "null"))
    for suffix, expected in {
        "tex": r"=a\_b\textbar{}\textbackslash{}input\{c\}\% &",
        "md": r"| =a\_b\|\\input{c}% |",
        "csv": ",'=a_b",
    }.items():
        assert pbexp("compare", study, "--against", "null", "-o", f"table.{suffix}").status == 0
        assert expected in Path(f"table.{suffix}").read_text()


def test_a_folder_of_the_first_release_is_compared(pbexp):
    folder = Path(__file__).parents[1] / "fixtures" / "format1" / "sweep"
    assert {"no-bounds", "usual-prices"} < set(table_of(pbexp, folder, "--against", "cv").reset_index()["method"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--against", "quantil"], "Did you mean 'quantile'"),
        (["--level", "quantile=0.8"], "Its levels are 0.7, 0.9"),
        (["--level", "0.8"], "such as --level cv=0.2"),
        (["--level", "no-bounds=1"], "Choose from"),
        (["--confidence", 95], "between 0 and 1"),
        (["-o", "study/runs.csv"], "would be overwritten"),
    ],
)
def test_a_wrong_call_is_refused(pbexp, study, arguments, message):
    assert message in pbexp("compare", study, *arguments).refusal


def test_runs_that_cannot_be_paired_are_refused(pbexp, study):
    lines = (study / "runs.csv").read_text().splitlines(keepends=True)
    (study / "runs.csv").write_text("".join(lines[:-4]))
    assert "each run once" in pbexp("compare", study).refusal
    (study / "runs.csv").unlink()
    assert "Run the sweep again" in pbexp("compare", study).refusal
    sweep(m=2, n=30, delta=0.2, runs=1, method="quantile", out="one")
    assert "One run gives no interval" in pbexp("compare", "one").refusal
