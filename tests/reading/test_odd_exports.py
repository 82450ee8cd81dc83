import shlex

import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp.common.errors import InputError, NeedsOptions
from pbexp.reading import read_sales


def codes(sales):
    return {each.code: each for each in sales.findings}


@pytest.fixture
def till():
    """900 sales of three items in 45 days, whose prices change every ninth day."""
    rng = np.random.default_rng(8)
    minutes, item = np.sort(rng.integers(0, 45 * 1440, 900)), rng.integers(0, 3, 900)
    price = (np.array([3.0, 5.0, 8.0])[item] * rng.choice([0.9, 1, 1.1], (5, 3))[minutes // (9 * 1440), item]).round(2)
    at = (pd.Timestamp("2025-03-03") + pd.to_timedelta(minutes, "min")).strftime("%Y-%m-%d %H:%M")
    names = np.array(["bun", "pie", "stew"])[item]
    return pd.DataFrame({"date": at, "item": names, "price": price, "qty": rng.integers(1, 4, 900)})


@pytest.mark.parametrize("names", [("tag", "cups"), ("RATE", "PCS"), ("price", "sales"), ("each", "units")])
def test_the_price_and_the_units_are_the_factors_of_the_money(long, is_clean, read, names):
    frame = long.assign(AMT=(long.price * long.units).round(), other=long.units[::-1].to_numpy())
    assert is_clean(read(frame.rename(columns=dict(zip(("price", "units"), names, strict=True)))))


def test_two_whole_factors_without_telling_names_are_both_offered(long):
    frame = long[["date", "item"]].assign(x=(100 * long.price).round(), y=long.units)
    with pytest.raises(NeedsOptions) as caught:
        read_sales(frame.assign(z=frame.x * frame.y))
    assert caught.value.guesses == [{"price": "x", "units": "y"}, {"price": "y", "units": "x"}]


def test_prices_that_a_report_added_up_are_refused_for_the_total(long):
    frame = long.assign(subtotal=7.0 * long.units, price=7.0 * (5 + long.index % 11))
    with pytest.raises(NeedsOptions) as caught:
        read_sales(frame)
    assert set(read_sales(frame, **caught.value.guesses[0]).price) == {7}
    assert "total_differs" in codes(read_sales(frame, price="price"))


def test_a_total_is_doubted_only_if_it_falls_short_by_changing_amounts(long):
    money = long.price * long.units
    assert "total_differs" in codes(read_sales(long.assign(total=money * np.where(long.index % 4, 1, 0.8))))
    for total in (money / 1.2, money * 1.2, money.groupby(long.date).transform("sum")):
        assert not read_sales(long.assign(total=total)).warnings


@pytest.mark.parametrize("text", ["ERROR", "#VALUE!", "0000-00-00"])
def test_a_few_dates_that_are_none_are_left_out_and_counted(till, text):
    spoilt = till.index % 30 == 0
    sales = read_sales(till.assign(date=till.date.mask(spoilt, text)))
    assert (codes(sales)["unlabelled_rows"].figures["count"], sales.units.sum()) == (30, till.qty[~spoilt].sum())


def test_many_dates_that_are_none_are_refused(till):
    with pytest.raises(InputError, match="not a date"):
        read_sales(till.assign(date=till.date.mask(till.index % 5 == 1, "ERROR")))


@pytest.mark.parametrize("name", ["Custom Amount", "Key 17"])
def test_a_key_with_an_open_price_is_no_product(till, name):
    typed = till.index % 12 == 0
    amounts = np.random.default_rng(1).lognormal(3, 0.8, 900).round()
    frame = till.assign(item=till.item.mask(typed, name), price=till.price.mask(typed, amounts))
    sales = read_sales(frame)
    assert (sales.items, codes(sales)["open_prices"].items) == (("bun", "pie", "stew"), (name,))
    assert name in read_sales(frame, items=[name, "bun"]).items


def test_a_product_with_two_price_lists_is_one(till):
    doubled = (till.item == "pie") & (np.random.default_rng(1).random(900) < 0.5)
    assert len(read_sales(till.assign(price=till.price * (1 + doubled))).items) == 3


def test_regulars_who_pay_less_are_no_stores(till):
    customer = np.random.default_rng(2).choice(["", "", "", "Ann", "Bo", "Cy", "Di", "Ed"], 900)
    frame = till.assign(member=customer, price=till.price * np.where(customer == "Cy", 0.6, 1))
    remedy = codes(read_sales(frame))["mixed_items"].remedy
    assert remedy == {"where": "member!=Cy"}
    assert "mixed_items" not in codes(read_sales(frame, **remedy))


def test_outlets_with_repeats_of_their_own_get_a_command_that_runs(long, pbexp, save):
    outlets = [long.assign(retID=f"R{n % 3}", price=long.price * (1 + 0.2 * (n % 3))) for n in range(5)]
    command = shlex.split(pbexp("quantile", save(pd.concat(outlets))).refusal.split(" run: ")[1])
    assert command[3:] == ["--store", "retID", "--duplicates", "sum"]
    assert pbexp(*command[1:]).status == 0


@pytest.mark.parametrize("values", [["TRUE", "FALSE"], [1, 0], ["x", ""]])
def test_a_flag_whose_name_speaks_of_a_promotion_is_a_control(long, values):
    sales = read_sales(long.assign(featured_in_newsletter=values * 30, promo_text=["a", "b", "c", "d"] * 15))
    assert list(sales.controls) == ["featured_in_newsletter"]
    assert codes(sales)["promotion_assumed"].remedy == {"control": "featured_in_newsletter"}


def test_an_oddly_named_cause_that_goes_closely_with_price_and_units_withholds_support():
    rng = np.random.default_rng(5)
    price = rng.choice([1.7, 1.85, 2.0, 2.2], 240)
    reach = 40 * (price / 2) ** -2.0 * rng.lognormal(0, 0.05, 240)
    units = rng.poisson(30 * reach * (price / 2) ** -0.7 * rng.lognormal(0, 0.06, 240))
    keys = {"week": np.arange(240) // 2, "item": ["a", "b"] * 120}
    advice = pbexp.recommend(pd.DataFrame({**keys, "price": price, "units": units, "doors": reach.round()}))
    assert (codes(advice)["unused_column"].figures["column"], advice.uplift.supported) == ("doors", False)
