from datetime import date
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from pbexp import History, InputError

LIBRARIES = [pl.DataFrame, pl.LazyFrame, pa.table, pa.record_batch, pd.DataFrame]
PRICES = {"tea": [Decimal("2.5"), Decimal("3.5")], "bun": [1.0, 1.5]}


@pytest.mark.parametrize("second", LIBRARIES)
@pytest.mark.parametrize("first", LIBRARIES)
def test_columns_are_paired_by_label(first, second):
    history = History(first(PRICES), second({"bun": [30, 20], "tea": [9, 7]}))
    assert history.items == ("tea", "bun")
    assert history.prices.tolist() == [[2.5, 1], [3.5, 1.5]]
    assert history.units.tolist() == [[9, 30], [7, 20]]


@pytest.mark.parametrize("frame", LIBRARIES)
def test_other_labels_are_refused(frame):
    with pytest.raises(InputError, match="different columns"):
        History(frame(PRICES), frame({"jam": [30, 20], "tea": [9, 7]}))


@pytest.mark.parametrize("frame", [pl.DataFrame, pa.table])
def test_a_column_of_dates_labels_the_rows(frame):
    days = [date(2024, 3, 8), date(2024, 3, 1)]
    history = History(frame(PRICES | {"day": days}), frame({"day": days[::-1], "tea": [9, 7], "bun": [30, 20]}))
    assert history.units.tolist() == [[7, 20], [9, 30]]
    assert history.times.tolist() == [1, 0]


def test_a_repeated_label_is_refused():
    twice = pa.table([[1], [2]], names=["tea", "tea"])
    with pytest.raises(InputError, match="one name"):
        History(twice, twice)
