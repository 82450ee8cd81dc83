"""Which change to review, and what to compare it with."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pbexp.advice.review.arms import Arms
from pbexp.advice.review.comparison import Comparison
from pbexp.advice.review.confounders import about_confounders
from pbexp.advice.review.forecast import compare_with_forecast
from pbexp.advice.review.split import FEWEST_PERIODS, compare_split, split_arms
from pbexp.advice.review.steps import PriceSteps
from pbexp.advice.review.stores import compare_stores
from pbexp.advice.review.window import Window
from pbexp.common.arrays import picked
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.findings import Finding
from pbexp.sales.calendar import Calendar
from pbexp.sales.excluded import named_periods
from pbexp.sales.sales import Sales


@dataclass(frozen=True)
class Question:
    """The first period with the new prices, the last one to judge them by, and the arm to compare with."""

    since: str | None = None
    until: str | None = None
    against: str | None = None

    def __post_init__(self) -> None:
        """Numbers and dates serve too."""
        vars(self).update({name: str(value) for name, value in vars(self).items() if value is not None})

    def places(self, calendar: Calendar) -> tuple[int, int]:
        """Of the first period, and of the one after the last. Without a first, all periods are past."""
        stop = len(calendar)
        if self.until is not None:
            stop = int(np.flatnonzero(named_periods(calendar, self.until, "until"))[-1]) + 1
        if self.since is None:
            return stop, stop
        since = int(named_periods(calendar, self.since, "since").argmax())
        if since >= stop:
            raise InputError(f"{option('until', self.until)} is before {option('since', self.since)}. Swap the two.")
        return since, stop

    def window(self, sales: Sales, exclude: Sequence[str] = (), may_be_split: bool = False) -> Window:
        """Only a split test does without periods before the change, or has arms that are named by its stores."""
        window = Window.of(sales, *self.places(sales.calendar), exclude)
        lacks_arms = self.against is not None and sales.arms is None
        if (lacks_arms or not window.past) and not (may_be_split and split_arms(window, self.against)):
            raise InputError(
                f"{option('against')} is a value of {option('arm')}. Name that column too."
                if window.past
                else f"The sales begin at {option('since', self.since)}. Add the periods before the change."
            )
        return window


def compare(regular: PriceSteps, against: str | None = None) -> tuple[Arms, list[Comparison]]:
    """With other stores if any are known to have kept their prices, and else with the forecast."""
    window = regular.window
    if arms := split_arms(window, against):
        return arms, compare_split(window, arms)
    if not (window.units * window.known)[window.past :].any():
        remedy = f", or give fewer to {option('exclude')}" if window.exclude else ""
        raise InputError(
            f"Nothing that counts sold both before and after {option('since')}. Choose another period{remedy}."
        )
    if window.sales.arms is not None:
        arms = Arms.given(window, against)
    elif (changed := regular.changed_stores()) is not None:
        arms = Arms.of_changed(window, changed)
    else:
        return Arms.of_changed(window, np.ones(len(window.sales.stores), bool)), [compare_with_forecast(regular)]
    return arms, compare_stores(window, arms.codes)


def about_arms(window: Window, arms: Arms, comparisons: Sequence[Comparison]) -> Iterator[Finding]:
    """What weakens a comparison."""
    sales, after = window.sales, slice(window.past, None)
    if arms.is_split:
        yield Finding("split_test", figures={"control": arms.names[0]})
        if window.horizon < FEWEST_PERIODS:
            yield Finding("split_by_counts", figures={"count": window.horizon})
        return
    yield from window.findings
    yield from about_confounders(window, arms)
    if offers := comparisons[0].offers:
        yield Finding("unlike_offers", figures={"share": max(offers, 0.01)})
    for name, comparison in zip(arms.names[1:], comparisons, strict=True):
        if comparison.drift > 0.5:
            yield Finding("drifting_apart", figures={"arm": name})
    if left_out := picked(sales.stores, (arms.codes < 0) & window.seen[after].any(axis=(0, 2))):
        yield Finding("stores_not_compared", figures={"stores": left_out, "count": len(left_out)})
    sold, compared = (each[after].any(axis=(0, 1)) for each in (window.units > 0, window.known))
    if new := picked(sales.items, np.asarray(sold & ~compared)):
        yield Finding("new_items", new)
