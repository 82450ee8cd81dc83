"""A researcher's own method, market and model in a sweep."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pbexp as package
from pbexp import InputError, PbexpError, generate, maximise_revenue

pytestmark = pytest.mark.usefixtures("in_tmp")

MINE = """\
import numpy as np

def stripe(history, level, p_min, p_max, rng):
    usual = history.prices.mean(axis=0)
    return usual - level, usual + level

stripe.levels = (0.03, 2)

def decay(m, rng):
    top = rng.uniform(2, 4, m)
    return lambda prices: top * np.exp(-1.4 * prices)

class Plane:
    def fit(self, prices, units):
        self.weights = np.linalg.lstsq(np.c_[np.ones(len(prices)), prices], units, rcond=None)[0]
        return self

    def predict(self, prices):
        return self.weights[0] + prices @ self.weights[1:]

plane = Plane()

drawn = np.random.default_rng(3)

def sloppy(history, level, p_min, p_max, rng):
    history.prices[:], p_max[:] = 1.0, 0.9
    lower = p_min + 0.1 * (np.random.uniform() + drawn.uniform() + rng.uniform())
    return lower, p_max

sloppy.levels = (1, 2)
"""
SMALL = {"m": 2, "n": 40, "delta": 0.2, "runs": 3, "jobs": 1}
EVERYTHING = ["--method", "mine.py:stripe", "--market", "mine.py:decay", "--model", "mine.py:plane"]


@pytest.fixture
def swept(pbexp):
    Path("mine.py").write_text(MINE)

    def run(*arguments, out="out", **changes):
        flags = [word for name, value in (SMALL | changes).items() for word in (f"--{name}", value)]
        return pbexp("sweep", *flags, "--no-plot", "--no-timing", "--out", out, *arguments)

    return run


def runs_in(folder):
    return pd.read_csv(f"{folder}/runs.csv")


def test_a_method_is_scored_as_one_would_by_hand(swept):
    assert swept("--method", "mine.py:stripe").status == 0
    history, truth = generate(2, 40, 0.2, run=1)
    weights = np.linalg.lstsq(np.c_[np.ones(40), history.prices], history.units, rcond=None)[0]
    usual = history.prices.mean(axis=0)
    prices = maximise_revenue(weights[0], weights[1:].T, usual - 0.03, usual + 0.03).prices
    narrow, wide = runs_in("out").query("run == 1").to_dict("records")
    assert (narrow["method"], narrow["width"], wide["width"]) == ("stripe", pytest.approx(0.06), pytest.approx(0.6))
    assert narrow["relative_revenue"] == pytest.approx(truth.relative_revenue(prices, truth.p_min, truth.p_max))


def test_a_methods_own_prices_are_the_ones_charged(monkeypatch, in_tmp):
    monkeypatch.setattr("tempfile.tempdir", str(in_tmp))

    def oracle(history, level, p_min, p_max, rng):
        return p_min, p_max, np.full(history.m, 1 / 1.6)

    def market(m, rng):
        return lambda prices: np.exp(-1.6 * prices)

    runs = package.sweep(**SMALL, method=oracle, market=market, levels={"oracle": [0]})
    assert runs["relative_revenue"].tolist() == pytest.approx([1, 1, 1])
    assert list(Path().iterdir()) == []


@pytest.mark.slow
def test_objects_give_the_rows_that_their_file_gives(swept):
    assert swept(*EVERYTHING, "--method", "quantile", "--seed", 8).status == 0
    cell = {"__name__": "__main__"}
    exec(MINE, cell)
    objects = {"method": ["quantile", cell["stripe"]], "market": cell["decay"], "model": cell["plane"]}
    pd.testing.assert_frame_equal(package.sweep(**SMALL, **objects, seed=8), runs_in("out"))


@pytest.mark.slow
def test_workers_give_the_same_rows_even_for_a_method_with_state(swept):
    for jobs in (1, 2):
        assert swept(*EVERYTHING, "--method", "mine.py:sloppy", jobs=jobs, runs=6, out=jobs).status == 0
    for name in ("runs.csv", "baselines.csv"):
        assert Path("1", name).read_bytes() == Path("2", name).read_bytes()


@pytest.mark.slow
def test_a_method_that_overwrites_and_draws_from_anywhere_changes_no_other_row(swept):
    np.random.seed(5)
    swept("--method", "mine.py:sloppy", "--method", "mine.py:stripe", "--method", "bootstrap", out="all")
    assert np.random.uniform() == np.random.RandomState(5).uniform()
    swept("--method", "mine.py:stripe", "--method", "bootstrap", out="others")
    swept("--method", "mine.py:sloppy", out="alone")
    parts = [set(Path(folder, "runs.csv").read_text().splitlines()) for folder in ("all", "others", "alone")]
    assert parts[0] == parts[1] | parts[2]
    assert runs_in("alone").groupby("run")["width"].nunique().tolist() == [1, 1, 1]
    assert runs_in("alone")["width"].nunique() == 3


def test_a_config_finds_the_file_beside_it_and_sets_the_levels(swept):
    Path("study").mkdir()
    shutil.move("mine.py", "study")
    Path("study/a.toml").write_text('method = "mine.py:stripe"\nmarket = "mine.py:decay"\nlevels.stripe = [0.07]')
    assert swept("--config", "study/a.toml").status == 0
    assert set(runs_in("out")["level"]) == {0.07}
    assert swept("--config", "study/a.toml", "--method", "quantile", out="other").status == 0


@pytest.mark.slow
def test_more_runs_are_added_unless_the_code_has_changed(swept):
    swept(*EVERYTHING, runs=2)
    recorded = json.loads(Path("out/manifest.json").read_text())["settings"]["code"]
    assert list(recorded.values()) == [hashlib.sha256(MINE.encode()).hexdigest()] * 3
    assert "2 of 3 runs are already computed" in swept(*EVERYTHING).err
    swept(*EVERYTHING, out="direct")
    for name in ("runs.csv", "baselines.csv"):
        assert Path("out", name).read_bytes() == Path("direct", name).read_bytes()
    Path("mine.py").write_text(MINE.replace("1.4", "1.5"))
    assert "mine.py:stripe has changed" in swept(*EVERYTHING, runs=4).refusal
    assert len(runs_in("out")) == 6


def test_a_function_that_has_changed_is_refused_too():
    def band(margin):
        return lambda history, level, p_min, p_max, rng: (p_min + margin, p_max)

    options = SMALL | {"out": Path("out"), "levels": {"lambda": np.array([1.0])}, "m": np.arange(2, 3)}
    package.sweep(**options, method=band(0.1))
    assert len(package.sweep(**options | {"runs": 4}, method=band(0.1))) == 4
    with pytest.raises(InputError, match="has changed"):
        package.sweep(**options | {"runs": 5}, method=band(0.2))


@pytest.mark.slow
def test_reading_a_folder_runs_no_code(pbexp, swept):
    swept(*EVERYTHING, out="own")
    swept("--method", "mine.py:stripe", out="paper")
    Path("mine.py").write_text("open('was run', 'w')")
    for folder in ("own", "paper"):
        assert pbexp("compare", folder, "--against", "stripe").status == 0
        assert "Nothing could be checked" in pbexp("verify", folder).err
    assert pbexp("plot", "own", "--format", "svg").status == 0
    assert not Path("was run").exists()


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", "line 3) raised ZeroDivisionError"),
        ("raise SystemExit", "line 3) raised SystemExit"),
        ("return p_min, p_max[:1]", "line 2) returned the wrong shape"),
        ("return p_min", "line 2) returned the wrong shape"),
        ("return None", "line 2) returned None"),
        ("return p_min, p_max * [1, float('nan')]", "line 2) returned NaN among the upper bounds for item 2"),
        ("return p_max, p_min", "line 2) returned crossed bounds"),
        ("return p_min, p_max, p_max + 0.01", "line 2) returned a price outside"),
    ],
)
@pytest.mark.slow
def test_a_faulty_method_is_named_and_can_be_corrected_in_place(swept, body, message):
    source = "\ndef bad(history, level, p_min, p_max, rng):\n    {}\nbad.levels = [1]"
    Path("bad.py").write_text(source.format(body))
    failed = swept("--method", "bad.py:bad")
    assert (failed.status, f"The method bad (bad.py, {message}" in failed.err) == (1, True), failed.err
    Path("bad.py").write_text(source.format("return p_min, p_max"))
    assert swept("--method", "bad.py:bad").status == 0


def test_a_model_that_fails_is_named(swept):
    Path("mine.py").write_text(MINE.replace("self.weights[0] +", "self.wheights[0] +"))
    assert "The model plane (mine.py, line 19) raised AttributeError" in swept(*EVERYTHING).err


def test_the_runs_that_finished_are_kept_even_without_a_folder(monkeypatch, in_tmp):
    def fussy(history, level, p_min, p_max, rng):
        assert history.prices[0, 0] != unlucky or Path("mended").exists()
        return p_min, p_max

    unlucky = generate(2, 40, 0.2, run=1)[0].prices[0, 0]
    options = SMALL | {"method": fussy, "levels": {"fussy": [1]}}
    monkeypatch.setattr("tempfile.tempdir", str(in_tmp))
    with pytest.raises(PbexpError, match=r"1 run failed.*run 1: The method fussy") as failure:
        package.sweep(**options)
    (options["out"],) = in_tmp.iterdir()
    assert str(options["out"]) in failure.value.__notes__[0]
    with pytest.raises(InputError, match="other settings"):
        package.sweep(**options | {"seed": 1})
    Path("mended").touch()
    assert len(package.sweep(**options)) == 3


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        ("def cv(*_): ...\ncv.levels = [1]", ["--method", "bad.py:cv"], "has the name of another method"),
        ("def stripe(*_): ...", ["--method", "bad.py:stripe", "--method", "mine.py:stripe"], "name of another"),
        ("def bare(*_): ...", ["--method", "bad.py:bare"], "line 1) has no levels"),
        ("def odd(*_): ...\nodd.levels = 'abc'", ["--method", "bad.py:odd"], "not a list of numbers"),
        ("three = 3", ["--method", "bad.py:three"], "is no function"),
        ("", ["--method", "mine.py:stripe", "--market", "shop-plain"], "Shops take only"),
        ("", ["--model", "treee"], "Did you mean 'tree'"),
        ("", ["--folds", 1], "folds must be"),
        ("", ["--folds", 20], "too few periods for cv"),
        ("", ["--resamples", 1], "resamples must be"),
    ],
)
def test_what_cannot_be_swept_is_refused_at_once(swept, text, arguments, message):
    Path("bad.py").write_text(text)
    assert message in swept(*arguments).refusal
    assert not Path("out").exists()


def test_folds_and_resamples_reach_their_methods():
    def widths(**options):
        runs = package.sweep(**SMALL, levels={"cv": [0.3], "bootstrap": [0.9], "quantile": [0.9]}, **options)
        return runs.groupby("method")["width"].mean()

    usual = widths()
    assert list(usual.index[widths(folds=3) != usual]) == ["cv"]
    assert list(usual.index[widths(resamples=7) != usual]) == ["bootstrap"]
    with pytest.raises(TypeError, match="Did you mean 'folds'"):
        widths(fold=3)
