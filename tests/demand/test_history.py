import numpy as np
import pandas as pd
import pytest

from pbexp import History, InputError, estimate_bounds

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
    with pytest.raises(InputError, match="read_history"):
        estimate_bounds(prices)
