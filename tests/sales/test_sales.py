import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pbexp import History, InputError, Sales, read_history, read_sales


@pytest.fixture
def frame():
    """Ten weeks of two items, of which the second is launched in the third."""
    weeks = pd.date_range("2022-05-02", periods=10, freq="7D").repeat(2)
    count = np.arange(20)
    columns = {"date": weeks, "item": ["a", "b"] * 10, "price": 2 + count % 3, "units": 30 + count, "promo": count % 4}
    return pd.DataFrame(columns).drop([1, 3])


def test_a_history_remembers_its_file(frame):
    history = pickle.loads(pickle.dumps(replace(read_history(frame), costs=[1, 2])))
    sales = Sales.of(history)
    assert (history.n, len(sales), list(sales.controls)) == (8, 18, ["promo"])
    assert (sales.costs.tolist(), sales.warnings) == ([1, 2], ())


def test_a_changed_history_forgets_its_file_but_not_its_dates(frame):
    history = read_history(frame)
    doubled = Sales.of(replace(history, prices=2 * history.prices))
    assert (doubled.price.tolist(), doubled.controls) == ((2 * history.prices).ravel().tolist(), {})
    assert doubled.calendar.labels[0] == "2022-05-16"
    assert Sales.of(replace(history, items=["x", "y"])).items == ("x", "y")
    late = replace(history, prices=history.prices[4:], units=history.units[4:], times=history.times[4:])
    assert (len(Sales.of(late)), Sales.of(late).calendar.dates) == (8, None)
    redated = replace(history, times=pd.date_range("2030-01-01", periods=8))
    assert Sales.of(redated).calendar.labels[0] == "2030-01-01"
    history.units[0, 0] = 999
    assert Sales.of(history).units[0] == 999


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2024-01-01", periods=3, freq="MS", tz="Asia/Tokyo"),
        pd.period_range("2024-01", periods=3, freq="M"),
        pd.date_range("2024-01-01", periods=3, freq="MS").date,
        ["2024-01", "2024-02", "2024-03"],
    ],
)
def test_dates_given_in_python(index):
    prices = pd.DataFrame({"a": [3.0, 2, 1]}, index=index[::-1])
    history = History(prices, prices, times=None if isinstance(index, pd.Index) else index[::-1])
    sales = Sales.of(history)
    assert (sales.calendar.labels, sales.price.tolist()) == (["2024-01-01", "2024-02-01", "2024-03-01"], [1, 2, 3])


def test_a_frame_and_a_short_repr(frame):
    sales = read_sales(frame)
    assert sales.to_frame().to_numpy().tolist() == frame.to_numpy().tolist()
    assert repr(sales) == "<Sales: 2 items, 10 weeks from 2022-05-02 to 2022-07-04, 18 rows, controls 'promo'>"


def test_costs_by_item(frame):
    assert read_history(frame, cost={"b": 2, "a": 1}).costs.tolist() == [1, 2]
    assert read_sales(frame, cost={"b": 2, "a": 1}, items=["b"]).costs.tolist() == [2]
    with pytest.raises(InputError, match="nothing for 'b'"):
        read_sales(frame, cost={"a": 1})
