"""Every output leads with the list to act on, and none with the gain of a best guess that is not supported."""

import csv
import io
import json
import re
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

from pbexp import Answer, Recommendation
from pbexp.advice.rules import VolumeLevel
from pbexp.advice.uplift import Gain
from pbexp.api.by_group import ByGroup
from pbexp.render.answers import as_csv, as_json
from pbexp.render.price_list import price_rows, price_table
from pbexp.render.price_workbook import answers_workbook
from pbexp.render.report import as_html
from pbexp.render.sentences import NOT_CONFIRMED, ONLY_A_LIMIT, promise
from pbexp.render.terminal import as_table

EXPECTED = {"yes": ([4.6, 5.1], 0.077), "cautious": ([4.2, 6.0], 0.031), "no": ([4.0, 6.0], None)}


def public(analysis):
    return Recommendation(**vars(analysis.recommendation) | {"answer": Answer(**vars(analysis.answer))})


@pytest.mark.parametrize("verdict", EXPECTED)
def test_programs_get_the_list_and_its_gain(judged, verdict):
    groups, (prices, gain) = {"": judged(verdict)}, EXPECTED[verdict]
    record, rows = json.loads(as_json(groups, None)), list(csv.DictReader(io.StringIO(as_csv(groups, None))))
    sheets = sheets_of(groups)
    assert [item["safe_price"] for item in record["items"]] == prices
    assert [float(row["safe_price"]) for row in rows] == prices
    assert list(sheets["Prices"]["new price"]) == list(public(groups[""]).to_frame()["safe_price"]) == prices
    assert [item["price"] for item in record["items"]] == [4.6, 5.1]
    assert [(item["last_price"], item["at_limit"]) for item in record["items"]] == [(4, "upper"), (6, "lower")]
    assert (record["safe"] and record["safe"]["expected"], rows[0]["safe_expected"]) == (gain, str(gain or ""))
    assert sheets["Verdict"]["gain"].fillna(0).item() == (gain or 0)
    assert ("best guess" in sheets["Prices"]) == (verdict != "yes")
    assert record["remarks"] == sheets["Verdict"]["remarks"].item() == "Remarks."


@pytest.mark.parametrize("verdict", EXPECTED)
@pytest.mark.slow
def test_people_see_no_gain_but_that_of_the_list(judged, verdict):
    analysis, gain = judged(verdict), EXPECTED[verdict][1]
    advice = public(analysis)
    views = [as_table({"A": analysis}, "store"), as_html({"A": analysis}, "store", ""), repr(advice)]
    views += [advice._repr_html_(), ByGroup("store", {"A": advice}, {})._repr_html_()]
    for view in views:
        assert set(re.findall(r"\+(?:7\.7|3\.1)%", view)) == ({f"{gain:+.1%}"} if gain else set())


def table_of(analysis):
    return price_table(analysis.recommendation, price_rows(analysis.recommendation))


def sheets_of(groups, by=None):
    return pd.read_excel(io.BytesIO(answers_workbook(groups, by)), sheet_name=None, engine="calamine")


def test_the_list_to_act_on_stands_between_its_bounds_and_before_the_best_guess(judged):
    tables = {verdict: table_of(judged(verdict)) for verdict in EXPECTED}
    assert {verdict: list(table)[1:] for verdict, table in tables.items()} == {
        "yes": ["current", "floor", "new price", "ceiling", "change", "why"],
        "cautious": ["current", "floor", "new price", "ceiling", "change", "best guess", "why"],
        "no": ["current", "floor", "ceiling", "best guess", "why"],
    }
    assert (tables["cautious"]["new price"], tables["cautious"]["change"]) == (["4.20", "6.00"], ["+5.0%", "none"])


def test_an_end_that_is_only_a_limit_and_a_doubtful_price_are_marked(judged):
    analysis = judged("yes", current_is=("doubtful", "given"))
    table, text = table_of(analysis), as_table({"": analysis}, None)
    assert [table[name] for name in ("current", "floor", "ceiling")] == [
        ["4.00?", "6.00 "],
        ["4.50 ", "5.00*"],
        ["4.80", "5.30"],
    ]
    assert ONLY_A_LIMIT in text and NOT_CONFIRMED in text
    assert NOT_CONFIRMED not in as_table({"": judged("yes")}, None)


def test_a_mend_of_a_broken_rule_is_the_list_to_act_on_and_a_clear_loss_looks_like_one(judged):
    analysis = judged("no", safe_prices=np.array([4.0, 7.0]), mend=Gain(-0.02, -0.03, -0.01))
    record = json.loads(as_json({"": analysis}, None))
    assert ([item["safe_price"] for item in record["items"]], record["safe"]) == ([4, 7], None)
    assert (record["mend"]["expected"], table_of(analysis)["new price"]) == (-0.02, ["4.00", "7.00"])
    assert 'class="verdict loss"' in as_html({"": analysis}, None, "")


@pytest.mark.parametrize(
    ("at_least", "words"),
    [
        (0, "earn at least as much as today's"),
        (0.02, "earn at least 2% more than today's"),
        (0.0199, "earn at least 1.9% more than today's"),
        (-0.0101, "lose at most 1.1% against today's"),
    ],
)
def test_the_promise_is_never_rounded_up(judged, at_least, words):
    advice = judged("yes").recommendation
    answer, bounds = replace(advice.answer, objective="profit"), replace(advice.bounds, at_least=at_least)
    assert (
        promise(replace(advice, answer=answer, bounds=bounds))
        == f"Any prices within these bounds should {words} (90% sure)."
    )


def test_programs_get_the_bounds_the_money_and_the_trade_off(judged):
    levels = (VolumeLevel(-0.03, 0.071, np.array([4.7, 6.1])), VolumeLevel(0.02, 0.01, np.array([3.9, 5.8])))
    groups = {"": judged("yes", trade_off=levels, names=("Tea", ""))}
    record, (row, _) = json.loads(as_json(groups, None)), csv.DictReader(io.StringIO(as_csv(groups, None)))
    assert record["bounds"] == {"at_least": 0, "probability": 0.9}
    money = {"period": "week", "today": 1000, "gain": 77, "lower": 20, "upper": 120, "share_of_last_year": 0.04}
    assert record["money"].items() >= money.items()
    assert record["trade_off"][0] == {"units": -0.03, "profit": 0.071, "prices": [4.7, 6.1]}
    item = {"floor": 4.5, "ceiling": 4.8, "floor_is_limit": False, "reason": "for this", "current_is": "charged"}
    assert record["items"][0].items() >= (item | {"name": "Tea"}).items()
    assert [row[name] for name in (*item, "trade_off_2_price")] == [*map(str, item.values()), "3.9"]
    assert public(groups[""]).to_frame().iloc[0][list(item)].to_dict() == item
    assert public(groups[""]).trade_off_frame().loc[(0.02, 0.01)].to_dict() == {"a": 3.9, "b": 5.8}
    assert sheets_of(groups)["Trade-off prices"]["level 2"].tolist() == [3.9, 5.8]
    for view in (as_table(groups, None), as_html(groups, None, "")):
        assert all(text in view for text in ("Tea", "-3.0%", "+7.1%", "+71", "4.70", "+77", "+2,000", "+4.0%", "30%"))


def test_the_workbook_adds_up_before_and_after_by_item_by_group_and_in_all(judged):
    advice = judged("yes").recommendation
    answer = replace(advice.answer, objective="profit", costs=np.array([1.0, 2.0]), units=np.array([8.0, 30.0]))
    money = replace(advice.money, units=np.array([10.0, 20.0]), tax=np.array([0.0, 0.2]))
    analysis = replace(judged("yes", answer=answer, money=money), answer=answer)
    sheets = sheets_of({"A": analysis, "B": analysis}, "zone")
    prices, totals = sheets["Prices"], sheets["Totals"].set_index("group")
    assert prices["current profit"].tolist() == pytest.approx([30, 60] * 2)
    assert prices["expected profit"].tolist() == pytest.approx([28.8, 67.5] * 2)
    assert prices["current margin"].tolist() == pytest.approx([0.75, 0.6] * 2)
    for name in ("current units", "expected units", "current profit", "expected profit", "added profit"):
        assert totals[name].tolist() == pytest.approx(prices[name].sum() * np.array([0.5, 0.5, 1]))
    assert totals.loc["all groups", ["current margin", "gain to plan on"]].tolist() == pytest.approx([90 / 140, 154])


def test_given_costs_are_set_against_the_files(judged):
    money = replace(judged("no").recommendation.money, today_at_file_costs=1250)
    for view in (as_table, partial(as_html, source="")):
        assert re.search(r"lower today.*from 1,250 to 1,000 .*-20.0%", view({"": judged("no", money=money)}, None))


def test_remarks_that_all_groups_share_stand_once(judged):
    groups = {"A": judged("yes", remarks="Shared.\nOwn."), "B": judged("no", remarks="Shared.")}
    for view in (as_table(groups, "zone"), as_html(groups, "zone", "")):
        assert (view.count("Shared."), view.count("Own.")) == (1, 1)


@pytest.mark.slow
def test_the_last_price_charged_is_shown_where_it_is_not_the_current_one(judged):
    analysis = judged("no", last_prices=np.array([3.45, 6.0]))
    assert table_of(analysis)["last charged"] == ["3.45", ""]
    assert "Last charged" in as_html({"": analysis}, None, "")
    assert "Last charged" not in as_html({"": judged("no")}, None, "")


def test_a_recommendation_of_only_an_answer_and_a_gain_can_be_shown(judged):
    whole = public(judged("yes"))
    bare = Recommendation(whole.answer, whole.uplift)
    assert (repr(bare), list(bare.to_frame()["safe_price"])) == (repr(whole), [4.6, 5.1])
    assert "4.60" in bare._repr_html_()
