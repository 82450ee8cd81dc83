from pathlib import Path

import matplotlib.style
import pandas as pd
import pytest

from pbexp.bounds.table import METHODS
from pbexp.experiment.results import Results
from pbexp.render.figures import figures
from pbexp.render.figures.style import STYLE, look

pytestmark = pytest.mark.usefixtures("in_tmp")


@pytest.fixture
def swept(pbexp):
    def run(*arguments, out="out"):
        base = ["--m", 2, "--delta", 0.5, "--runs", 2, "--jobs", 1, "--no-plot", "--no-timing", "--out", out]
        assert pbexp("sweep", *base, *arguments).status == 0

    return run


def test_the_points_and_bars_are_the_summarys(swept):
    swept("--n", 300, "--method", "quantile")
    ((name, figure),) = figures(Results.read(Path("out")))
    summary = pd.read_csv("out/summary.csv")
    line, _, (_, bars) = figure.axes[0].containers[0]
    assert name == "figure1"
    assert list(line.get_xdata()) == pytest.approx(summary["width"].tolist())
    assert [(top[1] - bottom[1]) / 2 for bottom, top in bars.get_segments()] == pytest.approx(
        summary["relative_revenue_se"].tolist()
    )


@pytest.mark.slow
def test_all_figures_are_drawn_with_nothing_overlapping_or_cut_off(swept):
    methods = [word for name in METHODS for word in ("--method", name)]
    swept("--n", 50, "--n", 60, "--n", 1000, "--timing", *methods)
    swept("--n", 50, "--market", "sparse", *methods, out="out/markets/sparse")
    with matplotlib.style.context(STYLE):
        drawn = dict(figures(Results.read(Path("out"))))
        assert set(drawn) == {"figure1-n60", *(f"figure{number}" for number in range(1, 7))}
        for name, figure in drawn.items():
            figure.draw_without_rendering()
            boxes = [each.get_tightbbox() for each in (*figure.axes, *figure.legends, *figure.texts)]
            assert all(box.count_overlaps(boxes) == 1 for box in boxes), name
            assert all(figure.bbox.padded(1).count_contains(box.corners()) == 4 for box in boxes), name


def test_no_two_methods_share_a_marker():
    assert len({look(name)["marker"] for name in METHODS}) == len(METHODS)


def test_the_summary_alone_is_enough_and_its_text_stays_text(pbexp, swept):
    swept("--n", 50, "--method", "fixed")
    Path("alone").mkdir()
    Path("alone/summary.csv").write_text(Path("out/summary.csv").read_text().replace("fixed", r"$\oops$"))
    assert pbexp("plot", "alone", "--format", "svg").out == "alone/figure5.svg\n"
    assert r"$\oops$" in Path("alone/figure5.svg").read_text()
    Path("alone/summary.csv").write_text("m;n\n")
    assert "not as `pbexp sweep` wrote it" in pbexp("plot", "alone").refusal
