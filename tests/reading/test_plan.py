import pandas as pd
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import ReadOptions, read_plan, read_sales


@pytest.fixture
def past(chain):
    """Ends on Monday 13 May 2024, its 20th week."""
    return read_sales(chain.assign(weather=["sun", "rain", "fog"] * 40))


def test_one_price_list(save, past):
    plan = read_plan(save("Product;Price\nthé vert;1.234,50 €\nLatte;3,20\n"), past)
    assert (plan.item.tolist(), plan.price.tolist()) == ([2, 1], [1234.5, 3.2])
    assert (plan.store, plan.period, plan.calendar, plan.controls) == (None, None, None, {})


def test_coming_periods_with_stores_and_controls(save, past):
    text = "date,store,item,price,promo,weather\n10/06/2024,south,Latte,3,yes,Sun\n03/06/2024,North,Latte,4,no,\n"
    plan = read_plan(save(text), past)
    assert (plan.store.tolist(), plan.period.tolist()) == ([1, 0], [1, 0])
    assert (plan.calendar.labels, plan.calendar.steps.tolist()) == (["2024-06-03", "2024-06-10"], [23, 24])
    assert plan.controls["promo"].tolist() == [1, 0]
    assert past.controls["weather"].levels[int(plan.controls["weather"][0])] == "sun"
    assert pd.isna(plan.controls["weather"][1])


def test_a_wide_plan_under_the_files_own_patterns():
    frame = pd.DataFrame({"wk": [7, 8], "Pa": 2, "Pb": 3, "Qa": 9, "Qb": 8, "deal_a": [0, 1], "deal_b": 0})
    past = read_sales(frame, price="P*", units="Q*")
    coming = pd.DataFrame({"wk": [9, 11], "Pb": [4, None], "Pa": [5, 6], "deal_b": [1, 0], "deal_a": [0, 1]})
    plan = read_plan(coming, past, ReadOptions(price="P*", units="Q*"))
    assert (plan.item.tolist(), plan.price.tolist()) == ([1, 0, 0], [4, 5, 6])
    assert (plan.calendar.steps[plan.period].tolist(), plan.controls["deal_*"].tolist()) == ([9, 9, 11], [1, 0, 1])
    assert read_plan(coming.drop(columns="wk"), past, ReadOptions(price="P*")).calendar.steps.tolist() == [9, 10]


@pytest.mark.parametrize("frequency", ["D", "7D", "MS", "ME", "QS", "YS", None])
def test_the_periods_that_follow_read_back_as_themselves(frequency):
    periods = pd.date_range("2019-01-01", periods=9, freq=frequency) if frequency else range(30, 39)
    past = read_sales(pd.DataFrame({"period": periods, "price": 2, "units": 50}))
    ahead = past.calendar.following(30)
    plan = read_plan(pd.DataFrame({"period": ahead.labels, "item": "1", "price": 3}), past)
    assert (plan.calendar.labels, plan.calendar.steps.tolist()) == (ahead.labels, ahead.steps.tolist())


def test_rows_for_other_groups_and_omitted_items_are_passed_over(chain):
    past = read_sales(chain[chain.store == "South"], items=["Latte"])
    plan = read_plan(chain.tail(63).drop(columns="units"), past, ReadOptions(by="store"), "South")
    assert plan.price.tolist() == past.price.tolist()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("item,price\nLate,3", "Did you mean 'Latte'"),
        ("store,item,price\nNorht,Latte,3", "Did you mean 'North'"),
        ("item,price,weather\nLatte,3,sunn", "Did you mean 'sun'"),
        ("item,price,promo\nLatte,3,maybe", "holds numbers in the sales"),
        ("item,price\nLatte,0", "row 2, column 'price'"),
        ("item,price\nLatte,3\nlatte,4", "Rows 2 and 3"),
        ("item,tag\nLatte,3", "item,price"),
        ("price,note\n3,new", "names the items"),
        ("week,item,price\n21,Latte,3", "as in 2024-05-20"),
        ("date,item,price\n2024-05-20,Latte,3\n2024-05-21,Latte,3", "lie in one week"),
    ],
)
def test_a_bad_plan(save, past, text, cause):
    with pytest.raises(InputError, match=f"The plan: .*{cause}"):
        read_plan(save(text), past)
