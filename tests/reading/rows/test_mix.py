import numpy as np
import pandas as pd
import pytest

from pbexp.common.errors import NeedsOptions
from pbexp.reading import read_sales


@pytest.fixture
def till():
    """Three dishes in two portions. All prices are a tenth lower on every third day."""
    random = np.random.default_rng(1)
    minute = np.sort(random.integers(0, 30 * 1440, 900))
    dish, large, offer = random.integers(0, 3, 900), random.random(900) < 0.3, minute // 1440 % 3 == 0
    return pd.DataFrame(
        {
            "date": pd.Timestamp("2024-05-06") + pd.to_timedelta(minute, "min"),
            "item": np.array(["dal", "pho", "wok"])[dish],
            "portion": np.where(large, "big", "small"),
            "price": ((6 + dish + 3 * large) * np.where(offer, 0.9, 1)).round(2),
            "units": random.integers(1, 3, 900),
            "season": np.where(offer, "low", "high"),
        }
    )


@pytest.mark.parametrize(
    ("name", "guesses"),
    [
        ("portion", [{"item": "item,portion"}, {"store": "portion"}]),
        ("Size", [{"item": "item,Size"}]),
        ("channel", [{"store": "channel"}]),
    ],
)
def test_a_column_that_explains_the_prices_is_not_averaged_away(till, name, guesses):
    with pytest.raises(NeedsOptions, match=f"'{name}' explains the prices of 'dal', 'pho', 'wok'") as caught:
        read_sales(till.rename(columns={"portion": name}))
    assert caught.value.guesses == guesses
    assert "no price ever changes" not in str(caught.value)


def test_it_says_when_the_mix_is_all_that_changes(till):
    with pytest.raises(NeedsOptions, match="no price ever changes"):
        read_sales(till[till.season == "high"], every="week")


def test_on_request_the_rows_are_added_up_with_a_warning(till):
    (found,) = [each for each in read_sales(till, duplicates="sum").findings if each.code == "mixed_items"]
    assert (found.items, found.figures["column"]) == (("dal", "pho", "wok"), "portion")


def test_what_changes_over_time_or_follows_from_the_price_is_no_mix(till):
    random = np.random.default_rng(0)
    frame = till.drop(columns="portion").assign(cash=till.price * till.units, waiter=random.choice(["a", "b"], 900))
    sales = read_sales(frame.assign(slip=[f"slip {row}" for row in range(900)]))
    assert "mixed_items" not in [each.code for each in sales.findings]


def test_without_a_column_of_items_the_one_that_explains_the_prices_is_it(till):
    with pytest.raises(NeedsOptions) as caught:
        read_sales(till[till.portion == "big"].rename(columns={"item": "dish"}))
    assert caught.value.guesses == [{"item": "dish"}]
