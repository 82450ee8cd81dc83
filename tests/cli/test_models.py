"""`--model`, and the other options that the methods have on a file."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pbexp as library

MINE = "from sklearn.tree import DecisionTreeRegressor\nsmall = DecisionTreeRegressor(max_depth=2)\n"


def column(answer, key):
    return [item[key] for item in answer["items"]]


@pytest.fixture(autouse=True)
def generated(pbexp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pbexp("generate", "--m", 2, "--n", 80, "--delta", 0.25, "-o", "data.csv")
    Path("mine.py").write_text(MINE)


@pytest.mark.parametrize("command", ["quantile", "bootstrap --resamples 3", "cv", "bagging --resamples 3"])
def test_a_model_from_a_file_is_used_and_said_to_be_local(pbexp, command):
    tree, line = (
        pbexp(*command.split(), "data.csv", "--model", model, "--format", "json").json
        for model in ("mine.py:small", "linear")
    )
    assert tree["optimality"] == "local"
    assert column(tree, "units") != column(line, "units")


def test_the_models_file_is_never_overwritten(pbexp):
    assert pbexp("quantile", "data.csv", "--model", "mine.py:small", "-o", "mine.py").refusal
    assert Path("mine.py").read_text() == MINE


def test_lightgbm_prints_nothing_into_the_answer(pbexp):
    pytest.importorskip("lightgbm")
    Path("light.py").write_text("import lightgbm\nsmall = lightgbm.LGBMRegressor(n_estimators=3)\n")
    assert pbexp("quantile", "data.csv", "--model", "light.py:small", "--format", "json").json["items"]


def test_a_control_is_allowed_for_around_a_tree(pbexp):
    rng = np.random.default_rng(3)
    sunny = rng.integers(0, 2, 300)
    price = 2 + 0.5 * sunny + rng.uniform(0, 1, 300)
    frame = pd.DataFrame({"price_ice": price, "units_ice": 60 - 10 * price + 30 * sunny, "sunny": sunny})
    frame.to_csv("ice.csv", index=False)
    answer = pbexp("quantile", "ice.csv", "--model", "tree", "--control", "sunny", "--format", "json").json
    assert column(answer, "elasticity") == pytest.approx([-10 * price.mean() / frame["units_ice"].mean()], rel=0.2)


@pytest.mark.parametrize(("options", "method"), [("cv --judge bagged", "cv-bagged"), ("robust --tune", "robust-tuned")])
def test_a_variant_is_an_option_of_its_command(pbexp, options, method):
    answer = pbexp(*options.split(), "data.csv", "--format", "json").json
    assert answer["method"] == method
    assert column(answer, "price") == library.estimate_bounds("data.csv", method).prices.tolist()


@pytest.mark.slow
@pytest.mark.parametrize(("m", "gamma", "level"), [(3, ["--gamma", 0.45], 0.15), (10, [], 0.2)])
def test_cv_as_published_gives_the_sweeps_row(pbexp, m, gamma, level):
    setting = ["--m", m, "--n", 120, "--delta", 0.5]
    pbexp("sweep", *setting, "--method", "cv", "--runs", 2, "--jobs", 1, "--out", "study")
    pbexp("generate", *setting, "--run", 1, "-o", "data.csv", "--truth", "truth.json")
    answer = pbexp("cv", "data.csv", "--as-published", *gamma, "--truth", "truth.json", "--format", "json").json
    row = pd.read_csv("study/runs.csv").set_index(["run", "level"]).loc[1, level]
    assert answer["relative_revenue"] == pytest.approx(row["relative_revenue"], rel=1e-10)
    assert np.subtract(column(answer, "upper"), column(answer, "lower")).mean() == pytest.approx(
        row["width"], rel=1e-10
    )
    assert "--penalty" in pbexp("cv", "data.csv", "--as-published", "--penalty", 3).refusal


def test_cv_names_the_items_whose_bounds_are_a_point(pbexp):
    answer = pbexp("cv", "data.csv", "--gamma", 0, "--format", "json").json
    (finding,) = [each for each in answer["findings"] if each["code"] == "point_bounds"]
    assert sorted(finding["items"]) == sorted(column(answer, "item"))
    pbexp("generate", "--m", 3, "--n", 50, "--delta", 0, "-o", "exact.csv")
    wide = pbexp("cv", "exact.csv", "--as-published", "--gamma", 3, "--format", "json").json
    assert "point_bounds" not in [each["code"] for each in wide["findings"]]
