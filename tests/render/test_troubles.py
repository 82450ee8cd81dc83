from dataclasses import replace

import numpy as np
import pytest

from pbexp.findings import Finding, stakes
from pbexp.findings.stakes import Stakes
from pbexp.findings.wording import WARNINGS
from pbexp.render.troubles import failures_of, troubles_in, troubles_of
from tests.shops import BEST, noisy, scattered, straight_demand, table

SHOP = Stakes(100, {"big": 900.0, "small": 100.0}, {"big": 0.05, "small": -0.1})


@pytest.fixture
def wording(monkeypatch):
    """Codes of the tests' own, one of each kind."""
    monkeypatch.setitem(WARNINGS, "fact", "Wrong for {items}.")
    monkeypatch.setitem(WARNINGS, "figure", "{items} costs {cost}.")
    monkeypatch.setitem(
        WARNINGS, "remedied", "Seen. Add {--zone}. Or {--limits}. Use {--zone} or {--by}. Try {remedy}."
    )
    for code, kind in (("rows", "OF_SOME_SALES"), ("change", "OF_THE_CHANGE"), ("kept", "OF_A_KEPT_PRICE")):
        monkeypatch.setitem(WARNINGS, code, code)
        monkeypatch.setattr(stakes, kind, {code})


@pytest.fixture
def having(judged, wording):
    analysis = judged("yes")
    return lambda *findings: replace(analysis, answer=replace(analysis.answer, findings=findings))


@pytest.mark.parametrize(
    ("finding", "money"),
    [
        (Finding("fact"), 1000),
        (Finding("fact", ("small",)), 100),
        (Finding("fact", ("small",), among=("big", "small")), 1000),
        (Finding("change"), 55),
        (Finding("current_doubtful", ("small",)), np.inf),
        (Finding("kept", ("big",)), 900 * stakes.PASSED_UP),
        (Finding("rows", figures={"count": 3, "total": 300}), 10),
        (Finding("rows", ("big",), ("1", "2")), 18),
        (Finding("rows", figures={"others": 3}), 20),
    ],
)
def test_the_money_at_stake(wording, finding, money):
    assert SHOP.of(finding) == pytest.approx(money)


def test_the_most_money_comes_first_and_a_kind_adds_up_its_cases(wording):
    costs = [Finding("figure", (item,), figures={"cost": cost}) for item, cost in (("small", 1), ("big", 2))]
    troubles = troubles_in([Finding("rows"), Finding("change"), Finding("fact", ("big",)), *costs], SHOP)
    assert [(each.code, each.at_stake) for each in troubles] == [
        ("figure", 1000),
        ("fact", 900),
        ("change", 55),
        ("rows", 5),
    ]
    assert troubles[0].brief == replace(costs[1], among=("big", "small")).message
    assert troubles[0].cases == (costs[1].message, costs[0].message)


def test_a_thing_is_said_once_for_all_groups(having):
    a, b, rows, change = Finding("fact", ("a",)), Finding("fact", ("b",)), Finding("rows"), Finding("change")
    dear, cheap = (Finding("figure", ("a",), figures={"cost": cost}) for cost in (9, 1))
    groups = {"A": having(a, rows, change, dear), "B": having(b, rows, change, cheap), "C": having(a, rows)}
    assert {each.code: each.brief for each in troubles_of(groups, "zone")} == {
        "fact": "Among all 3 groups: Wrong for items 'a', 'b'.",
        "rows": "rows",
        "change": "In 2 of 3 groups ('A', 'B'): change",
        "figure": "In 2 of 3 groups ('A', 'B'), for example zone A: item 'a' costs 9.",
    }


def test_what_programs_give_is_never_merged():
    given = [Finding("given", figures={"text": text}) for text in ("One.", "Two.")]
    assert [each.brief for each in troubles_in(given, SHOP)] == ["One.", "Two."]


def test_errors_of_one_kind_are_said_once():
    errors = {"A": "Too few periods: 3, of 5.", "B": "No price ever changes ('x').", "C": "Too few periods: 4, of 5."}
    assert failures_of(errors, "store") == [
        f"In 2 of 3 groups ('A', 'C'), for example store A: {errors['A']}",
        f"store B: {errors['B']}",
    ]


def test_a_remedy_in_use_is_left_out(wording):
    finding = Finding("remedied", remedy={"control": "promo"})
    assert finding.minding({"zone": None, "control": ["rain"], "limits": "limits.csv"}) == finding
    minded = finding.minding({"zone": "region", "control": ["rain", "promo"], "limits": "limits.csv"})
    assert (minded.message, minded.remedy) == ("Seen. Or --limits. Use --zone or --by.", {})


def test_every_code_that_is_given_a_kind_exists_and_has_only_one():
    kinds = [*stakes.OF_SOME_SALES, *stakes.OF_THE_CHANGE, *stakes.OF_A_KEPT_PRICE, *stakes.QUESTIONS]
    assert (set(kinds) - set(WARNINGS), len(kinds)) == (set(), len(set(kinds)))


@pytest.mark.slow
def test_the_command_shows_three_and_counts_the_rest_and_verbose_and_json_have_all(pbexp, in_tmp):
    rng = np.random.default_rng(2)
    prices = scattered(rng, 60)
    prices[:, 2], prices[20, 0] = BEST[2], 300
    sales = table(prices, noisy(rng, straight_demand(prices.clip(max=8))), costs=BEST * [0.5, 0, 0.5])
    sales.astype({"units": object}).assign(
        units=lambda rows: rows["units"].mask(rows.index == 7, "lots"),
        item=lambda rows: rows["item"].mask(rows.index == 40),
    ).to_csv("sales.csv", index=False)
    command = ["recommend", "sales.csv", "--cost", "cost", "--model", "linear", "--format", "json"]
    brief, verbose = pbexp(*command), pbexp(*command, "--verbose")
    kinds = {each["code"] for each in brief.json["findings"] if each["kind"] == "warning"}
    assert (brief.err.count("warning: "), verbose.err.count("warning: ")) == (3, len(kinds))
    assert f"And {len(kinds) - 3} more warning" in brief.err.splitlines()[-1]
    assert [verbose.err.count(each["message"]) for each in brief.json["findings"]] == [1] * len(brief.json["findings"])
