from io import BytesIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as parquet
import pytest

from pbexp.common.errors import InputError
from pbexp.reading import read_history, table


def written(frame, **more):
    columns = {name: pa.array(values) for name, values in frame.items()} | more
    parquet.write_table(pa.table(columns), content := BytesIO(), row_group_size=25, compression=None)
    return content.getvalue()


ODD = {
    "tags": pa.array([[("a", 1)]] * 60, pa.map_(pa.string(), pa.int8())),
    "photo": pa.array([b"\xff\xd8" * 100_000] * 60),
    "until": pa.array([2**62] * 60, pa.timestamp("ms")),
    "seen": pa.array([0] * 60, pa.timestamp("ms", "Mars/Olympus")),
    "key": pa.array([bytes(16)] * 60, pa.binary(16)),
    "wait": pa.array(range(60), pa.duration("s")),
    "nothing": pa.nulls(60),
}


def test_unused_columns_do_no_harm(read, long, is_clean):
    content = written(long, note=pa.array(["broken"] * 60), **ODD)
    assert is_clean(read(content.replace(b"broken", b"br\xffken")))


@pytest.mark.parametrize(("column", "shown"), [("tags", "<nested values>"), ("photo", "<long text>")])
def test_such_a_column_is_refused_if_it_is_asked_for(refusal, long, column, shown):
    assert shown in refusal(written(long, **ODD), price=column)


def test_only_the_cells_that_are_used_count_towards_the_limit(read, long, is_clean, monkeypatch):
    monkeypatch.setattr(table, "MAX_TABLE_CELLS", 60 * 6)
    assert is_clean(read(written(long, **{f"x{index}": pa.array(range(60)) for index in range(20)})))


def test_broken_text(refusal, long):
    assert "damaged" in refusal(written(long).replace(b"Latte", b"La\xffte"))


def test_an_index_that_counts(read):
    frame = pd.DataFrame({"price": [2, 3, 4], "units": [5, 4, 3]}, pd.RangeIndex(9, 0, -3, name="week"))
    assert read(frame.to_parquet()).prices.ravel().tolist() == [4, 3, 2]


@pytest.mark.parametrize("keys", [["item"], ["date", "item"]])
def test_a_partitioned_folder(long, is_clean, tmp_path, keys):
    long.to_parquet(tmp_path, partition_cols=keys)
    (tmp_path / "_SUCCESS").touch()
    assert is_clean(read_history(tmp_path))


def test_files_of_one_folder_may_differ_in_types_but_not_in_columns(long, is_clean, tmp_path):
    long[:30].to_parquet(tmp_path / "a.parquet")
    long[30:].astype({"units": float}).iloc[:, ::-1].to_parquet(tmp_path / "b.parquet")
    assert is_clean(read_history(tmp_path))
    long.drop(columns="cost").to_parquet(tmp_path / "c.parquet")
    with pytest.raises(InputError, match=r"Only some files .* 'cost'"):
        read_history(tmp_path)


def test_a_delta_table_is_not_taken_for_its_files(long, tmp_path):
    long.to_parquet(tmp_path / "a.parquet")
    (tmp_path / "_delta_log").mkdir()
    with pytest.raises(InputError, match="Delta"):
        read_history(tmp_path)
