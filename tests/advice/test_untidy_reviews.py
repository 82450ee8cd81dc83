"""Mishaps after a change of prices move neither its review nor the advice that learns from it."""

import json
from io import StringIO

import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp.cli import run
from tests.advice.test_review import PAST, SINCE, codes, shop

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")]


def chain():
    table = shop(stores=10, changed=5, elasticity=-2)[0]
    regular = table.groupby(["store", "item"]).price.transform("first").clip(lower=table.cost * 2)
    return table.assign(promo=(table.price < 0.95 * regular) * 1, stock=50)


def spoilt(mishap):
    table = chain()
    tea, weeks = table.item == "tea", table.week.between(SINCE + 2, SINCE + 5)
    one, controls = tea & (table.week == SINCE + 2) & (table.store == 0), tea & weeks & (table.group == "control")
    offer = tea & weeks & (table.group == "dear") & (table.promo == 0)
    return {
        "price_left_out": table.assign(price=table.price.mask(one, table.price * 100)),
        "cost_left_out": table.assign(cost=table.cost.mask(one, table.cost * 100)),
        "sales_left_out": table.assign(units=table.units.mask(one, table.units * 25)),
        "outage": table.assign(units=table.units.mask(controls, 0)),
        "sold_out": table.assign(units=table.units.mask(controls, table.units // 2), stock=50 * ~controls),
        "unlike_offers": table.assign(
            price=table.price.mask(offer, 4.0),
            units=table.units.mask(offer, table.units * 3),
            promo=table.promo + offer,
        ),
        None: table[~controls],
    }[mishap]


@pytest.fixture(scope="module")
def clean():
    return pbexp.review(chain(), SINCE, cost="cost", arm="group").arms[0]


@pytest.mark.parametrize(
    "mishap", ["price_left_out", "cost_left_out", "sales_left_out", "outage", "sold_out", "unlike_offers", None]
)
def test_between_stores(clean, mishap):
    found = pbexp.review(spoilt(mishap), SINCE, cost="cost", arm="group")
    tea = next(each for each in found.arms[0].items if each.item == "tea")
    assert found.arms[0].profit.change == pytest.approx(clean.profit.change, abs=0.015)
    assert tea.units.change == pytest.approx(1.1**-2 - 1, abs=0.035)
    assert mishap is None or mishap.replace("cost", "price") in [each.code for each in found.findings]


@pytest.mark.parametrize("mishap", ["outage", "unlike_offers"])
def test_the_advice_learns_from_what_is_left(mishap):
    advice = pbexp.recommend(spoilt(mishap), cost="cost", arm="group", since=SINCE)
    assert advice.answer.elasticities[advice.answer.items.index("tea")] == pytest.approx(-2, abs=0.4)
    assert {mishap, "current_before_change"} <= set(codes(advice))


def test_against_a_forecast_a_last_part_week_is_left_out():
    table = shop(elasticity=-2)[0]
    whole = pbexp.review(table, SINCE, cost="cost")
    part = pbexp.review(table.assign(units=table.units.mask(table.week == 60, table.units // 4)), SINCE, cost="cost")
    assert part.arms[0].profit.change == pytest.approx(whole.arms[0].profit.change, abs=0.015)


def test_weeks_of_an_experiment_can_be_excluded(clean):
    table, given = chain(), {"cost": "cost", "arm": "group", "since": SINCE, "exclude": ["3..5", SINCE + 1]}
    table["units"] = np.where((table.week == SINCE + 1) & (table.group == "dear"), 1.5, 1) * table.units
    assert pbexp.review(table, **given).arms[0].profit.change == pytest.approx(clean.profit.change, abs=0.015)
    assert pbexp.recommend(table, **given).uplift.evidence == "trial"


def test_an_item_that_ended_after_the_change_contradicts_nothing():
    table = shop(elasticity=-2)[0]
    table["price"] = table.price.mask((table.item == "jam") & (table.week > PAST), table.price * 1.05).round(2)
    assert "sales_contradict_model" not in codes(
        pbexp.recommend(table[(table.item != "tea") | (table.week < SINCE + 3)], cost="cost")
    )


def test_tax_is_no_profit(clean):
    table = chain()
    gross = table.assign(price=table.price * 1.25)
    for given in ({"tax": "25%"}, {"limits": {item: {"tax": "25%"} for item in set(table.item)}}):
        found = pbexp.review(gross, SINCE, cost="cost", arm="group", **given).arms[0]
        assert found.profit.gain == pytest.approx(clean.profit.gain)


@pytest.mark.parametrize("options", [["--tax", "20%"], ["--zone", "group"], ["--arm", "group", "--since", str(SINCE)]])
def test_predict_takes_the_list_and_the_options_of_recommend(tmp_path, capsys, options):
    chain().to_csv(sales := tmp_path / "sales.csv", index=False)
    shared = [str(sales), "--cost", "cost", "--format", "json", *options]
    assert run(["recommend", *shared]) == 0
    advice = json.loads(capsys.readouterr().out)
    assert run(["recommend", *shared[:3], *options, "-o", plan := str(tmp_path / "plan.csv")]) == 0
    assert run(["predict", *shared, "--plan", plan]) == 0
    total = json.loads(capsys.readouterr().out)["total"]["profit"]
    assert total["planned"] == pytest.approx(sum(each["value"] for each in advice.get("groups", [advice])), rel=0.05)


def test_a_plan_may_name_one_zone_and_each_starts_from_its_own_prices(tmp_path, capsys):
    chain().to_csv(sales := tmp_path / "sales.csv", index=False)
    (plan := tmp_path / "plan.csv").write_text("item,price,group\ntea,+10%,dear\n")
    assert run(["predict", str(sales), "--zone", "group", "--plan", str(plan), "--format", "csv"]) == 0
    tea = pd.read_csv(StringIO(capsys.readouterr().out)).query("item == 'tea'").sort_values("store")
    assert tea.price.tolist() == pytest.approx([5.5 * 1.1] * 5 + [5.0] * 5)


def test_a_collapse_in_the_dearer_stores_is_not_passed_over():
    table = shop(stores=10, changed=5, elasticity=-25)[0]
    advice = pbexp.recommend(table, cost="cost", arm="group", since=SINCE)
    tea = advice.answer.items.index("tea")
    assert advice.answer.elasticities[tea] < -8 and advice.safe_prices[tea] <= 5
    assert advice.uplift.upper < 0.1  # the collapse says nothing of a cut
