import pandas as pd
import pytest

from tests.found import finding


def test_a_real_item_called_total_is_kept(read, long):
    history = read(long.replace("Thé vert", "Total"))
    assert (history.items[-1], history.n, history.warnings) == ("Total", 20, ())


@pytest.mark.parametrize("name", ["Total", "Hot drinks"])
def test_a_total_of_each_period_is_not_an_item(read, long, name):
    totals = (long.groupby("date").units.sum() + 1).reset_index().assign(item=name)
    history = read(pd.concat([long, totals]))
    assert (history.m, history.n) == (3, 20)
    assert finding(history, "total_left_out").figures["name"] == name


def test_an_item_without_any_sales_is_left_out(read, wide):
    history = read(wide.assign(**{"Latte price": "", "Latte units": ""}))
    assert (history.m, history.n) == (2, 20)
    assert finding(history, "item_without_sales").items == ("Latte",)


def test_pooling_a_store_called_total_is_reported(read):
    history = read("store,week,price,units\nNorth,1,2,3\nTotal,1,2,3\n", period="store,week")
    assert finding(history, "total_added").figures["name"] == "Total"


def test_the_margins_of_a_pandas_pivot_table(read, long):
    sums = {"price": "mean", "units": "sum"}
    history = read(long.pivot_table(list(sums), "date", "item", sums, margins=True).to_csv())
    assert (history.m, history.n) == (3, 20)
