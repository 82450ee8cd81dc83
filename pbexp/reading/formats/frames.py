"""Read a DataFrame of pandas, or of any library that narwhals knows. A column is converted when it is first used."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from pbexp.common.errors import InputError
from pbexp.reading.formats.arrow import holds_numbers, placeholder, plain_cells
from pbexp.reading.labels import tidy
from pbexp.reading.table import Column, LazyColumn, Table, cell_text, check_shape
from pbexp.sales.labelled import foreign_frame


def read_frame(source: object) -> Table:
    """The frame's columns. Rows count from 1."""
    if compute := getattr(type(source), "compute", None):  # Dask's frames, which narwhals is giving up
        source = compute(source)
    frame: Any = source if isinstance(source, pd.DataFrame) else foreign_frame(source)
    if frame is None:
        raise InputError(
            f"A {type(source).__name__} cannot be read as a table. Give a path, an open file or a DataFrame; "
            "for arrays, use History(prices, units)."
        )
    check_shape(len(frame), 1)
    if isinstance(frame, pd.DataFrame):
        columns = [_lazy(title, values, _from_pandas) for title, values in (*_index_levels(frame), *frame.items())]
    else:
        columns = [_lazy(values.name, values, _from_narwhals) for values in frame.iter_columns()]
    return Table(columns, np.arange(len(frame)) + 1)


def column_name(title: object) -> str:
    """The name for a pandas label, which may have several levels."""
    return tidy(" ".join(map(cell_text, title if isinstance(title, tuple) else (title,))))


def _index_levels(frame: pd.DataFrame) -> list[tuple[object, "pd.Series[Any]"]]:
    """The levels of the index that have a name or hold dates."""
    levels: list[tuple[object, pd.Series[Any]]] = []
    for depth, title in enumerate(frame.index.names):
        level = frame.index.get_level_values(depth)
        if title is None and isinstance(level, pd.DatetimeIndex | pd.PeriodIndex):
            title = "date"
        if title is not None and title not in list(frame.columns):
            levels.append((title, pd.Series(level)))
    return levels


def _lazy(title: object, values: Any, convert: Callable[[Any], Column]) -> Column:
    by_position = values.iloc if isinstance(values, pd.Series) else values
    return LazyColumn(column_name(title), partial(convert, values), lambda rows: convert(by_position[rows]))


def _from_pandas(values: "pd.Series[Any]") -> Column:
    backed_by_arrow = isinstance(values.dtype, pd.ArrowDtype)
    if backed_by_arrow or values.dtype.kind in "iufM" or pd.api.types.infer_dtype(values) == "string":
        try:
            return _from_arrow(pa.array(values, from_pandas=True))
        except (pa.ArrowException, TypeError, UnicodeError):  # sparse columns, and others that Arrow lacks
            pass
    return Column.of_values("", np.where(values.isna(), "", values.to_numpy(dtype=object)).tolist())


def _from_narwhals(values: Any) -> Column:
    if values.dtype.is_nested():
        return Column("", placeholder("nested values", len(values)))
    if str(values.dtype) in ("Object", "Int128", "UInt128"):  # which Arrow lacks
        return Column.of_values("", values.to_list())
    return _from_arrow(values.to_arrow())


def _from_arrow(values: pa.Array | pa.ChunkedArray) -> Column:
    return Column("", plain_cells(values), holds_numbers(values.type))
