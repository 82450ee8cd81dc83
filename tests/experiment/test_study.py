"""The study of models: its checks and its figure, on the committed runs."""

import shutil
from pathlib import Path

import matplotlib.style
import pandas as pd
import pytest

from pbexp.experiment.results import Results
from pbexp.render.figures import figures
from pbexp.render.figures.style import STYLE, look

RESULTS = Path(__file__).parents[2] / "results"


@pytest.fixture
def study(tmp_path):
    return Path(shutil.copytree(RESULTS / "models", tmp_path / "models"))


@pytest.mark.slow
def test_the_committed_runs_give_the_committed_checks(pbexp):
    report = pbexp("verify", RESULTS / "models")
    assert (report.status, report.out) == (0, (RESULTS / "models" / "checks.txt").read_text())
    assert "make models" not in report.out


@pytest.mark.slow
def test_every_check_can_fail(pbexp, study):
    for path in study.rglob("runs.csv"):
        runs = pd.read_csv(path)
        runs["relative_revenue"] += runs["method"].map({"cv": 0.2}).fillna(-0.2)
        runs.to_csv(path, index=False)
    assert "Checks: 0 ok" in pbexp("verify", study).out


@pytest.mark.slow
def test_the_figure_has_each_mean_and_nothing_overlapping_or_cut_off():
    results = Results.read(RESULTS / "models")
    with matplotlib.style.context(STYLE):
        ((_, figure),) = figures(results, [8])
        figure.draw_without_rendering()
    boxes = [each.get_tightbbox() for each in (*figure.axes, *figure.legends, *figure.texts)]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert all(figure.bbox.padded(1).count_contains(box.corners()) == 4 for box in boxes)
    drawn = [float(bars[0].get_xdata()[0]) for axes in figure.axes for bars in axes.containers]
    means = pd.concat(each.summary for each in (results, *results.parts().values()))["relative_revenue"]
    assert sorted(drawn) == pytest.approx(sorted(means))


@pytest.mark.slow
def test_the_committed_results_of_the_paper_have_data_for_figures_3_and_4():
    names = [name for name, _ in figures(Results.read(RESULTS / "paper"), [3, 4])]
    assert names == ["figure3", "figure4"]


def test_own_methods_look_unlike_each_other_and_the_built_in_ones():
    looks = [look(name, ["one", "_two"]) | {"label": ""} for name in ("one", "_two", "quantile", "bootstrap")]
    assert all(looks.count(each) == 1 for each in looks)
