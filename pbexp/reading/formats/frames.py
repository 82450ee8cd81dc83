"""Read sources whose columns already have names and types: DataFrames and Parquet files."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pbexp.common.errors import InputError
from pbexp.reading.labels import tidy
from pbexp.reading.table import Column, Table, cell_text, check_shape


def read_frame(frame: pd.DataFrame) -> Table:
    """The columns, after any level of the index that has a name or holds dates. Rows count from 1."""
    check_shape(*frame.shape)
    columns = []
    for depth, title in enumerate(frame.index.names):
        level = frame.index.get_level_values(depth)
        if title is None and isinstance(level, pd.DatetimeIndex | pd.PeriodIndex):
            title = "date"
        if title is not None and title not in list(frame.columns):
            columns.append(_column(title, pd.Series(level)))
    columns += [_column(title, values) for title, values in frame.items()]
    return Table(columns, np.arange(len(frame)) + 1)


def read_parquet(data: bytes, name: str) -> Table:
    """A Parquet file, with the index that pandas may have stored in it."""
    import pyarrow.parquet as parquet  # slow to import, and seldom needed

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        check_shape(file.metadata.num_rows, file.metadata.num_columns)
        stored = file.read(use_threads=False)
        stored.validate(full=True)  # reading alone lets broken text through
        frame = stored.to_pandas(use_threads=False)
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{name} is a damaged or incomplete Parquet file. Export it again.") from None
    return read_frame(frame)


def _column(title: object, values: "pd.Series[Any]") -> Column:
    parts = title if isinstance(title, tuple) else (title,)
    name = tidy(" ".join(map(cell_text, parts)))
    if values.dtype.kind in "iufM" or pd.api.types.infer_dtype(values) == "string":
        try:
            cells = pa.chunked_array([pa.array(values, from_pandas=True)]).combine_chunks()
            return Column(name, cells, typed=values.dtype.kind in "iuf")
        except (pa.ArrowException, TypeError, UnicodeError):  # sparse columns, and others that Arrow lacks
            pass
    return Column.of_values(name, np.where(values.isna(), "", values.to_numpy(dtype=object)).tolist())
