import numpy as np
import pytest


@pytest.fixture
def money(long):
    return long.assign(takings=(long.price * long.units).round(2))


@pytest.mark.parametrize("lacking", ["price", "units"])
@pytest.mark.parametrize("layout", ["long", "wide"])
def test_revenue_stands_in_for_the_missing_column(read, long, money, lacking, layout):
    frame, revenue = money.drop(columns=lacking), "takings"
    if layout == "wide":
        frame, revenue = frame.pivot(index="date", columns="item"), "* takings"
        frame = frame.set_axis([f"{item} {what}" for what, item in frame.columns], axis=1).reset_index()
    history, clean = read(frame, revenue=revenue), read(long)
    assert (history.items, history.warnings) == (clean.items, ())
    np.testing.assert_allclose([history.prices, history.units], [clean.prices, clean.units])


@pytest.mark.parametrize("lacking", ["price", "units"])
def test_the_refusal_offers_it(refusal, money, lacking):
    assert "--revenue takings" in refusal(money.drop(columns=lacking))


@pytest.mark.parametrize(("row", "fault"), [("-6,2", "revenue '-6'"), ("6,x", "units 'x'"), (",2", "no revenue")])
def test_the_cell_at_fault_is_named(refusal, row, fault):
    assert f"has {fault} in row 2" in refusal(f"week,revenue,units\n1,{row}\n", revenue="revenue")


def test_bad_options(refusal, money):
    assert "no column 'taking' for --revenue" in refusal(money, revenue="taking")
    assert "one of the three" in refusal(money, revenue="takings", price="price", units="units")


def test_a_pivot_table(read, long, money):
    history = read(money.pivot_table(["takings", "units"], "date", "item").to_csv(), revenue="takings*")
    np.testing.assert_allclose(history.prices, read(long).prices)


def test_revenue_under_a_name_for_units(read):
    assert read("week,price,volume\n1,2,6\n", revenue="volume").units.item() == 3
