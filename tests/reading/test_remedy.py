import shlex

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def cure(pbexp, save):
    """Runs the command that a refusal ends in, and returns its added options and its answer."""

    def cure(frame):
        arguments = ["quantile", str(save(frame)), "--format", "json"]
        command = shlex.split(pbexp(*arguments).refusal.split(" run: ")[1])
        assert command[:5] == ["pbexp", *arguments]
        return " ".join(command[5:]), pbexp(*command[1:]).json

    return cure


def test_all_missing_options_come_as_one_command(cure, chain):
    frame = chain[["date", "item", "price", "units", "store"]].assign(date=chain.index // 3 % 20)
    options, answer = cure(frame.set_axis(["round", "hot drink", "tag", "cups", "town"], axis=1))
    assert options == "--price tag --units cups --period round --item hot drink --store town"
    assert (answer["periods"], len(answer["items"])) == (40, 3)


def test_revenue_is_not_offered_as_a_price_and_stores_are_named(cure, chain):
    options, answer = cure(chain.assign(total_price=chain.price * chain.units).drop(columns="price"))
    assert (options, answer["periods"]) == ("--revenue total_price --store store", 40)


def test_a_till_that_exports_only_money(refusal, long):
    money = {"Price Point": "Regular", "Gross Sales": long.price * long.units, "Net Sales": long.price * long.units}
    message = refusal(long.drop(columns="price").assign(**money))
    assert message.endswith("read it: --revenue 'Net Sales'")
    assert "perhaps" not in message


def test_two_columns_that_tell_rows_apart_are_never_added_up(cure, refusal, chain):
    frame = chain.rename(columns={"item": "blend", "store": "district"})
    assert "differ in 'blend' and 'district'" in refusal(frame)
    assert "sum" not in refusal(frame)
    assert cure(frame)[0] == "--item blend --store district"


def test_a_fault_that_no_guess_cures_is_named_too(refusal):
    assert "--date-order" in refusal("date,price,sales\n02/01/2024,2.5,9\n01/02/2024,3.5,4\n")


def test_rows_without_dates_are_not_mixed_unasked(refusal, sales, long):
    frame = long[["item", "price", "units"]]
    assert "--item drink" in refusal(frame.rename(columns={"item": "drink"}))
    assert len(sales(frame.assign(kind=["coffee", "coffee", "tea"] * 20)).calendar) == 20


@pytest.mark.parametrize(
    ("names", "options"),
    [(["price", "ln_qty"], {}), (["price", "logmove"], {"units": "logmove"}), (["log_price", "log_units"], {})],
)
def test_logarithms_are_refused_and_never_suggested(refusal, names, options):
    message = refusal(pd.DataFrame(np.log([[2.5, 300], [3.5, 200]]), columns=names), **options)
    assert "holds logarithms" in message
    assert "--units" not in message


def test_firewood_is_no_logarithm(read):
    assert read("Log price,Log units,Coal price,Coal units\n4.99,12,7.5,3\n").items == ("Log", "Coal")
