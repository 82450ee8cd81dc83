"""What besides prices moves sales, as columns beside a history's prices: its file's controls, and the calendar."""

from collections.abc import Iterator

import numpy as np

from pbexp.common.arrays import Floats, Ints
from pbexp.common.errors import InputError, listing
from pbexp.sales.calendar import DAYS_IN
from pbexp.sales.history import History
from pbexp.sales.sales import Control, Sales

TREND_DEGREE = 3
WAVES = 6  # a year, which is as fine as months are


def asked_controls(history: History) -> Floats | None:
    """The columns of the controls that the user named, with one row a period."""
    sales = _sales_behind(history)
    asked = {name: control for name, control in sales.controls.items() if control.asked} if sales else {}
    if sales is None or not asked:
        return None
    if (entries := _entries(history, sales, np.arange(history.n))) is None:
        raise InputError(
            f"The history was changed since it was read, so {listing(asked)} no longer fits. Read it again."
        )
    return np.hstack([_columns(control, entries) for control in asked.values()])


def unused_controls(history: History, rows: Ints) -> Iterator[tuple[str, Floats]]:
    """The name of each control that was only found in the file, and its columns in these rows."""
    sales = _sales_behind(history)
    unused = {name: control for name, control in sales.controls.items() if not control.asked} if sales else {}
    if sales and unused and (entries := _entries(history, sales, rows)) is not None:
        for name, control in unused.items():
            yield name, _columns(control, entries)


def calendar_columns(history: History, rows: Ints) -> Iterator[tuple[str, Floats]]:
    """The trend and, where the dates can show them, the season and the weekday, in these rows."""
    calendar, times = history.calendar, history.timeline[rows]
    steps = calendar.steps[times] if calendar else times
    yield "trend", ((steps - steps.mean()) / max(np.ptp(steps), 1))[:, None] ** np.arange(1, TREND_DEGREE + 1)
    if calendar is None or (days := calendar.take(times).days) is None:
        return
    if np.ptp(days) > DAYS_IN["year"] and calendar.unit != "year":
        periods_a_year = round(DAYS_IN["year"] / DAYS_IN.get(calendar.unit, 1))
        angles = np.outer(2 * np.pi * days / DAYS_IN["year"], np.arange(1, min(WAVES, periods_a_year // 2) + 1))
        yield "season", np.hstack([np.sin(angles), np.cos(angles)])
    if calendar.unit in ("day", "hour", "period"):
        yield "weekday", (np.floor(days)[:, None] % 7 == np.arange(7)).astype(np.float64)


def _sales_behind(history: History) -> Sales | None:
    if not isinstance(origin := history.origin, Sales):
        return None
    return origin.literal if isinstance(origin.literal, Sales) else origin


def _entries(history: History, sales: Sales, rows: Ints) -> Ints | None:
    """Which entry of the sales each cell of these rows is. None if the history is no longer theirs."""
    if sales.items != history.items:
        return None
    if len(sales) == history.n * history.m:
        firsts = rows * history.m
    else:
        starts = np.flatnonzero(np.diff(sales.period * len(sales.stores) + sales.store, prepend=-1))
        complete = starts[np.diff(starts, append=len(sales)) == history.m]
        if len(complete) != history.n:
            return None
        firsts = complete[rows]
    entries = firsts[:, None] + np.arange(history.m)
    return entries if np.array_equal(sales.price[entries], history.prices[rows]) else None


def _columns(control: Control, entries: Ints) -> Floats:
    """A control that differs between items has columns for each, as prices do. A blank is a category of its own."""
    values = control.values[entries]
    if np.array_equal(values, np.broadcast_to(values[:, :1], values.shape), equal_nan=True):
        values = values[:, :1]
    blank = np.isnan(values)
    if control.levels is None:
        return np.hstack([np.nan_to_num(values), blank[:, blank.any(axis=0)]])
    return np.hstack([column[:, None] == np.unique(column) for column in np.nan_to_num(values, nan=-1).T]) * 1.0
