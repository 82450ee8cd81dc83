import numpy as np
import pandas as pd
import pytest

from pbexp.reading import Limits, ReadOptions, read_groups
from tests.found import finding


@pytest.fixture
def full():
    """Daily counts of a steady item and a slow one, whose price changes only on a day with a sale."""
    random = np.random.RandomState(2)
    days = pd.date_range("2023-03-01", periods=90).strftime("%Y-%m-%d")
    slow = random.poisson(0.9, 90) + (np.arange(90) % 10 == 0) + (np.arange(90) == 89)
    shared = {"date": days, "holiday": random.binomial(1, 0.2, 90)}
    steady = pd.DataFrame({**shared, "item": "Bread", "price": 1.0, "units": 3 + random.poisson(2, 90)})
    pesto = pd.DataFrame({**shared, "item": "Pesto", "price": random.choice([4.0, 5, 6], 9).repeat(10), "units": slow})
    return pd.concat([steady, pesto], ignore_index=True)


def receipts(frame):
    return frame.loc[frame.index.repeat(frame.units)].assign(units=1)


def table(sales):
    return sales.to_frame()[["period", "item", "price", "units", "holiday"]].to_numpy().tolist()


def test_omitted_zeros_are_restored(sales, full):
    for found in (sales(full[full.units > 0]), sales(receipts(full), daily=True)):
        assert table(found) == table(sales(full))
        assert finding(found, "absent_as_zero").figures["count"] == (full.units == 0).sum()
    assert len(sales(full[full.units > 0], missing="gap")) == (full.units > 0).sum()


def test_other_items_show_that_the_shop_was_open(sales, save, full):
    expected = table(sales(full, items=["Pesto"]))
    picked = sales(receipts(full), daily=True, items=["Pesto"])
    assert (picked.units.tolist(), picked.omitted) == ([row[3] for row in expected], ("Bread",))
    groups = read_groups(save(receipts(full)), ReadOptions(daily=True, by="item"), Limits())
    assert groups["Pesto"].units.tolist() == picked.units.tolist()


def test_a_shop_of_one_slow_item_was_open_on_its_usual_weekdays(sales, full):
    pesto = full[(full.item == "Pesto") & (pd.to_datetime(full.date).dt.day_of_week != 0)][:-1]
    pesto = pesto.loc[: pesto.index[pesto.units > 0][-1]]
    found = sales(pesto[pesto.units > 0])
    assert (found.calendar.labels, found.units.tolist()) == (pesto.date.tolist(), pesto.units.tolist())


def test_no_zero_before_a_launch_after_an_end_or_on_a_closed_day(sales, full):
    kept = full[(full.date != "2023-04-03") & ((full.item == "Bread") | full.index.isin(range(110, 161)))]
    assert table(sales(receipts(kept), daily=True)) == table(sales(kept))


def test_an_absence_too_long_for_chance_is_a_gap(sales, full):
    kept = full.drop(range(30, 60)).assign(units=lambda frame: frame.units + 1)
    found = sales(receipts(kept), daily=True)
    assert (len(found), finding(found, "absent_as_gap").remedy) == (150, {"missing": "zero"})
    assert len(sales(receipts(kept), daily=True, missing="zero")) == 180


def test_holes_in_a_scanner_file_are_gaps(sales, long):
    assert len(sales(long.drop([4, 7]))) == len(sales(long.drop([4, 7]), daily=True)) == 58
    assert sales(long.drop([4, 7]), missing="zero").price[[4, 7]].tolist() == [long.price[1]] * 2


def test_a_row_that_was_left_out_is_no_zero(sales, full):
    full.loc[120, "price"] = None
    assert len(sales(full[full.units > 0])) == 179


def test_a_quiet_shop_that_changes_prices_on_tuesdays_is_restored(sales):
    random = np.random.RandomState(3)
    days = pd.date_range("2023-03-07", periods=210)
    prices = random.choice([2.0, 3, 4], (30, 2)).repeat(7, axis=0)
    units = random.poisson(1.2, (210, 2))
    units[[0, -1]] = 1
    truth = pd.DataFrame({"date": days.repeat(2), "item": ["a", "b"] * 210, "price": prices.ravel()})
    found = sales(receipts(truth.assign(units=units.ravel())), daily=True)
    assert (units.sum(axis=1) == 0).sum() > 10
    assert (found.units.tolist(), found.price.tolist()) == (units.ravel().tolist(), prices.ravel().tolist())
