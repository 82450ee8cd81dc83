import pytest

from tests.found import finding


@pytest.mark.parametrize(
    ("column", "text", "found"),
    [
        ("price", "", "no price"),
        ("price", "0", "price '0'"),
        ("price", "-2.5", "price '-2.5'"),
        ("price", "n/a", "price 'n/a'"),
        ("price", "\x1b[31mfree", r"price '\x1b[31mfree'"),
        ("units", "", "no units"),
        ("units", "inf", "units 'inf'"),
    ],
)
def test_a_bad_cell_is_left_out_and_many_are_refused(read, refusal, long, wide, column, text, found):
    long, wide = long.astype(str), wide.astype(str)
    long.loc[4, column] = wide.loc[1, f"Latte {column}"] = text
    assert f"Item 'Latte' has {found} in row 6, column {column!r}" in read(long).warnings[0]
    assert f"Item 'Latte' has {found} in row 3, column 'Latte {column}'" in read(wide).warnings[0]
    assert read(long).n == read(wide).n == 19
    long.loc[4:7, column] = text
    assert f"Item 'Latte' has {found} in row 6, column {column!r}" in refusal(long)


def test_units_may_be_zero_or_negative(read):
    assert read("week,price,units\n1,2,0\n2,3,-4\n").units.ravel().tolist() == [0, -4]


def test_an_item_has_one_currency(read, refusal):
    text = "week,item,price,units\n1,a,$2,1\n1,b,€2,1\n2,a,3,1\n2,b,€3,1\n"
    assert read(text).n == 2
    assert "'$2' in row 2 but '£4' in row 6" in refusal(text + "3,a,£4,1\n3,b,€4,1\n")


def test_the_latest_cost_that_is_given(read, long):
    long.loc[58, "cost"] = None
    assert read(long[::-1], cost="cost").costs.tolist() == long.cost[[57, 55, 59]].tolist()


def test_pooled_stores_average_their_latest_costs(read):
    text = "store,week,price,units,cost\na,2,5,1,2\nb,2,5,1,3\nb,1,5,1,9\n"
    assert read(text, period="store,week", cost="cost").costs.tolist() == [2.5]


@pytest.mark.parametrize(("cost", "cause"), [("", "no cost"), ("-1", "cost '-1' in row 2"), ("x", "cost 'x'")])
def test_a_bad_cost(refusal, cost, cause):
    assert cause in refusal(f"week,price,units,cost\n1,5,1,{cost}\n", cost="cost")


@pytest.mark.parametrize("price", ["0", "", "#DIV/0!"])
def test_no_price_where_nothing_was_sold_leaves_the_period_out(read, long, price):
    long = long.astype(str)
    long.loc[4, ["price", "units"]] = price, "0"
    history = read(long)
    assert history.n == 19
    assert finding(history, "idle_cells").figures.items() >= {"item": "Latte", "row": 6}.items()
