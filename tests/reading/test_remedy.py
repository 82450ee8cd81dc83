import shlex

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def cures(pbexp, save):
    """Runs every command that a refusal ends in, and returns the answer of each under its added options."""

    def cures(frame):
        arguments = ["quantile", str(save(frame)), "--format", "json"]
        commands = [shlex.split(each) for each in pbexp(*arguments).refusal.split(" run: ")[1].split(" or: ")]
        assert all(command[:5] == ["pbexp", *arguments] for command in commands)
        return {" ".join(command[5:]): pbexp(*command[1:]).json for command in commands}

    return cures


@pytest.fixture
def cure(cures):
    def cure(frame):
        (only,) = cures(frame).items()
        return only

    return cure


def codes_and_shops(long):
    """Two products under each name, in three shops."""
    parts = [
        long.assign(ref=long.index % 3 + 10 * kind, price=long.price * (1 + kind) + long.index % (7 + kind), pos=shop)
        for kind in range(2)
        for shop in range(3)
    ]
    return pd.concat(parts).drop(columns="cost")


UNCLEAR = {
    "units or money": (lambda long: long.rename(columns={"units": "sales"}), ["--units sales", "--revenue sales"]),
    "two prices": (lambda long: long.assign(retail_price=long.price + 1), ["--price price", "--price retail_price"]),
    "two dates": (
        lambda long: long.assign(date=[f"{row // 15 + 1}/{row // 3 % 5 + 1}/2024" for row in range(60)]),
        ["--date-order dmy", "--date-order mdy"],
    ),
    "items or stores": (lambda long: long.rename(columns={"item": "tag"}), ["--item tag", "--store tag"]),
    "codes and shops": (codes_and_shops, ["--item ref --store pos"]),
    "two patterns": (
        lambda long: pd.DataFrame(
            {
                f"{what}_{item}": long.units[item::3].array / (item + 7)
                for what in ("price", "units", "qty")
                for item in range(2)
            }
        ),
        ["--units units_*", "--units qty_*"],
    ),
}


@pytest.mark.parametrize("case", UNCLEAR)
def test_every_reading_gets_a_command_that_runs(cures, long, case):
    spoil, expected = UNCLEAR[case]
    assert list(cures(spoil(long))) == expected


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
