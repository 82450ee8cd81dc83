import re
from dataclasses import replace

import numpy as np
import pytest

from pbexp.advice.uplift import Gain, Uplift
from pbexp.advice.verdict import verdict
from tests.shops import BEST, advised, noisy, scattered, straight_demand, table

UPLIFT = Uplift(0.04, 0.03, 0.02, False, 5, expected=0.03, lower=0.01, upper=0.05)


@pytest.mark.parametrize(
    ("changes", "safe", "words"),
    [
        ({"supported": True}, None, "Expect +3.0%"),
        ({"lower": -0.01}, Gain(0.02, 0.005, 0.03), "cautious price change. Expect +2.0%"),
        ({"lower": -0.01}, None, "could be a loss"),
        ({"lower": 0.001}, None, "next to nothing"),
        ({"expected": 0.003, "lower": 0.001, "upper": 0.005}, None, "too little"),
        ({"expected": -0.02, "lower": -0.03, "upper": -0.01}, None, "limits and rules allow"),
    ],
)
def test_the_verdict_is_three_sentences_and_has_no_gain_that_is_not_supported(changes, safe, words):
    text = verdict(replace(UPLIFT, **changes), safe, "profit", None)
    assert words in text
    assert len(re.findall(r"\.(?: |$)", text)) == 3
    assert ("+3.0% profit" in text) == ("supported" in changes)


@pytest.mark.parametrize("periods", [40, 190], ids=["fewer shocks than coefficients", "more"])
@pytest.mark.slow
def test_neither_the_seed_nor_the_names_of_the_items_move_an_interval(periods):
    rng = np.random.default_rng(5)
    prices = scattered(rng, periods, 0.1, 1.05 * BEST)
    frame = table(prices, noisy(rng, straight_demand(prices), 0.15))
    renamed = frame.assign(item=frame["item"].map({"fig": "c", "kiwi": "a", "plum": "b"}))
    first, second = advised(frame, lasting=None), advised(renamed, lasting=None, seed=7)
    assert first.uplift.upper - first.uplift.lower > 0.02
    assert (second.uplift.lower, second.uplift.upper) == pytest.approx(
        (first.uplift.lower, first.uplift.upper), abs=1e-4
    )
    np.testing.assert_allclose(second.safe_prices[[2, 0, 1]], first.safe_prices)
