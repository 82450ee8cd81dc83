import shlex

import numpy as np
import pandas as pd
import pytest

ITEMS = {"=tea": 3.0, "jam, red": 4.0}
FILE = "my shop's sales.csv"


def sold(prices, seed):
    usual = prices["item"].map(ITEMS)
    noise = np.random.default_rng(seed).lognormal(0, 0.1, len(prices))
    return prices.assign(units=(200 * (prices["price"] / usual) ** -2 * noise).round(), **{"unit cost": usual / 2})


def history(**levels):
    weeks = pd.date_range("2024-01-01", periods=30, freq="7D").strftime("%Y-%m-%d")
    levels = {"period": weeks, **levels, "item": list(ITEMS)}
    rows = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)
    moves = np.random.default_rng(0).choice([0.98, 1.02], len(rows)) ** (rows["period"] < weeks[20])
    return sold(rows.assign(price=(rows["item"].map(ITEMS) * moves).round(2)), 1)


def command_in(text):
    return shlex.split(text.rpartition("run: pbexp ")[2].splitlines()[0])


@pytest.mark.parametrize(
    ("levels", "options"),
    [({}, []), ({"store": list("abcd")}, ["--zone", "area"]), ({"town": list("ab")}, ["--by", "town", "--jobs", 1])],
    ids=["shop", "zones", "groups"],
)
@pytest.mark.slow
def test_each_command_prints_the_next(pbexp, in_tmp, levels, options):
    def export(rows):
        (rows.assign(area=rows["store"] < "c") if "store" in rows else rows).to_csv(FILE, index=False)

    def first(answer):
        return answer.get("groups", [answer])[0]

    export(before := history(**levels))
    (in_tmp / "plan.csv").write_text("an earlier plan")
    given = [FILE, "--cost", "unit cost", "--rule", "jam, red >= 0.9 * =tea", "--max-change", "8%", *options]
    advice = first(pbexp("recommend", *given, "--format", "json").json)
    assert not advice["uplift"]["supported"]

    planning = pbexp(*command_in(advice["remarks"]), "--periods", 12, "--format", "json")
    plan = pd.read_csv("plan-2.csv")
    assert first(planning.json)["periods"] == 12 and (in_tmp / "plan.csv").read_text() == "an earlier plan"
    assert set(plan) == {"period", "item", "price", *levels} and plan["period"].min() == "2024-07-29"
    assert set(plan["item"]) == {"'=tea", "jam, red"}
    plan["item"] = plan["item"].str.lstrip("'")
    assert (plan["price"] / plan["item"].map(ITEMS)).between(0.919, 1.081).all()

    export(pd.concat([before, sold(plan, 2)]))
    advice = first(pbexp(*command_in(planning.err), "--format", "json").json)
    assert advice["uplift"]["evidence"] == "trial" and "a trial of 12 weeks" in advice["remarks"]
    assert [item["current_price"] for item in advice["items"]] == list(ITEMS.values())


@pytest.mark.slow
def test_it_proposes_a_length_for_prices_that_never_changed(pbexp, in_tmp):
    rows = history()
    sold(rows.assign(price=rows["item"].map(ITEMS)), 3).to_csv(FILE, index=False)
    planning = pbexp(*command_in(pbexp("recommend", FILE, "--cost", "unit cost").refusal))
    assert f"A trial of {pd.read_csv('plan.csv')['period'].nunique()} weeks" in planning.out


@pytest.mark.parametrize(
    ("plan", "more", "cause"),
    [
        ("item,price\n=tea,3.1\n", [], "has no periods"),
        ("period,item,price\n2024-07-15,=tea,3\n2024-07-22,=tea,3\n", [], "varies no price"),
        ("period,item,price\n2025-01-06,=tea,3\n2025-01-13,=tea,3.3\n", [], "once the trial has run"),
        ("period,item,price\n2024-01-01,=tea,3\n2024-01-08,=tea,3.3\n", [], "begin with the trial"),
        ("period,item,price\n2024-07-15,=tea,3\n2024-07-22,=tea,3.3\n", ["--instrument", "unit cost"], "no instrument"),
        ("", ["-o", "plan.csv"], "would be overwritten"),
    ],
)
def test_a_wrong_plan_is_refused(pbexp, in_tmp, plan, more, cause):
    history().to_csv(FILE, index=False)
    (in_tmp / "plan.csv").write_text(plan)
    assert cause in pbexp("recommend", FILE, "--trial", "plan.csv", *more).refusal
