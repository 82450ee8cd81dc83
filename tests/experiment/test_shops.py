import shutil
from pathlib import Path

import matplotlib.style
import numpy as np
import pandas as pd
import pytest
from matplotlib.markers import CARETLEFT

from pbexp import InputError, generate
from pbexp.cli.samples import MARKET_HELP
from pbexp.experiment import checks
from pbexp.experiment.results import Results
from pbexp.experiment.settings import Settings
from pbexp.experiment.shop_measures import pooled, summarise
from pbexp.markets.shops import ALL_KINDS, KINDS, LASTING, MISHAPS
from pbexp.markets.synthetic import Scenario
from pbexp.render.figures import figures, shops
from pbexp.render.figures.style import STYLE

pytestmark = pytest.mark.usefixtures("in_tmp")
TABLES = ("runs.csv", "items.csv", "summary.csv")


def in_full(path):
    return pd.read_csv(path).query("world == 'full'")


@pytest.fixture
def small(pbexp):
    def run(market, *methods, out="out", runs=2):
        size = ["--m", 3, "--n", 60, "--runs", runs, "--jobs", 1, "--no-plot", "--out", out]
        chosen = [word for name in methods for word in ("--method", name)]
        finished = pbexp("sweep", "--config", "shops", "--market", market, *size, *chosen)
        assert finished.status == 0, finished.err
        return in_full(f"{out}/runs.csv")

    return run


def invented_runs(count=10, **columns):
    """Advice that meets every target, unless `columns` say otherwise."""
    shops = pd.MultiIndex.from_product([LASTING, KINDS | MISHAPS, range(count)], names=["world", "kind", "run"])
    good = {"m": 6, "n": 104, "delta": 0.2, "safe": 1, "safe_gain": 0.04}
    good |= {"room": 0.06, "promised": 0, "worst_gain": 0.01}
    good |= {"method": "recommend", "level": 0.9, "width": 0.1, "coverage": 0.9, "attainable": 0.05, "gain": 0.04}
    good |= {"expected": 0.04, "expected_lower": -0.02, "expected_upper": 0.06, "supported": 1}
    return shops.to_frame(index=False).assign(**good | columns)


def where(condition, value, otherwise):
    return lambda runs: np.where(
        runs.eval(condition, local_dict={"KINDS": [*KINDS], "MISHAPS": [*MISHAPS]}), value, otherwise
    )


def verdicts(runs, market="shops-far"):
    found = checks.verify(Results(Path(), Settings(market=market), summarise(runs)))
    return {status: [each.subject for each in found if each.status == status] for status in {c.status for c in found}}


@pytest.mark.slow
def test_a_shops_row_depends_on_nothing_else_asked_for(small):
    everything = small("shops", "quantile", "bootstrap", runs=1, out="all")
    small("shop-rival", "bootstrap", runs=1)
    assert list(everything["kind"].unique()) == list(KINDS)
    assert Path("out/runs.csv").read_text().splitlines()[1] in Path("all/runs.csv").read_text().splitlines()


@pytest.mark.slow
def test_a_folder_is_extended_to_the_bytes_of_a_fresh_one(small):
    small("shop-chain", "shrinkage", runs=1)
    small("shop-chain", "shrinkage"), small("shop-chain", "shrinkage", out="fresh")
    assert all(Path("out", name).read_bytes() == Path("fresh", name).read_bytes() for name in TABLES)


@pytest.mark.slow
def test_a_run_scores_the_advice_that_a_user_gets_on_the_export(pbexp, small):
    runs, items = small("shop-rival", "quantile", "recommend", runs=1), in_full("out/items.csv")
    scenario = Settings(market="shop-rival", seed=Results.read(Path("out")).settings.seed).scenario(3, 60, 0.2, 0)
    truth = scenario.shop(scenario.stream()).truth
    pbexp("generate", "--market", "shop-rival", "--m", 3, "--n", 60, "--seed", scenario.seed, "-o", "shop.csv")
    limits = {"item": ["Item 1", "Item 2", "Item 3"], "min": truth.lower, "max": truth.upper}
    pd.DataFrame(limits).to_csv("limits.csv", index=False)
    answer = pbexp("quantile", "shop.csv", "--cost", "cost", "--limits", "limits.csv", "--format", "json").json
    assert items["price"][:3].tolist() == pytest.approx([item["price"] for item in answer["items"]])
    assert runs["gain"].tolist() == pytest.approx(truth.gain(items["price"].to_numpy().reshape(2, 3)))
    held = items["best"].between(items["lower"] - 1e-9, items["upper"] + 1e-9)
    assert runs["coverage"].tolist() == pytest.approx(held.groupby(items["method"]).mean().tolist())
    assert runs["expected_lower"].notna().tolist() == [False, True]


def test_a_method_that_refuses_a_late_launch_changes_no_price(pbexp):
    size = ["--n", 36, "--runs", 1, "--method", "cv", "--no-plot", "--out", "out"]
    assert pbexp("sweep", "--config", "shops", "--market", "shop-launches", *size).status == 0
    assert in_full("out/runs.csv")[["gain", "expected", "supported", "safe"]].to_numpy().tolist() == [[0, 0, 0, 0]]


@pytest.mark.slow
def test_recommend_is_also_a_method_on_the_papers_market(pbexp):
    size = ["--m", 2, "--n", 100, "--delta", 0.05, "--runs", 1, "--jobs", 1, "--no-plot", "--out", "out"]
    assert pbexp("sweep", "--method", "recommend", *size).status == 0
    assert pd.read_csv("out/runs.csv")["relative_revenue"].item() > 0.9


def test_the_measures_by_hand():
    gains = {"attainable": [0.1, 0.01, 0.04, 0.05], "gain": [0.09, -0.03, -0.01, 0.05], "supported": [1, 1, 0, 0]}
    row = summarise(invented_runs()[:4].assign(**gains, safe_gain=[0.09, -0.03, -0.002, 0.022])).iloc[0]
    measures = row[["won", "won_if_supported", "won_if_safe", "supported_loss", "bias", "gain_coverage"]]
    assert measures.tolist() == pytest.approx([0.5, 0.3, 0.4, 0.5, 0.015, 0.5])


def test_the_same_shops_in_three_worlds_are_no_more_evidence_than_in_one():
    runs = invented_runs(5, gain=lambda runs: runs["run"] / 100)
    one, three = (pooled(summarise(each), ["method"]).iloc[0] for each in (runs.query("world == 'full'"), runs))
    assert three[["runs", "won", "won_se"]].tolist() == pytest.approx(one[["runs", "won", "won_se"]].tolist())


@pytest.mark.slow
def test_pooled_shares_are_ratios_of_means_with_the_spread_that_they_claim():
    rng, found = np.random.default_rng(0), []
    for _ in range(40):
        runs = invented_runs(20)[:30].assign(attainable=rng.exponential([0.1] * 20 + [0.01] * 10))
        runs["gain"] = runs["attainable"] - rng.exponential(0.02, 30)
        found.append(pooled(summarise(runs), ["method"]).iloc[0])
        assert found[-1]["won"] == pytest.approx(runs["gain"].sum() / runs["attainable"].sum())
    table = pd.DataFrame(found)
    assert table["won_se"].mean() == pytest.approx(table["won"].std(), rel=0.3)


@pytest.mark.parametrize(
    ("columns", "missed"),
    [
        ({"attainable": 0.06}, "without a mishap, recommend wins at least 75%"),
        ({"worst_gain": where("run < 2", -0.001, 0.01)}, "keeps the promise"),
        ({"room": 0.04}, "5% of the price wide"),
        ({"safe_gain": 0.02}, "by the list to act on"),
        ({"expected_upper": where("kind in @KINDS", 0.03, 0.06)}, "without a mishap, recommend has a 90% interval"),
        ({"expected_upper": where("kind in @MISHAPS", 0.03, 0.06)}, "with a mishap, recommend has a 90% interval"),
        ({"gain": where("run == 0 and kind in @KINDS", -0.001, 0.045)}, "without a mishap, recommend supports a loss"),
        ({"safe_gain": where("run < 3 and kind == 'boom'", -0.001, 0.04)}, "with a mishap, recommend supports a loss"),
        ({"gain": where("run < 2 and kind == 'plain'", -0.001, 0.04)}, "plain, recommend supports a loss"),
        ({"gain": where("kind == 'lost-rows'", 0.02, 0.04)}, "lost-rows, recommend wins at least 50%"),
        ({"gain": where("world == 'least' and kind in @KINDS", 0.02, 0.05)}, "in the world 'least'"),
    ],
)
@pytest.mark.slow
def test_each_target_can_be_missed_alone(columns, missed):
    (subject,) = verdicts(invented_runs(**columns))["FAILED"]
    assert missed in subject


@pytest.mark.slow
def test_the_targets_pass_only_on_enough_shops_of_every_kind_and_world():
    counts = {status: len(found) for status, found in verdicts(invented_runs(10)).items()}
    assert counts == {"ok": 8 + len(KINDS | MISHAPS) + len(KINDS) - 1 + len(LASTING)}
    assert verdicts(invented_runs(10).query("kind != 'slow'"))["not checked"] == ["the targets without a mishap"]
    assert len(verdicts(invented_runs(10).query("world == 'full'"))["not checked"]) == 2
    assert set(verdicts(invented_runs(9))) == set(verdicts(invented_runs(10, method="cv"))) == {"not checked"}


@pytest.mark.slow
def test_shares_won_are_required_only_where_prices_are_far_from_the_best():
    assert set(verdicts(invented_runs(attainable=0.1), "shops")) == {"ok"}
    assert len(verdicts(invented_runs(expected_upper=0.03), "shops")["FAILED"]) == 2


@pytest.mark.slow
def test_a_far_shop_has_more_to_win():
    def attainable(market):
        scenarios = [Scenario(3, 20, 0.2, run, 1, market=market).by_kind()["plain"] for run in range(12)]
        return np.mean([(truth := each.shop(each.stream()).truth).gain(truth.best) for each in scenarios])

    assert attainable("shops-far") > 1.3 * attainable("shops")


@pytest.mark.slow
def test_figure_7_shows_the_summary_with_nothing_overlapping_or_cut_off():
    runs = pd.concat([invented_runs(2, method="cv", gain=-0.2), invented_runs(2), invented_runs(2, level=0.5, gain=0)])
    with matplotlib.style.context(STYLE):
        figure = shops.draw(summarise(runs))
        figure.draw_without_rendering()
    boxes = [each.get_tightbbox() for each in (*figure.axes, *figure.legends, *figure.texts)]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert all(figure.bbox.padded(1).count_contains(box.corners()) == 4 for box in boxes)
    won, rows = figure.axes[0], 2 + len(LASTING) + len(KINDS | MISHAPS)
    assert list(won.containers[1][0].get_xdata()) == pytest.approx([0.8] * rows)
    assert sum(len(line.get_xdata()) for line in won.lines if line.get_marker() == CARETLEFT) == rows


@pytest.mark.parametrize("kind", ["sell-outs", "chain", "rival"])
def test_the_export_holds_all_that_the_sales_do(pbexp, kind):
    pbexp("generate", "--market", f"shop-{kind}", "--n", 20, "-o", "shop.csv")
    scenario, table = Scenario(6, 20, 0.2, market=f"shop-{kind}"), pd.read_csv("shop.csv")
    sales = scenario.shop(scenario.stream()).sales
    numbers = {"price": sales.price, "units": sales.units, "cost": sales.cost, "stock": sales.stock}
    numbers |= {name: control.values for name, control in sales.controls.items()}
    assert all(np.array_equal(table.get(name), values) for name, values in numbers.items())
    assert not table.filter(["date", "store", "item"]).duplicated().any()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--market", "shops"], "Name one"),
        (["--market", "seasonal"], "Did you mean 'shop-seasonal'"),
        (["--market", "shop-plain", "--truth", "truth.json"], "Leave out --truth"),
        (["--market", "shop-plain", "--noise", "shared"], "Leave out --noise"),
        (["--market", "shop-plain", "--delta", 20], "delta must be"),
        (["--market", "shop-plain", "--n", 5], "in weeks"),
    ],
)
def test_what_a_shop_cannot_be_is_refused(pbexp, arguments, message):
    assert message in pbexp("generate", *arguments).refusal


def test_the_library_and_the_help_know_of_the_shops():
    with pytest.raises(InputError, match="pbexp generate --market shop-plain"):
        generate(3, 60, 0.2, market="shop-plain")
    assert [kind for kind in ALL_KINDS if kind not in MARKET_HELP] == []


class TestStoredFolder:
    """It was written when shops were added, and is never to be regenerated."""

    @pytest.fixture(autouse=True)
    def stored(self, in_tmp):
        shutil.copytree(Path(__file__).parents[1] / "fixtures" / "format1-shops", "stored")

    @pytest.mark.slow
    def test_it_is_drawn_and_extended(self, pbexp):
        before = Path("stored/runs.csv").read_text().splitlines()[1:]
        assert [name for name, _ in figures(Results.read(Path("stored")))] == ["figure7"]
        finished = pbexp("sweep", "--config", "stored/config.toml", "--out", "stored", "--runs", 2)
        assert "1 of 2 runs are already computed" in finished.err
        after = Path("stored/runs.csv").read_text().splitlines()[1:]
        assert after[: len(before)] == [f"{line},full,nan,nan,nan,nan,nan" for line in before]
        assert "FAILED" not in pbexp("verify", "stored").out

    @pytest.mark.slow
    def test_the_same_shops_are_drawn_again(self, pbexp):
        pbexp("sweep", "--config", "stored/config.toml", "--out", "fresh")
        then, now = pd.read_csv("stored/runs.csv").set_index("kind"), in_full("fresh/runs.csv").set_index("kind")
        columns = ["attainable", "width"]
        pd.testing.assert_frame_equal(then[columns], now.loc[then.index, columns], atol=1e-7)

    def test_an_edited_summary_is_noticed(self, pbexp):
        assert "FAILED" not in pbexp("verify", "stored").out
        pd.read_csv("stored/summary.csv").assign(won=1).to_csv("stored/summary.csv", index=False)
        assert "FAILED       summary.csv" in pbexp("verify", "stored").out
