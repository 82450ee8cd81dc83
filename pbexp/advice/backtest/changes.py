"""The lasting changes of price after a date: what the model expected of each, and what followed.

Sales move for many reasons, so they are compared with what the model forecast had no regular price changed. The
realised change is that of this ratio, from the middle week before the step to the middle week after. Weeks in which
the item was on offer do not count, and the median is not moved by an offer that the file does not show.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from pbexp.advice.backtest.aftermath import Aftermath
from pbexp.advice.backtest.dates import STANDING_WEEKS, standing_periods
from pbexp.common.arrays import Bools, Floats, Ints
from pbexp.demand.shop import Today

LEAST_STEP = 0.03  # of the price
MOST_GAPS = 1.5  # the weeks around a change may span this many times their number, where the file skips some
NOISIEST = 0.5  # the standard error, in logs, beyond which an item sells too little to show what a change did


@dataclass(frozen=True)
class LastingChange:
    """In `period`, the regular price of an `item` changed in so many `stores`. All changes are shares.

    The model's lasting elasticities `predicted` a change of its units, with the other items' lasting changes of the
    same weeks taken into account. Its dated forecasts had `forecast` one, and so had the log-log `baseline`. `noise` is
    the standard error, in logs, that chance gives to the `realised` change.
    """

    item: str
    period: str
    price_change: float
    predicted: float
    realised: float
    forecast: float
    baseline: float
    noise: float
    stores: int
    group: str = ""


@dataclass(frozen=True, eq=False)
class Expectations:
    """A model's units as period × store × item: at the prices `charged`, and had regular prices stayed `unchanged`.

    The `variances` are those of the actual units around the former. `today` gives the demand in some stores once prices
    have lasted, and `baseline` has the log-log elasticities.
    """

    charged: Floats
    unchanged: Floats
    variances: Floats
    today: Callable[[tuple[bool, ...]], Today]
    baseline: Floats


@dataclass(frozen=True, eq=False)
class PriceStep:
    """One decision about an item, with the cells that count `before` and `after` it, as period × store."""

    item: int
    period: int
    before: Bools
    after: Bools


def price_steps(aftermath: Aftermath) -> Iterator[PriceStep]:
    """Those whose weeks before begin among the periods that are judged, so that each belongs to one date.

    Stores that move an item the same way within a few weeks of the first make one step together.
    """
    standing, steps = standing_periods(aftermath.calendar), aftermath.calendar.steps
    periods = np.arange(standing, min(aftermath.judged + standing, len(steps) - standing + 1))
    spans = steps[periods + standing - 1] - steps[periods - standing]
    periods = periods[spans <= MOST_GAPS * 2 * standing * np.median(np.diff(steps))] if periods.size else periods
    for sign in (1, -1):
        is_step = sign * np.expm1(aftermath.steps[periods]) >= LEAST_STEP - 1e-9
        for item in np.flatnonzero(is_step.any(axis=(0, 1))).tolist():
            rows, stores = np.nonzero(is_step[..., item])
            starts = periods[rows]
            while starts.size:
                together = starts < starts[0] + standing
                if step := _in_stores(aftermath, item, starts[together], stores[together], standing):
                    yield step
                starts, stores = starts[~together], stores[~together]


def _in_stores(aftermath: Aftermath, item: int, starts: Ints, stores: Ints, standing: int) -> PriceStep | None:
    """Of the stores with cells that count on both sides."""
    usable = aftermath.counted[..., item] & ~aftermath.discounted[..., item]
    since = np.full(usable.shape, np.inf)
    since[:, stores] = np.arange(len(usable))[:, None] - starts
    before, after = usable & (since >= -standing) & (since < 0), usable & (since >= 0) & (since < standing)
    if not (both := np.asarray(before.any(axis=0) & after.any(axis=0))).any():
        return None
    return PriceStep(item, int(starts[both[stores]][0]), before & both, after & both)


def measured(step: PriceStep, name: str, aftermath: Aftermath, expected: Expectations) -> LastingChange | None:
    """None if the item sold too little to tell."""
    item, sides = step.item, (step.before, step.after)

    unchanged = expected.unchanged[..., item]
    totals, variances = (
        np.array([cube[cells, item].sum() for cells in sides]) for cube in (expected.charged, expected.variances)
    )
    if totals.min() <= 0 or not all(unchanged[cells].any() for cells in sides):
        return None
    if (noise := float(np.sqrt((variances / totals**2).sum()))) > NOISIEST:
        return None
    actual, charged = (
        np.array([_median_ratio(cube[..., item], unchanged, cells) for cells in sides])
        for cube in (aftermath.units, expected.charged)
    )
    if min(*actual, *charged) <= 0:
        return None

    # Each store weighs the same on both sides, or a missing week would pass for a change of prices.
    stores, sizes = np.asarray(step.before.any(axis=0)), (unchanged * step.before).sum(axis=0)
    before, after = (
        np.average(aftermath.regular[:, stores].mean(axis=0, where=cells[:, stores, None]), 0, sizes[stores])
        for cells in sides
    )
    old, new = expected.today(tuple(stores.tolist())).units(np.exp([before, after]))[:, item]
    if min(old, new) <= 0:
        return None
    return LastingChange(
        name,
        aftermath.calendar.labels[step.period],
        price_change=float(np.expm1(after - before)[item]),
        predicted=float(new / old - 1),
        realised=float(actual[1] / actual[0] - 1),
        forecast=float(charged[1] / charged[0] - 1),
        baseline=float(np.expm1(expected.baseline[item] @ (after - before))),
        noise=noise,
        stores=int(stores.sum()),
    )


def _median_ratio(units: Floats, expected: Floats, cells: Bools) -> float:
    """Over the weeks of these cells, each weighted by its expected units. Stores and days are added up first."""
    periods = np.flatnonzero((cells & (expected > 0)).any(axis=1))
    week = np.arange(len(periods)) // max(len(periods) // STANDING_WEEKS, 1)
    sold, weights = (np.bincount(week, (cube * cells).sum(axis=1)[periods]) for cube in (units, expected))
    order = np.argsort(ratios := sold / weights)
    return float(np.interp(weights.sum() / 2, weights[order].cumsum() - weights[order] / 2, ratios[order]))
