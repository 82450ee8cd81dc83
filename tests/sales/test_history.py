import numpy as np
import pandas as pd
import pytest

from pbexp import History, InputError, estimate_bounds, maximise_revenue

ONES = np.ones((3, 2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"prices": np.ones(3)}, "shapes are"),
        ({"prices": [[1, 1], [1, 0], [1, 1]]}, "Item '2' has price 0 in row 2"),
        ({"units": [[1, 1], [1, 1], [np.nan, 1]]}, "Item '1' has units nan in row 3"),
        ({"prices": [[1, 1], [1], [1, 1]]}, "regular array"),
        ({"items": ["a"]}, "1 item names"),
        ({"items": ["a", "a"]}, "More than one item"),
        ({"costs": [1, 2, 3]}, "one for each of the 2 items"),
        ({"times": [1, 2]}, "times must be 3"),
        ({"prices": np.ones((2, 301)), "units": np.ones((2, 301))}, "301 items are more than"),
    ],
)
def test_bad_arrays_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        History(**{"prices": ONES, "units": ONES} | arguments)


def test_keeps_its_own_copy_and_ranks_times():
    prices = ONES.copy()
    history = History(prices, ONES, times=[2030, 2010, 2030])
    prices[0, 0] = 9
    assert (history.prices[0, 0], history.timeline.tolist()) == (1, [1, 0, 1])


def test_labelled_input_is_matched_by_its_labels():
    prices = pd.DataFrame(np.random.RandomState(0).uniform(1, 2, (9, 2)), columns=["tea", "cake"])
    history = History(prices, (10 - prices).iloc[::-1, ::-1], costs=pd.Series({"cake": 0.2, "tea": 0.1}))
    assert (history.items, history.costs.tolist()) == (("tea", "cake"), [0.1, 0.2])
    assert (history.units == 10 - history.prices).all()
    assert (History(prices, prices, ["cake", "tea"]).prices[:, 0] == prices["cake"]).all()
    for p_max in (pd.Series({"cake": 1.6, "tea": 1.5}), pd.Series([1.5, 1.6]), {"tea": 1.5, "cake": 1.6}):
        assert estimate_bounds(history, "quantile", 1, p_max=p_max).upper.tolist() == [1.5, 1.6]
    for units in (prices.set_axis(range(1, 10)), prices.set_axis(["tea", "pie"], axis=1)):
        with pytest.raises(InputError, match="have different"):
            History(prices, units)
    with pytest.raises(InputError, match="Name it with price="):
        estimate_bounds(prices)


def test_columns_are_matched_by_what_tells_them_apart():
    prices = pd.DataFrame(np.random.RandomState(0).uniform(1, 2, (9, 2)), columns=["latte", "lassi"])
    history = History(prices.add_prefix("price_"), (10 - prices).iloc[:, ::-1].add_suffix(" sold"))
    assert history.items == ("latte", "lassi")
    assert (history.units == 10 - history.prices).all()
    with pytest.raises(InputError, match="different columns"):
        History(prices, prices.set_axis(["a", "b"], axis=1))
    with pytest.raises(InputError, match="nothing for 'lassi'"):
        History(prices, prices, costs={"latte": 1})


def test_times_follow_their_index():
    prices = pd.DataFrame(ONES, index=list("abc"))
    assert History(prices, prices, times=pd.Series({"c": 30, "a": 10, "b": 20})).times.tolist() == [0, 1, 2]


def test_the_solver_refuses_labels_in_another_order():
    intercepts = pd.Series({"a": 10, "b": 10})
    slopes = pd.DataFrame(-np.eye(2), intercepts.index, intercepts.index)
    assert maximise_revenue(intercepts, slopes, 1, pd.Series({"a": 2, "b": 6})).prices.tolist() == [2, 5]
    for model, upper in ((slopes, pd.Series({"b": 6, "a": 2})), (slopes[["b", "a"]], 6)):
        with pytest.raises(InputError, match="same order"):
            maximise_revenue(intercepts, model, 1, upper)


def test_items_reorder_named_columns_and_never_swap_their_names():
    prices = pd.DataFrame([[1, 2, 3]], columns=["Tea", "Cake", 7])
    history = History(prices, 10 * prices.to_numpy(), ["7", "tea", "cake"])
    assert (history.prices.tolist(), history.units.tolist()) == ([[3, 1, 2]], [[30, 10, 20]])
    assert History(prices, prices, ["Tea", "Pie", "Bun"]).items == ("Tea", "Pie", "Bun")
    with pytest.raises(InputError, match="as each other"):
        History(prices, prices, ["Cake", "Tea", "Bun"])


def test_an_index_of_dates_gives_the_times():
    prices = pd.DataFrame(ONES, index=pd.to_datetime(["2024-03-01", "2024-01-01", "2024-02-01"]))
    history = History(prices, prices, costs={0: 0.1, 1: 0.2})
    assert (history.times.tolist(), history.costs.tolist()) == ([2, 0, 1], [0.1, 0.2])
