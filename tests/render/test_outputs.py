import csv
import io
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pbexp.findings import Finding
from pbexp.render.answers import as_csv, as_json
from pbexp.render.price_list import price_decimals
from pbexp.render.price_workbook import answers_workbook
from pbexp.render.terminal import as_table
from pbexp.render.text import columns, decimals_for

NAMES = ("=1+1", "007", "<r>a&b</r>", "{=A1}", "mailto:x", "_x0041_")


@pytest.fixture(scope="module")
def dear(analysed):
    return analysed(scale=5000, max_change=0.01)


def test_the_verdict_is_first_and_wrapped_and_the_remarks_follow_the_table(judged):
    verdict, table, _, remarks = as_table({"": judged("yes")}, None, width=50).split("\n\n")
    assert verdict.replace("\n", " ").startswith(judged("yes").recommendation.verdict + " That is +77")
    assert max(map(len, verdict.splitlines())) <= 50
    assert table.splitlines()[1].split() == ["a", "4.00", "4.50", "4.60", "4.80", "+15.0%", "for", "this"]
    assert remarks.endswith("Remarks.\n")


def test_groups_begin_with_one_line_each(judged):
    text = as_table({"A": judged("yes"), "B": judged("cautious"), "C": judged("no"), "\x1bD": "Too short."}, "store")
    verdict, overview, *_ = text.split("\n\n")
    assert verdict.startswith("The data support a price change in 2 of 4 groups. In all, expect +108 ")
    assert [line.split()[:3] for line in overview.splitlines()[1:]] == [
        ["A", "yes", "+7.7%"],
        ["B", "cautious", "+3.1%"],
        ["C", "no", "none"],
        ["\\x1bD", "no", "answer"],
    ]


def test_json_has_the_findings_as_records_and_the_warnings_in_words(dear):
    figures = {"example": "x", "price": np.float32(50), "usual": 5.0, "unknown": np.array([np.nan, 1])}
    stray, note = Finding("stray_price", ("x",), ("2024-01-01",), figures, {"hold": ("x",)}), Finding("no_costs")
    record = json.loads(as_json({"": replace(dear, answer=replace(dear.answer, findings=(stray, note, note)))}, None))
    assert record["warnings"] == [stray.message]
    assert [each["kind"] for each in record["findings"]] == ["warning", "note"]
    assert record["findings"][0] == {
        "code": "stray_price",
        "kind": "warning",
        "items": ["x"],
        "periods": ["2024-01-01"],
        "message": stray.message,
        "figures": {"example": "x", "price": 50, "usual": 5, "unknown": [None, 1]},
        "remedy": {"hold": ["x"]},
    }


def test_csv_keeps_its_first_columns_and_tells_the_gain_from_the_bounds(dear):
    record, (row, _) = json.loads(as_json({"": dear}, None)), csv.DictReader(io.StringIO(as_csv({"": dear}, None)))
    released = "item,usual_price,lower,upper,price,units,elasticity,r2,in_sample,held_out,held_out_se,supported,folds"
    assert ",".join(row).startswith(released)
    for end in ("lower", "upper"):
        assert (float(row[end]), float(row[f"gain_{end}"])) == (record["items"][0][end], record["uplift"][end])
    assert float(row["rules_cost"]) == record["rules_cost"]["total"] == dear.recommendation.rules_cost.total > 0


def test_a_workbook_has_numbers_as_numbers_and_names_as_text(analysed):
    analysis = analysed(NAMES)
    analysis = replace(analysis, answer=replace(analysis.answer, warnings=("=Look out.",)))
    book = openpyxl.load_workbook(io.BytesIO(content := answers_workbook({"=A": analysis, "B": "Too short."}, "store")))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}

    sheets = pd.read_excel(io.BytesIO(content), sheet_name=None, engine="calamine")
    prices, advice = sheets["Prices"], analysis.recommendation
    assert prices["item"].tolist() == list(NAMES)
    assert prices["new price"].tolist() == advice.safe_prices.tolist()
    assert prices["change"].tolist() == pytest.approx(advice.safe_prices / advice.current_prices - 1)
    assert prices["expected units"].tolist() == pytest.approx(advice.safe_units)
    assert sheets["Verdict"]["verdict"].tolist() == [advice.verdict, "No answer: Too short."]
    assert sheets["Warnings"].to_numpy().tolist() == [["store =A: =Look out."]]


@pytest.mark.parametrize("command", [["quantile"], ["predict", "--plan", "plan.csv"]])
@pytest.mark.slow
def test_other_commands_write_workbooks_too(pbexp, in_tmp, command):
    pbexp("example", "-o", "sales.csv")
    Path("plan.csv").write_text("item,price\nLatte,3.8\n")
    assert pbexp(*command, "sales.csv", "-o", "out.xlsx").status == 0
    header, *rows = openpyxl.load_workbook("out.xlsx").active.values
    expected = list(csv.DictReader(io.StringIO(pbexp(*command, "sales.csv", "--format", "csv").out)))
    assert [row[header.index("units")] for row in rows] == pytest.approx([float(row["units"]) for row in expected])


@pytest.mark.slow
def test_plain_advice_loads_no_writer_of_pages_or_workbooks():
    code = "import sys, pbexp.cli.analyse; print(*{'jinja2', 'matplotlib', 'xlsxwriter'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"


def test_a_last_column_of_words_is_wrapped_beside_the_others():
    rows = [["tea", "22", "one two three four five six seven"]]
    assert columns(rows, left=(0, 2), width=30) == "tea  22  one two three four\n         five six seven\n"


def test_columns_line_up_with_wide_characters_and_any_money():
    assert columns([["抹茶", "1"], ["tea", "22"]]) == "抹茶   1\ntea   22\n"
    assert [decimals_for([price]) for price in (0.00123, 0.8, 3.5, 45, 15_000)] == [5, 3, 2, 2, 0]


@pytest.mark.parametrize(
    ("prices", "decimals"), [((0.8, 0.9), 2), ((1.659, 2), 3), ((2.9785, 3), 2), ((1500, 1980), 0), ((0.0123, 1), 4)]
)
def test_shelf_prices_are_shown_exactly_and_computed_ones_briefly(dear, prices, decimals):
    answer = replace(dear.answer, prices=np.array(prices))
    advice = replace(dear.recommendation, answer=answer, current_prices=answer.prices, safe=None, bounds=None)
    assert price_decimals(advice) == decimals
