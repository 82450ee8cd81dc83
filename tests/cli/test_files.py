import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pbexp as library
from pbexp.bounds.table import METHODS
from tests.release.survey import EXAMPLE

NAMES = ["Cappuccino", "Croissant", "Espresso", "Iced tea", "Latte"]


@pytest.fixture(autouse=True)
def sales(in_tmp):
    Path("sales.csv").write_bytes(EXAMPLE.read_bytes())
    return pd.read_csv("sales.csv")


def column(answer, key):
    return [item[key] for item in answer["items"]]


@pytest.mark.parametrize("method", [name for name, method in METHODS.items() if not method.variant])
def test_every_method_is_a_command_and_agrees_with_the_library(pbexp, sales, method):
    answer = pbexp(method, "sales.csv", "--format", "json").json
    summary = {"method", "level", "periods", "objective", "value", "optimality"}
    assert set(answer) == {*summary, "items", "warnings", "findings"}
    assert set(answer["items"][0]) == {"item", "usual_price", "lower", "upper", "price", "units", "elasticity", "r2"}
    assert column(answer, "price") == library.estimate_bounds(library.read_history(sales), method).prices.tolist()


def test_the_three_formats_agree(pbexp):
    pbexp("bootstrap", "sales.csv", "-o", "out.json")
    pbexp("bootstrap", "sales.csv", "-o", "out.csv")
    answer = json.loads(Path("out.json").read_text())
    assert pd.read_csv("out.csv").to_dict("records") == [pytest.approx(item) for item in answer["items"]]
    (latte,) = [line for line in pbexp("bootstrap", "sales.csv").out.splitlines() if line.startswith("Latte")]
    assert latte.split()[4] == f"{answer['items'][-1]['price']:.2f}"


def test_generated_data_are_read_back_exactly_and_scored(pbexp):
    pbexp("generate", "--m", 3, "--n", 50, "--delta", 0, "-o", "data.csv", "--truth", "truth.json")
    history, _ = library.generate(3, 50, 0)
    assert (library.read_history("data.csv").units == history.units).all()
    scores = [
        pbexp(*words, "data.csv", "--truth", "truth.json", "--format", "json").json["relative_revenue"]
        for words in (["bootstrap"], ["quantile", "--q", 0.5])
    ]
    assert scores[1] < scores[0] == pytest.approx(1)
    assert "describes 3 items" in pbexp("quantile", "sales.csv", "--truth", "truth.json").refusal


def test_limits_override_the_flags_and_costs(pbexp):
    Path("limits.csv").write_text("item,min,max,cost\nLatte,3.7,3.7,3.7\nEspresso,,2.1,\n")
    options = ["--limits", "limits.csv", "--cost", "cost", "--p-min", 2.05, "--q", 1, "--format", "json"]
    answer = pbexp("quantile", "sales.csv", *options).json
    assert answer["objective"] == "profit"
    assert (column(answer, "lower")[1:3], column(answer, "upper")[2::2]) == ([2.05] * 2, [2.1, 3.7])
    assert column(answer, "cost") == [0.95, 0.85, 0.55, 0.5, 3.7]
    margins = np.subtract(column(answer, "price"), column(answer, "cost"))
    assert answer["value"] == pytest.approx(margins @ column(answer, "units"))
    assert "none for items 'Cappuccino'" in pbexp("quantile", "sales.csv", "--limits", "limits.csv").refusal


def test_a_misspelled_limit_is_refused(pbexp):
    Path("limits.csv").write_text("item,min,max\nLate,3,4\n")
    assert "Did you mean 'Latte'" in pbexp("quantile", "sales.csv", "--limits", "limits.csv").refusal


def test_limits_match_items_in_any_letter_case(pbexp):
    Path("limits.csv").write_text("item,min,max\nlatte,3.5,3.6\n")
    assert column(pbexp("quantile", "sales.csv", "--limits", "limits.csv", "--format", "json").json, "upper")[-1] == 3.6


def test_limits_for_single_stores(pbexp, sales):
    pd.concat([sales.assign(store=name) for name in "AB"]).to_csv("stores.csv", index=False)
    command = ["quantile", "stores.csv", "--by", "store", "--limits", "limits.csv", "--jobs", 1, "--format", "json"]
    Path("limits.csv").write_text("store,item,min,max\n,Latte,3,3.6\nB,Latte,3,3.4\n")
    assert [column(group, "upper")[-1] for group in pbexp(*command).json["groups"]] == [3.6, 3.4]
    Path("limits.csv").write_text("store,item,min,max\nC,Latte,3,3.4\n")
    assert "names 'C', which is not in the sales" in pbexp(*command).refusal


def test_limits_supply_a_cost_that_the_sales_lack(pbexp, sales):
    sales.assign(cost=sales["cost"].mask(sales["product"] == "Latte")).to_csv("sales.csv", index=False)
    Path("limits.csv").write_text("item,COGS\nLatte,2\n")
    answer = pbexp("quantile", "sales.csv", "--cost", "cost", "--limits", "limits.csv", "--format", "json").json
    assert column(answer, "cost") == [0.95, 0.85, 0.55, 0.5, 2]


def test_the_example_replaces_only_itself(pbexp):
    Path("sales.csv").unlink()
    assert [pbexp("example", "-o", "sales.csv").status for _ in range(2)] == [0, 0]
    Path("sales.csv").write_text("my own sales")
    assert "would be lost" in pbexp("example", "-o", "sales.csv").refusal
    assert Path("sales.csv").read_text() == "my own sales"


def test_the_truth_follows_the_items_names(pbexp):
    pbexp("generate", "--m", 3, "--n", 50, "--market", "uneven", "-o", "data.csv", "--truth", "truth.json")
    pd.read_csv("data.csv", dtype=str).iloc[:, ::-1].to_csv("reversed.csv", index=False)
    plain, backwards = (
        pbexp("quantile", name, "--truth", "truth.json", "--format", "json").json
        for name in ("data.csv", "reversed.csv")
    )
    assert backwards["relative_revenue"] == pytest.approx(plain["relative_revenue"])


@pytest.mark.slow
def test_pooling_unlike_stores_fakes_no_gain(pbexp, sales):
    other = sales.assign(store="B", price=(sales["price"] * 1.2).round(2), units=sales["units"] * 4)
    pd.concat([sales.assign(store="A"), other]).to_csv("stores.csv", index=False)
    pooled, line = (
        pbexp(method, "stores.csv", "--period", "store,week", "--format", "json").json
        for method in ("recommend", "shrinkage")
    )
    alone = pbexp("recommend", "sales.csv", "--format", "json").json
    np.testing.assert_allclose(column(pooled, "elasticity"), column(alone, "elasticity"), atol=0.4)
    assert any("pooled stores differ" in warning for warning in line["warnings"])


def test_items_can_be_picked_even_with_a_comma(pbexp, sales):
    sales.replace("Latte", "Latte, large").to_csv("sales.csv", index=False)
    for words in (["--items", 'Espresso,"Latte, large"'], ["--items", "Espresso", "--items", '"Latte, large"']):
        answer = pbexp("quantile", "sales.csv", *words, "--format", "json").json
        assert column(answer, "item") == ["Espresso", "Latte, large"]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_a_bad_group_loses_no_other(pbexp, sales, jobs):
    stores = [sales.assign(store="A"), sales[:15].assign(store="B"), sales.assign(store="C", price=0.0)]
    pd.concat(stores).to_csv("stores.csv", index=False)
    finished = pbexp(
        "recommend", "stores.csv", "--by", "store", "--jobs", jobs, "--format", "json", "--report", "all.html"
    )
    good, short, free = json.loads(finished.out)["groups"]
    assert finished.status == 1
    assert good == {"group": "A"} | pbexp("recommend", "sales.csv", "--format", "json").json
    assert "Too few periods" in short["error"]
    assert free["error"] in finished.err
    assert "Too few periods" in Path("all.html").read_text()


@pytest.mark.slow
def test_recommend_adds_the_uplift(pbexp):
    uplift = pbexp("recommend", "sales.csv", "--cost", "cost", "--format", "json").json["uplift"]
    assert uplift["supported"] is True
    assert 2 * uplift["held_out_se"] < uplift["held_out"] < 2 * uplift["in_sample"]


@pytest.mark.slow
def test_names_stay_text(pbexp, sales):
    hostile = ["=1+1", "@SUM(A1)", "\x1b[31mred", "[bold]$x$[/bold]", "<script>alert(1)</script>"]
    sales.replace(NAMES, hostile).to_csv("sales.csv", index=False)
    shown = pbexp("recommend", "sales.csv", "--report", "report.html", "--p-max", 3.3)
    assert "\x1b" not in shown.out + shown.err
    assert "[bold]$x$[/bold]" in shown.out
    assert "<script" not in Path("report.html").read_text()
    cells = {row[0] for row in csv.reader(io.StringIO(pbexp("quantile", "sales.csv", "--format", "csv").out))}
    assert {"'=1+1", "'@SUM(A1)"} < cells
    assert set(column(pbexp("quantile", "sales.csv", "--format", "json").json, "item")) == set(hostile)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "sales.csv"], "is an input"),
        (["-o", "link.csv"], "is an input"),
        (["--report", "hard.csv"], "is an input"),
        (["-o", "a.html", "--report", "a.html"], "Two outputs"),
        (["-o", "missing/out.csv"], "no folder missing"),
        (["-o", "."], "it is a folder"),
        (["-o", "out.ods"], "does not write that format"),
        (["--report", "out.xlsx"], "does not write that format"),
        (["-o", "out.xlsx", "--format", "csv"], "would not make out.xlsx a workbook"),
        (["--report", "out.pdf"], "print it from a browser"),
        (["-o", "out.html"], "--report out.html"),
        (["--daily", "--duplicates", "drop"], "--daily adds up"),
        (["--confidence", 95], "not 95"),
        (["--confidence", "high"], "--confidence"),
        (["--p-min", "nan"], "--p-min must be"),
        (["--formt", "csv"], "--format"),
    ],
)
def test_bad_usage_is_refused_in_one_line_with_nothing_lost(pbexp, arguments, message):
    Path("link.csv").symlink_to("sales.csv")
    Path("hard.csv").hardlink_to("sales.csv")
    before = Path("sales.csv").read_bytes()
    finished = pbexp("recommend", "sales.csv", *arguments)
    assert message in finished.refusal
    assert (len(finished.err.splitlines()), Path("sales.csv").read_bytes()) == (1, before)


@pytest.mark.parametrize("command", [["recommend"], ["review"], ["trial"], ["predict", "--plan", "sales.csv"]])
@pytest.mark.parametrize("joined", ["prices.xlsx", "prices.xlsx#Costs"])
def test_a_joined_table_is_not_overwritten(pbexp, command, joined):
    Path("prices.xlsx").write_text("kept")
    assert "is an input" in pbexp(*command, "sales.csv", "--join", joined, "-o", "prices.xlsx").refusal
    assert Path("prices.xlsx").read_text() == "kept"


def test_a_failed_write_keeps_the_old_file(pbexp, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("out.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    finished = pbexp("quantile", "sales.csv", "-o", "out.csv")
    assert (finished.status, "out.csv: No space left" in finished.err) == (1, True)
    assert (Path("out.csv").read_text(), len(list(Path().iterdir()))) == ("old", 2)


@pytest.mark.slow
def test_standard_input(pbexp):
    with Path("sales.csv").open() as file:
        piped = subprocess.run(
            [sys.executable, "-m", "pbexp", "quantile", "-"], stdin=file, capture_output=True, text=True
        )
    assert piped.stdout == pbexp("quantile", "sales.csv").out


@pytest.mark.slow
def test_a_pipe_gets_utf8_in_any_locale(sales):
    sales.replace("Latte", "拿铁").to_csv("sales.csv", index=False)
    command = [sys.executable, "-m", "pbexp", "quantile", "sales.csv", "--format", "csv"]
    piped = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "拿铁" in piped.stdout.decode()


def test_help_loads_nothing_heavy():
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "pbexp", "cv", "--help"], capture_output=True, text=True
    )
    assert "--gamma" in imports.stdout
    loaded = {line.split("|")[-1].strip() for line in imports.stderr.splitlines()}
    assert loaded & {"typer", "numpy", "numba", "pandas", "matplotlib"} == {"typer"}


def test_the_public_names_resolve():
    assert [getattr(library, name).__name__ for name in library.__all__] == library.__all__


@pytest.mark.slow
def test_the_verdict_and_an_unused_cost_are_shown_when_the_answer_goes_to_a_file(pbexp):
    messages = pbexp("recommend", "sales.csv", "-o", "prices.csv").err
    assert "add --cost cost." in messages
    assert "support a price change." in messages
