import pandas as pd
import pytest

from tests.found import finding, warned_of

TEXT = "week,item,price,units\n1,a,2,30\n1,b,5,1\n2,a,3,7\n2,b,6,2\n1,a,4,10\n"


def test_refused_by_default(refusal):
    message = refusal(TEXT)
    assert "(2, 6) are for item 'a' in week '1'" in message
    assert "--duplicates drop" in message
    assert "--duplicates sum" in message


def test_drop_leaves_out_the_whole_period(read):
    history = read(TEXT, duplicates="drop")
    assert history.prices.tolist() == [[3, 6]]
    assert (warned_of(history), finding(history, "repeats_dropped").figures["count"]) == (["repeats_dropped"], 1)


def test_sum_weights_prices_by_volume(read):
    history = read(TEXT, duplicates="sum")
    assert (history.prices.tolist(), history.units.tolist()) == ([[2.5, 5], [3, 6]], [[40, 1], [7, 2]])
    assert finding(history, "repeats_added")


@pytest.mark.parametrize(
    ("rows", "price", "units"),
    [
        ("1,0.1,3\n1,0.1,7\n1,0.1,1", 0.1, 11),
        ("1,2,0\n1,4,0", 3, 0),
        ("1,2,5\n1,4,-5", 3, 0),
        ("1,3.1,10\n1,9,5\n1,9,-5", 3.1, 10),
        ("1,2,6\n1,4,-2", 2.5, 4),
        ("1,4,3\n1,0,1", 4, 3),
    ],
)
def test_sum_stays_among_the_prices_charged(read, rows, price, units):
    history = read(f"week,price,units\n{rows}", duplicates="sum")
    assert (history.prices.item(), history.units.item()) == (price, units)


def test_free_rows_among_receipts_are_left_out_however_many(read):
    history = read("week,price,units\n1,0,1\n1,0,300\n2,4,1\n2,0,-7\n1,4,1\n", duplicates="sum")
    assert (history.prices.tolist(), history.units.tolist()) == ([[4], [4]], [[1], [1]])
    assert "price '0' in row 2" in history.warnings[0]


@pytest.mark.parametrize("layout", ["long", "wide"])
@pytest.mark.parametrize("how", ["error", "drop"])
def test_the_column_that_explains_repeats_is_named(refusal, request, layout, how):
    frame = request.getfixturevalue(layout)
    stores = pd.concat([frame.assign(shop="N"), frame.assign(shop="S")])
    message = refusal(stores.assign(line=range(len(stores))), duplicates=how)
    assert "--by shop" in message
    assert "--store shop" in message


def test_an_unusual_name_for_the_items_is_offered(refusal, long):
    assert "--item 'hot drink'" in refusal(long.drop(columns="cost").rename(columns={"item": "hot drink"}))


def test_one_odd_period_in_a_hundred_is_left_out_unasked(read):
    history = read("week,price,units\n7,3,20\n" + "".join(f"{week},2,30\n" for week in range(100)))
    assert (history.n, "week '7'" in finding(history, "repeats_dropped").figures["first"]) == (99, True)
