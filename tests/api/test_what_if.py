"""Money from predictions, changes as percentages, and price lists that come back as plans or as today's prices."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pbexp import InputError, recommend
from pbexp.render.text import csv_text

pytestmark = pytest.mark.filterwarnings("error::pbexp.PbexpWarning")
KNOWN = {"cost": "cost", "lasting": "100%", "model": "power"}
FLAGS = ["--cost", "cost", "--lasting", "100%", "--model", "power"]


def rivals(prices):
    """Half of what either item loses goes to the other."""
    return 500 * np.exp(np.log(prices / 4) @ [[-3, 1.5], [1.5, -3]])


@pytest.fixture(scope="module")
def sales():
    rng, weeks = np.random.default_rng(3), pd.date_range("2024-01-01", periods=70, freq="7D")
    prices = np.vstack([rng.uniform(3.2, 4.8, (64, 2)).round(2), np.full((6, 2), 4)])
    columns = {"date": weeks.repeat(2), "item": ["+rye", "oat"] * 70, "price": prices.ravel()}
    return pd.DataFrame(columns).assign(units=rng.poisson(rivals(prices)).ravel(), cost=2.0)


@pytest.fixture(scope="module")
def advice(sales):
    return recommend(sales, **KNOWN)


@pytest.fixture(scope="module")
def areas(shops):
    return recommend(shops.assign(area=shops["shop"]), zone="area", **KNOWN)


def test_a_plan_of_one_item_shows_the_other_and_totals_that_hold_the_truth(advice):
    plan = pd.DataFrame({"item": ["oat"], "price": ["+10%"]})
    rows, total = advice.predict(plan), advice.predict_total(plan).set_index("measure")
    assert (list(rows["item"]), list(rows["price"])) == (["oat", "+rye"], pytest.approx([4.4, 4]))
    assert list(rows["units_change"]) == pytest.approx([1.1**-3 - 1, 1.1**1.5 - 1], abs=0.02)
    new, old = np.array([4, 4.4]), np.array([4, 4])
    for measure, worth in {"units": np.ones_like, "revenue": np.array, "profit": lambda prices: prices - 2}.items():
        found = total.loc[measure]
        assert found["lower"] < rivals(new) @ worth(new) / (rivals(old) @ worth(old)) - 1 < found["upper"]
        assert found["upper"] - found["lower"] < 0.1
        assert found["planned"] == pytest.approx(rows["units"] @ worth(rows["price"].to_numpy()))
        assert found["change"] == pytest.approx(found["planned"] / found["current"] - 1)


def test_the_total_at_the_best_prices_is_their_gain(advice):
    profit, gain = advice.predict_total().iloc[-1], advice.uplift
    assert list(profit[["change", "lower", "upper"]]) == pytest.approx([gain.expected, gain.lower, gain.upper])


def test_changes_may_be_given_in_any_form(advice, tmp_path):
    book = openpyxl.Workbook()
    for row in (["item", "price"], ["+rye", 0.1], ["oat", -0.05]):  # as a spreadsheet stores +10% and -5%
        book.active.append(row)
    book.save(sheet := tmp_path / "plan.xlsx")
    text = io.StringIO('item;price\n+rye;+10 %\noat;"-5,0%"\n')
    for prices in ({"+rye": "+10%", "oat": 3.8}, ["+10%", "-5%"], [["+10%", 3.8]], text, sheet):
        assert list(advice.predict(prices)["price"]) == pytest.approx([4.4, 3.8])
    assert list(advice.predict("-5%")["price"]) == pytest.approx([3.8, 3.8])


@pytest.mark.parametrize(("price", "message"), [("90%", "with its sign"), ("-100%", "positive"), ("x%", "'x%'")])
def test_a_change_that_is_unclear_or_leaves_no_price_is_refused(advice, price, message):
    for prices in ({"oat": price}, pd.DataFrame({"item": ["oat"], "price": [price]})):
        with pytest.raises(InputError, match=message):
            advice.predict(prices)


def test_an_amount_with_a_sign_is_not_taken_for_a_price(advice):
    with pytest.raises(InputError, match="two ways"):
        advice.predict(io.StringIO("item,price\noat,+0.20\n"))


@pytest.mark.slow
def test_the_command_takes_its_own_workbook_as_a_plan(sales, advice, pbexp, in_tmp):
    sales.to_csv("sales.csv", index=False)
    assert pbexp("recommend", "sales.csv", *FLAGS, "-o", "prices.xlsx").status == 0
    record = json.loads(pbexp("predict", "sales.csv", *FLAGS, "--plan", "prices.xlsx", "--format", "json").out)
    assert [row["price"] for row in record["rows"]] == list(advice.safe_prices) != list(advice.current_prices)
    assert record["total"]["profit"]["change"] == pytest.approx(advice.safe.expected)
    record = json.loads(pbexp("predict", "sales.csv", *FLAGS[2:], "--plan", "prices.xlsx", "--format", "json").out)
    assert [name for name, total in record["total"].items() if total] == ["units", "revenue"]


def test_groups_predict_their_own_rows(areas):
    both = areas.predict({"tea": "+10%"})
    assert list(both["group"]) == ["north", "north", "south", "south"]
    assert list(both["units"][2:]) == list(areas["south"].predict({"tea": 4.4})["units"])
    own = pd.DataFrame({"group": ["south", "north"], "item": "tea", "price": [4.2, 3.8]})
    assert list(areas.predict(io.StringIO(own.to_csv(index=False))).query("item == 'tea'")["price"]) == [3.8, 4.2]
    by_store = own[:1].rename(columns={"group": "shop"})
    assert list(areas.predict(by_store)["store"]) == list(areas.predict_total(by_store)["group"][:2]) == ["south"] * 2


@pytest.mark.slow
def test_prices_by_name_go_to_the_groups_that_have_the_item(north):
    groups = recommend(north.assign(kind=north["item"]), by="kind", jobs=1, **KNOWN)
    assert groups.predict({"tea": 4.2}).set_index("item")["price"].to_dict() == {
        "jam": groups["jam"].current_prices[0],
        "tea": 4.2,
    }
    assert list(groups.predict(pd.DataFrame({"item": ["tea"], "price": [4.2]}))["group"]) == ["tea"]
    for misspelt in ({"tee": 4.2}, pd.DataFrame({"item": ["jam", "tee"], "price": [6, 4.2]})):
        with pytest.raises(InputError, match="'tee'"):
            groups.predict(misspelt)


@pytest.mark.slow
def test_current_prices_overrule_the_sales_and_the_limits(sales):
    limits = {"+rye": {"current": 4.5}, "oat": {"current": 3.3}}
    advice = recommend(sales, limits=limits, current={"oat": 3.505}, max_change="2%", hold="oat", **KNOWN)
    assert (list(advice.current_prices), list(advice.last_prices)) == ([4.5, 3.505], [4, 4])
    assert advice.answer.prices[0] == pytest.approx(4.5, rel=0.0201) and advice.answer.prices[1] == 3.505
    today, truth = advice.predict({}), rivals(advice.current_prices)
    assert all(today["units_lower"] < truth) and all(truth < today["units_upper"]) and not any(today["units_change"])
    assert not advice.answer.warnings
    assert not any("different prices" in warning for warning in advice.trial(4).warnings)


@pytest.mark.parametrize("name", ["prices.csv", "prices.json", "prices.xlsx"])
@pytest.mark.slow
def test_a_price_list_comes_back_as_the_current_one(name, sales, advice, pbexp, in_tmp):
    sales.to_csv("sales.csv", index=False)
    pbexp("recommend", "sales.csv", *FLAGS, "-o", name)
    record = json.loads(pbexp("recommend", "sales.csv", *FLAGS, "--current", name, "--format", "json").out)
    assert [item["current_price"] for item in record["items"]] == list(advice.safe_prices)
    assert "would be overwritten" in pbexp("recommend", "sales.csv", "--current", name, "-o", name).refusal


@pytest.mark.slow
def test_each_zone_takes_back_its_own_list_to_act_on(shops, areas):
    frame = areas.to_frame().assign(safe_price=[6.1, 4.1, 6.2, 4.2]).assign(item=["jam", "tea"] * 2)
    again = recommend(shops.assign(area=shops["shop"]), zone="area", current=frame, **KNOWN)
    assert sorted(again.to_frame().query("group == 'south'")["current_price"]) == [4.2, 6.2]
    with pytest.raises(InputError, match="several groups"):
        recommend(shops, current=areas)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["item", "price"], ["oats", 4]], "current= names 'oats', which is not in the sales. Did you mean 'oat'"),
        ([["item", "price"], ["oat", "5%"]], "needs a positive price"),
        ([["item", "price"], ["oat", 0]], "needs a positive price"),
        ([["item", "price"], ["oat", 4], ["oat", 5]], "in rows 2 and 3"),
        ([["item", "colour"], ["oat", 4]], "Name them item,price"),
        ([["{"], ["oat"]], "not the JSON of a price list"),
    ],
)
def test_current_prices_that_cannot_be_meant_are_refused(sales, rows, message, tmp_path):
    (path := tmp_path / "today.csv").write_text(csv_text(rows))
    with pytest.raises(InputError, match=message):
        recommend(sales, current=path)


@pytest.mark.slow
def test_the_trials_of_groups_are_those_of_the_command_and_its_workbook_is_taken_back(shops, pbexp, in_tmp):
    shops.to_csv("sales.csv", index=False)
    assert pbexp("trial", "sales.csv", *FLAGS, "--by", "shop", "--periods", 12, "-o", "plan.xlsx").status == 0
    plan = recommend(shops, by="shop", jobs=1, **KNOWN).trial(12).to_frame()
    written = pd.read_excel("plan.xlsx", parse_dates=["period"], engine="calamine").rename(columns={"shop": "group"})
    pd.testing.assert_frame_equal(plan, written, check_dtype=False)
    usual = plan["item"].map({"tea": 4, "jam": 6})
    units = np.random.default_rng(0).poisson(400 * (plan["price"] / usual) ** -3)
    ran = plan.rename(columns={"period": "date", "group": "shop"}).assign(units=units, cost=0.75 * usual)
    for given in (plan, "plan.xlsx"):
        later = recommend(pd.concat([shops, ran]), by="shop", jobs=1, trial=given, **KNOWN)
        assert [each.uplift.evidence for each in later.values()] == ["trial"] * 2
