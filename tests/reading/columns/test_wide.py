import numpy as np
import pandas as pd
import pytest

from pbexp.sales.history import MAX_ITEMS
from tests.found import finding


def test_generated_data_is_read_bit_for_bit(read):
    cells = np.random.RandomState(0).lognormal(0, 8, (50, 24))
    cells[:, 12:] -= 1
    names = [f"{what}_{item}" for what in ("price", "demand") for item in range(1, 13)]
    history = read(pd.DataFrame(cells, columns=names))
    assert history.items == tuple(str(item) for item in range(1, 13))
    assert np.array_equal(np.hstack([history.prices, history.units]), cells)
    assert history.times.tolist() == list(range(50))


@pytest.mark.parametrize(
    "header",
    [
        "PRICE2,PRICE1,MOVE1,MOVE2,LPRICE1,LPRICE2",
        "2 price,1 price,1 units sold,2 units sold,Total units sold,x",
        "Price (2),Price (1),Qty (1),Qty (2),x,y",
        "2 unit price ($),1 unit price ($),units_1,units_2,x,y",
    ],
)
def test_usual_patterns_pair_columns_by_item(read, header):
    history = read(f"{header}\n1,2,3,4,-5,-6\n")
    assert (history.items, history.warnings) == (("2", "1"), ())
    assert (history.prices.tolist(), history.units.tolist()) == ([[1, 2]], [[4, 3]])


def test_given_patterns(read):
    history = read("P.a,P.b,Q.A,Q.B,C.b,C.a\n1,2,3,4,5,6\n", price="p.*", units="Q.*", cost="C.*")
    assert (history.items, history.costs.tolist()) == (("a", "b"), [6, 5])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"price": "* prize"}, "Did you mean '* price'"),
        ({"cost": "cost"}, "Put a *"),
        ({"cost": "Latte c*"}, "matches no column for 'Café crème'"),
        ({"price": "Latte *"}, "No item has both"),
        ({"price": "* price", "item": "date"}, "Leave one out"),
    ],
)
def test_patterns_that_do_not_fit(refusal, wide, options, cause):
    assert cause in refusal(wide, **options)


def test_rival_patterns(refusal):
    assert "'qty_*', 'units_*'" in refusal("price_a,price_b,qty_a,qty_b,units_a,units_b\n1,2,3,4,5,6\n")


def test_a_column_without_its_partner_is_reported(read, wide):
    history = read(wide.drop(columns="Latte units"))
    assert history.items == ("Café crème", "Thé vert")
    assert "Latte price" in finding(history, "unpaired_columns").figures["columns"]


@pytest.mark.slow
def test_too_many_items_unless_some_are_picked(read, refusal):
    names = [f"{what}_{item}" for what in ("price", "units") for item in range(MAX_ITEMS + 1)]
    text = ",".join(names) + "\n" + ",".join("1" * len(names))
    assert f"{MAX_ITEMS + 1} items" in refusal(text)
    assert read(text, items=["7"]).m == 1
