"""Lasting changes: the steps from one regular price to another."""

import numpy as np

from pbexp.common.arrays import Bools, Floats
from pbexp.panel.tolerances import TOLERATED
from pbexp.sales.calendar import DAYS_IN, Calendar

CLEAR = 3.0  # a step is so many times the prices' scatter around it


def periods_a_week(calendar: Calendar) -> float:
    """Periods of unknown length are taken for weeks."""
    if calendar.unit in ("day", "hour"):
        return float(len(np.unique(calendar.steps % round(7 / DAYS_IN[calendar.unit]))))
    return 7 / DAYS_IN.get(calendar.unit, 7)


def periods_in(calendar: Calendar, weeks: float) -> int:
    return max(round(weeks * periods_a_week(calendar)), 1)


def steps_across(regular: Floats, seen: Bools, start: int, since: int, stop: int) -> tuple[Floats, Floats]:
    """Each store's log `regular` price of each item from `start` on, and its step to the one from `since` to `stop`.

    The step is 0 unless the item was `seen` both before and since, and the step stands out from the prices' scatter.
    """
    before, after = regular[start:since], regular[since:stop]
    old, new = np.median(before, axis=0), np.quantile(after, 0.5, axis=0, method="nearest")
    scatter = np.abs(before - old).mean(axis=0) + np.abs(after - new).mean(axis=0)
    on_sale = seen[:since].any(axis=0) & seen[since:stop].any(axis=0)
    is_clear = np.abs(new - old) > np.maximum(CLEAR * scatter, TOLERATED.faint)
    return old, np.where(on_sale & is_clear, new - old, 0.0)


def steps_at(regular: Floats, seen: Bools, start: int, since: int, stop: int) -> Floats:
    """Only those steps that were made in the very period `since`."""
    moved = np.abs(regular[since] - regular[since - 1])
    if not (moved > TOLERATED.faint).any():
        return np.zeros(moved.shape)
    steps = steps_across(regular, seen, start, since, stop)[1]
    return np.asarray(steps * (moved > np.abs(steps) / 2))


def lasting_steps(regular: Floats, seen: Bools, span: int) -> Floats:
    """The log step in the first period of each new price, if it and the old one both stood for `span` periods."""
    steps = np.zeros(regular.shape)
    for since in range(span, len(regular) - span + 1):
        around = slice(since - span, since + span)
        steps[since] = steps_at(regular[around], seen[around], 0, span, 2 * span)
    return steps
