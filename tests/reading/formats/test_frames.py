from decimal import Decimal

import dask.dataframe
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import read_history


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.set_index(["date", "item"]),
        lambda frame: frame.set_index("date", drop=False),
        lambda frame: frame.drop(columns="date").set_axis(pd.to_datetime(frame.date.to_list())),
        lambda frame: frame.assign(date=pd.to_datetime(frame.date).dt.tz_localize("Europe/Paris")),
        lambda frame: frame.assign(date=pd.to_datetime(frame.date).dt.date),
        lambda frame: frame.assign(date=pd.to_datetime(frame.date).dt.to_period("W")),
        lambda frame: frame.astype({"item": "category", "price": "float32", "units": "Int16"}),
        lambda frame: frame.astype(str),
        lambda frame: frame.astype(object),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.assign(price=[Decimal(str(price)) for price in frame.price], tags=[["a"]] * 60),
        lambda frame: frame.pivot(index="date", columns="item"),
    ],
)
def test_frames_and_their_parquet_files(read, long, is_clean, change):
    frame = change(long).iloc[::-1]
    before = frame.copy()
    assert is_clean(read_history(frame))
    assert is_clean(read(frame.to_parquet()))
    pd.testing.assert_frame_equal(frame, before)


def test_a_missing_value_is_named_by_position(long):
    long.loc[4:8, "price"] = None
    with pytest.raises(InputError, match="'Latte' has no price in row 5,"):
        read_history(long)


def test_barcodes_held_as_floats(long):
    history = read_history(long.assign(item=[7.0, 12.0, 4006381333931.0] * 20))
    assert history.items == ("7", "12", "4006381333931")


def test_an_empty_frame(long):
    with pytest.raises(InputError, match="no rows"):
        read_history(long.head(0))


def retyped(table, **kinds):
    return pa.table({name: table[name].cast(kinds.get(name, table[name].type)) for name in table.column_names})


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table,
        lambda table: table.to_batches()[0],
        lambda table: table.to_reader(),
        lambda table: pa.concat_tables([table[:7], table[7:]]),
        lambda table: retyped(table, item=pa.string_view(), date=pa.date32(), price=pa.decimal128(12, 3)),
        lambda table: retyped(table, item=pa.dictionary(pa.int8(), pa.string()), units=pa.uint16()),
        lambda table: retyped(table, item=pa.large_binary()).append_column("tags", [[{"a": [1]}] * 60]),
        lambda table: retyped(table, item=pa.string_view()).to_pandas(types_mapper=pd.ArrowDtype),
        lambda table: pl.DataFrame(table),
        lambda table: pl.DataFrame(table).lazy(),
        lambda table: pl.DataFrame(table).cast({"item": pl.Categorical, "price": pl.Decimal(12, 3)}),
        lambda table: pl.DataFrame(table).with_columns(pl.col("date").str.to_date(), tags=pl.Series([object()] * 60)),
    ],
)
def test_frames_of_other_libraries(long, is_clean, change):
    assert is_clean(read_history(change(pa.table(long.iloc[::-1, ::-1].to_dict("list")))))


def test_a_decimal_with_three_places_is_not_thousands():
    prices = pa.array([Decimal("1.234"), Decimal("980.000")])
    assert read_history(pa.table({"price": prices, "units": [1, 2]})).prices.ravel().tolist() == [1.234, 980]


def test_a_dask_frame(long, is_clean):
    frame = dask.dataframe.from_pandas(long.set_index("date"), npartitions=2, sort=False)
    assert is_clean(read_history(frame))
