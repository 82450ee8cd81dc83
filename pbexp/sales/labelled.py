"""Input that carries labels (a DataFrame, a Series, a dict) is matched by them, never by position."""

import re
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from pbexp.common.arrays import Floats, as_floats
from pbexp.common.errors import InputError, listing, suggestion

PerItem: TypeAlias = ArrayLike | Mapping[str, float]


def per_item(given: Any, name: str, items: Sequence[str], defaults: Floats) -> Floats:
    """One number for each item, from one for all, one for each in order, or some by name and `defaults`."""
    if hasattr(given, "keys") and not _only_counts(list(given.keys()), items):
        named = {str(item): value for item, value in given.items()}
        if unknown := [item for item in named if item not in items]:
            raise InputError(f"{name} names {unknown[0]!r}, which is no item. {suggestion(unknown[0], items)}")
        given = [named.get(item, default) for item, default in zip(items, defaults, strict=True)]
        if lacking := [item for j, item in enumerate(items) if item not in named and np.isnan(defaults[j])]:
            raise InputError(f"{name} has nothing for {listing(lacking)}. Give one number for each item.")
    values = as_floats(list(given.values()) if isinstance(given, Mapping) else given, name)
    if values.shape not in ((), (len(items),)) or not np.isfinite(values).all():
        raise InputError(f"{name} must be one finite number, or one for each of the {len(items)} items.")
    return np.full(len(items), values)


def aligned(prices: Any, units: Any, items: Sequence[str] | None) -> tuple[Any, Any, Sequence[str] | None]:
    """Prices and units in one order of rows and columns, and the items' names."""
    prices, units = _with_axes(prices), _with_axes(units)
    if _is_frame(prices) and _is_frame(units):
        prices, units = _paired(prices, units)
    names = next(filter(None, map(_names, (prices, units))), None)
    if items is None or names is None:
        return prices, units, names if items is None else items
    wanted, known = ([str(name).casefold() for name in each] for each in (items, names))
    if wanted != known and _same_labels(wanted, known) and np.shape(prices) == np.shape(units):
        order = list(map(known.index, wanted))
        return np.asarray(prices)[:, order], np.asarray(units)[:, order], items
    if any(name in known and name != other for name, other in zip(wanted, known, strict=False)):
        raise InputError(f"items would rename the columns {listing(names)} as each other. List exactly those names.")
    return prices, units, items


def _paired(prices: Any, units: Any) -> tuple[Any, Any]:
    if not prices.index.equals(units.index):
        if not _same_labels(prices.index, units.index):
            raise InputError("prices and units have different rows. Give both the same index.")
        units = units.loc[prices.index]
    if set(prices.columns).isdisjoint(units.columns):  # such as price_1 and demand_1
        if not all(len(_names(frame)) > 1 for frame in (prices, units)):
            return prices, units
        prices, units = (frame.set_axis(_distinctive(frame.columns), axis=1) for frame in (prices, units))
    if not _same_labels(prices.columns, units.columns):
        raise InputError("prices and units have different columns. Name each by its item, or pass arrays.")
    return prices, units[prices.columns]


def dates_of(frame: Any) -> Any:
    """A DataFrame's index if it holds dates, or else None."""
    frame = _with_axes(frame)
    return frame.index if _is_frame(frame) and hasattr(frame.index, "year") else None


def in_order_of(frame: Any, values: Any) -> Any:
    """A Series that has a DataFrame's rows in another order, put in that of the frame."""
    if _is_frame(frame) and _axes(values) and _same_labels(frame.index, values.index):
        return values.loc[frame.index]
    return values


def require_one_order(what: str, *given: Any) -> None:
    """For input that is read by position: refuse labels that contradict each other."""
    named = [list(axis) for each in given for axis in _axes(_with_axes(each)) if not _only_counts(list(axis), ())]
    if any(each != named[0] for each in named):
        raise InputError(f"The labels of {what} differ. Give them the same ones in the same order, as with .reindex.")


def foreign_frame(given: Any) -> Any:
    """A table of polars, Arrow or another library as a narwhals DataFrame. None for all else, pandas included."""
    if isinstance(given, np.ndarray | Sequence | Mapping | float | int | None) or hasattr(given, "axes"):
        return None
    import narwhals  # slow to import, and seldom needed

    try:
        frame = narwhals.from_native(given, pass_through=True, allow_series=True)
        if frame is given and hasattr(given, "__arrow_c_stream__") and hasattr(given, "schema"):
            frame = narwhals.from_arrow(given, backend="pyarrow")
    except narwhals.exceptions.DuplicateError:
        raise InputError("Several columns of the table have one name. Rename or drop all but one.") from None
    if isinstance(frame, narwhals.LazyFrame):
        return frame.collect()
    return frame if isinstance(frame, narwhals.DataFrame) else None


def _with_axes(given: Any) -> Any:
    """Another library's table as a pandas DataFrame. Having no index, it may label its rows in one column of dates."""
    if (frame := foreign_frame(given)) is None:
        return given
    dated = [name for name, kind in frame.schema.items() if str(kind).startswith("Date")]
    if len(dated) != 1:
        return frame.to_pandas()
    import pandas as pd  # slow to import, and only tables need it

    return frame.drop(dated).to_pandas().set_axis(pd.DatetimeIndex(frame[dated[0]].to_numpy()))


def _is_frame(given: Any) -> bool:
    return len(_axes(given)) == 2


def _names(given: Any) -> list[Any]:
    """A DataFrame's names for its columns, if it has any."""
    columns = list(getattr(given, "columns", ()))
    return [] if _only_counts(columns, ()) else columns


def _axes(given: Any) -> list[Any]:
    """The labels of a DataFrame or a Series."""
    return list(getattr(given, "axes", ()))


def _distinctive(columns: Sequence[Any]) -> list[str]:
    """The names without the words that all of them start or end with."""
    names = [re.findall(r"\d+|[^\W\d_]+|[\W_]", str(name)) for name in columns]

    def shared(step: int) -> int:
        places = zip(*(name[::step] for name in names), strict=False)
        return len(list(takewhile(lambda words: len(set(words)) == 1, places)))

    start, end = shared(1), shared(-1)
    return ["".join(name[start : len(name) - end]) for name in names]


def _same_labels(first: Sequence[Any], second: Sequence[Any]) -> bool:
    return len(first) == len(set(first)) == len(second) and set(first) == set(second)


def _only_counts(labels: list[Any], items: Sequence[str]) -> bool:
    """Whether labels are pandas' default 0, 1, 2, ..., which name nothing."""
    return bool(labels) and labels == list(range(len(labels))) and "0" not in items
