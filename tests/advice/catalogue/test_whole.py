"""A catalogue from its table to its list. The limit for one model is lowered, so that the catalogue can be tiny."""

import base64
import hashlib
import re

import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp.advice.catalogue import size, task
from pbexp.analysis.outcome import Analysis
from pbexp.common.errors import InputError
from pbexp.render import foremost, terminal
from pbexp.render.answers import as_json
from pbexp.render.report import lists

WEEKS, ITEMS = 36, [f"{kind} {number}" for kind in ("tea", "jam") for number in range(4)] + ["old", "<b>flat</b>"]
COSTS = np.array([3.0] * 4 + [1.0] * 4 + [2, 2])  # at an elasticity of -3, tea is best at 4.50 and jam at 1.50


@pytest.fixture(scope="module", autouse=True)
def tiny_models():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(size, "MOST_ITEMS", 6)
        yield


@pytest.fixture(scope="module")
def table():
    """Tea is too cheap and jam too dear, and every store charges the same."""
    rng = np.random.default_rng(0)
    usual = np.array([3.6] * 4 + [2.0] * 4 + [3, 3])
    prices = usual * rng.choice([0.88, 1, 1.12], (WEEKS // 3, 1, 10)).repeat(3, axis=0)
    prices[-9:], prices[..., -1] = usual, 3
    units = rng.poisson(np.linspace(150, 60, 10) * (prices / usual) ** -3 * np.ones((2, 1)))
    week, store, item = np.indices(units.shape).reshape(3, -1)
    frame = pd.DataFrame(
        {"week": week + 1, "store": np.array(["north", "south"])[store], "item": np.array(ITEMS)[item]}
    )
    frame = frame.assign(price=prices[week, 0, item].round(2), units=units.ravel(), cost=COSTS[item])
    frame["category"] = np.where(item % 8 < 4, "hot", "sweet")
    return frame[(frame["item"] != "old") | (frame["week"] < 15)]


def recommend(table, **options):
    return pbexp.recommend(table, cost="cost", lasting="100%", jobs=1, **options)


@pytest.fixture(scope="module")
def advice(table):
    return recommend(table)


def true_gain(table, advice):
    frame = advice.to_frame().set_index("item")
    units = pd.Series(np.linspace(150, 60, 10), ITEMS)[frame.index]
    new = units * (frame["safe_price"] / frame["current_price"]) ** -3 * (frame["safe_price"] - frame["cost"])
    return new.sum() / (units * (frame["current_price"] - frame["cost"])).sum() - 1


def changes(advice):
    return dict(zip(advice.answer.items, (advice.safe_prices / advice.current_prices - 1).round(9), strict=True))


def test_one_list_one_gain_and_each_finding_once(table, advice):
    moves, codes = changes(advice), [each.code for each in advice.findings]
    assert set(moves) == set(ITEMS) - {"old"}
    assert all(moves[f"tea {n}"] > 0 > moves[f"jam {n}"] for n in range(4))
    assert moves["<b>flat</b>"] == 0
    assert advice.uplift.supported
    assert advice.uplift.lower < true_gain(table, advice) < 2 * advice.uplift.expected  # which errs low in far shops
    assert len(codes) == len(set(codes))
    assert {"by_category", "stores_added", "prices_kept", "items_ended"} <= set(codes)
    assert "other items" not in as_json({"": Analysis(advice.answer, advice)}, None)


def test_a_prediction_at_the_advice_agrees_with_it_and_only_touches_the_category(advice):
    assert advice.predict_total().set_index("measure").loc["profit", "change"] == pytest.approx(
        advice.uplift.expected, rel=0.02
    )
    moved = advice.predict({"tea 0": "+10%"}).set_index("item")["units_change"]
    assert moved["tea 0"] == pytest.approx(1.1**-3 - 1, abs=0.04)
    assert (moved[["jam 0", "jam 3"]] == 0).all()
    # An item that has only ever had one price borrows the elasticity of its kind.
    with pytest.warns(pbexp.PbexpWarning, match="a guess"):
        guessed = advice.predict({"<b>flat</b>": "+10%"})
    assert guessed.set_index("item")["units_change"].min() == pytest.approx(-0.25, abs=0.05)
    with pytest.raises(InputError, match="no longer sold: 'old'"):
        advice.predict(pd.DataFrame({"item": ["old"], "price": [3.0]}))


def test_the_report_lists_all_as_text_and_only_its_own_script_may_run(advice, tmp_path, monkeypatch):
    monkeypatch.setattr(lists, "LONGEST_PLAIN", 2)
    advice.report(path := tmp_path / "list.html")
    page = path.read_text()
    assert page.count('<td class="why">') == len(advice.answer.items)
    assert "<b>flat</b>" not in page
    (script,) = re.findall(r"<script>(.*?)</script>", page, re.DOTALL)
    assert f"script-src 'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'" in page


def test_the_terminal_shows_what_matters_most(advice, monkeypatch):
    monkeypatch.setattr(terminal, "ROWS_OF_A_CATALOGUE", 2)
    monkeypatch.setattr(foremost, "LONGEST_WHOLE", 2)
    frame, groups = advice.to_frame(), {"": Analysis(advice.answer, advice)}
    most = frame.assign(moved=frame["units"] * frame["price"] * frame["change"].abs()).nlargest(2, "moved")["item"]
    assert re.findall(r"^(?:tea|jam) \d", terminal.as_table(groups, None), re.MULTILINE) == most.tolist()
    assert len(re.findall(r"^(?:tea|jam) \d", terminal.as_table(groups, None, whole=True), re.MULTILINE)) == 8


@pytest.mark.slow
def test_rules_hold_across_blocks_and_for_items_without_a_model(table):
    advice = recommend(
        table, endings=".49,.99", hold=["tea 1"], rules="jam 0 >= 0.7 * tea 0", p_min={"<b>flat</b>": 3.2}
    )
    prices = dict(zip(advice.answer.items, advice.answer.prices, strict=True))
    assert prices.pop("tea 1") == 3.6
    assert {round(price % 1, 2) for price in prices.values()} <= {0.49, 0.99}
    assert prices["jam 0"] >= 0.7 * prices["tea 0"]
    assert prices["<b>flat</b>"] == 3.49
    with pytest.raises(InputError, match="p_max"):
        recommend(table, min_margin="50%", p_max=5)


@pytest.mark.slow
def test_few_changes_go_where_they_are_worth_most(table, advice):
    few = recommend(table, max_changes=2)
    assert [item[:3] for item, change in changes(few).items() if change] == ["tea", "tea"]  # which gain twice as much
    assert few.rules_cost.total == pytest.approx(advice.answer.value - few.answer.value, rel=0.02)
    with pytest.raises(InputError, match="move 3 prices"):
        recommend(table, max_changes=2, p_min={"tea 0": 3.7, "jam 0": 2.1, "<b>flat</b>": 3.2})


def test_only_the_top_is_priced_in_a_small_shop_too(table):
    moved = [item for item, change in changes(recommend(table[table["category"] == "hot"], top=2)).items() if change]
    assert moved == ["tea 0", "tea 1"]


@pytest.mark.slow
def test_each_zone_has_its_own_list_and_periods_can_be_left_out(table):
    limits = pd.DataFrame({"store": ["north"], "item": ["tea 0"], "max": [3.7]})
    zones = recommend(table, zone="store", limits=limits, exclude="4..6", top=3)
    north, south = (changes(zones[name]) for name in ("north", "south"))
    assert north["tea 0"] == pytest.approx(3.7 / 3.6 - 1) and south["tea 0"] > 0.05
    assert sum(map(bool, south.values())) == 3
    assert "Left out as asked: 4 to 6." in zones["north"].remarks


def test_a_block_that_fails_keeps_its_prices(table, monkeypatch):
    def model(block, real=task.Task.model):
        if "jam 0" in block.sales.items:
            raise np.linalg.LinAlgError("Singular matrix")
        return real(block)

    monkeypatch.setattr(task.Task, "model", model)
    advice = recommend(table)
    (failure,) = [each for each in advice.findings if each.code == "block_failed"]
    assert failure.items == tuple(f"jam {n}" for n in range(4))
    assert [item for item, change in changes(advice).items() if change] == [f"tea {n}" for n in range(4)]
    assert advice.safe.lower < true_gain(table, advice) < advice.safe.upper


def test_a_token_price_is_not_rounded_to_nothing(table):
    free = table[(table["item"] == "tea 0") & (table["week"] == WEEKS)].assign(item="bag", price=0.001, cost=0)
    advice = recommend(pd.concat([table, free]), top=1)
    assert advice.to_frame().set_index("item").loc["bag", ["current_price", "safe_price"]].tolist() == [0.001, 0.001]
