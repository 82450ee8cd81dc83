"""Every output leads with the list to act on, and none with the gain of a best guess that is not supported."""

import csv
import io
import json
import re

import numpy as np
import pandas as pd
import pytest

from pbexp import Answer, Recommendation
from pbexp.api.by_group import ByGroup
from pbexp.render.answers import as_csv, as_json
from pbexp.render.price_list import price_table
from pbexp.render.report import as_html
from pbexp.render.terminal import as_table
from pbexp.render.workbook import answers_workbook

EXPECTED = {"yes": ([4.6, 5.1], 0.077), "cautious": ([4.2, 6.0], 0.031), "no": ([4.0, 6.0], None)}


def public(analysis):
    return Recommendation(**vars(analysis.recommendation) | {"answer": Answer(**vars(analysis.answer))})


@pytest.mark.parametrize("verdict", EXPECTED)
def test_programs_get_the_list_and_its_gain(judged, verdict):
    groups, (prices, gain) = {"": judged(verdict)}, EXPECTED[verdict]
    record, rows = json.loads(as_json(groups, None)), list(csv.DictReader(io.StringIO(as_csv(groups, None))))
    sheets = pd.read_excel(io.BytesIO(answers_workbook(groups, None)), sheet_name=None, engine="calamine")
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
def test_people_see_no_gain_but_that_of_the_list(judged, verdict):
    analysis, gain = judged(verdict), EXPECTED[verdict][1]
    advice = public(analysis)
    views = [as_table({"A": analysis}, "store"), as_html({"A": analysis}, "store", ""), repr(advice)]
    views += [advice._repr_html_(), ByGroup("store", {"A": advice}, {})._repr_html_()]
    for view in views:
        assert set(re.findall(r"\+(?:7\.7|3\.1)%", view)) == ({f"{gain:+.1%}"} if gain else set())


def test_the_list_to_act_on_stands_before_the_best_guess(judged):
    tables = {verdict: price_table(judged(verdict).recommendation) for verdict in EXPECTED}
    assert {verdict: list(table)[1:-3] for verdict, table in tables.items()} == {
        "yes": ["current", "new price", "change"],
        "cautious": ["current", "new price", "change", "best guess"],
        "no": ["current", "best guess"],
    }
    assert (tables["cautious"]["new price"], tables["cautious"]["change"]) == (["4.20", "6.00"], ["+5.0%", "none"])


def test_a_bound_that_is_only_a_limit_is_left_open(analysed, judged):
    assert price_table(judged("yes").recommendation)["90% bounds"] == ["4.30 or more", "5.70 or less"]
    capped = analysed(p_min=0.3, p_max=0.4).recommendation  # far below the best prices
    assert price_table(capped)["90% bounds"] == ["0.40 or more"] * 2


def test_the_last_price_charged_is_shown_where_it_is_not_the_current_one(judged):
    analysis = judged("no", last_prices=np.array([3.45, 6.0]))
    assert price_table(analysis.recommendation)["last charged"] == ["3.45", ""]
    assert "Last charged" in as_html({"": analysis}, None, "")
    assert "Last charged" not in as_html({"": judged("no")}, None, "")


def test_a_recommendation_of_only_an_answer_and_a_gain_can_be_shown(judged):
    whole = public(judged("yes"))
    bare = Recommendation(whole.answer, whole.uplift)
    assert (repr(bare), list(bare.to_frame()["safe_price"])) == (repr(whole), [4.6, 5.1])
    assert "4.30 to 4.60" in bare._repr_html_()
