"""From sales and a date to a review."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pbexp.advice.review.arms import Arms
from pbexp.advice.review.comparison import PROFIT, REVENUE, TOTAL, Comparison
from pbexp.advice.review.expectation import model_before, predict
from pbexp.advice.review.forecast import compare_with_forecast
from pbexp.advice.review.result import Arm, Effects, Review
from pbexp.advice.review.steps import RegularPrices
from pbexp.advice.review.stores import compare_stores
from pbexp.advice.review.window import Window
from pbexp.common.arrays import Bools
from pbexp.common.dialect import option
from pbexp.common.errors import InputError
from pbexp.common.threads import one_thread
from pbexp.demand.periods import named_periods
from pbexp.demand.sales import Sales
from pbexp.demand.shop import FittedModel
from pbexp.findings import Finding


@dataclass(frozen=True)
class Question:
    """The first period with the new prices, the last one to judge them by, and the arm to compare with."""

    since: str | None = None
    until: str | None = None
    against: str | None = None

    def window(self, sales: Sales) -> Window:
        """Without a first period, all of the window is past."""
        if self.against is not None and sales.arms is None:
            raise InputError(f"{option('against')} is a value of {option('arm')}. Name that column too.")
        calendar = sales.calendar
        stop = len(calendar)
        if self.until is not None:
            stop = int(np.flatnonzero(named_periods(calendar, self.until, "until"))[-1]) + 1
        if self.since is None:
            return Window.of(sales, stop, stop)
        since = int(named_periods(calendar, self.since, "since").argmax())
        if since == 0:
            raise InputError(f"The sales begin at {option('since', self.since)}. Add the periods before the change.")
        if since >= stop:
            raise InputError(f"{option('until', self.until)} is before {option('since', self.since)}. Swap the two.")
        return Window.of(sales, since, stop)


def review(sales: Sales, question: Question) -> Review:
    objective = "revenue" if sales.costs is None else "profit"
    given = tuple(finding for finding in sales.findings if finding.is_warning)
    window = question.window(sales)
    regular, calendar = RegularPrices.of(window), window.sales.calendar
    if question.since is None:
        changes = regular.recent_changes()
        hints = [Finding("pick_a_change", remedy={"since": each.since}) for each in changes[:1]]
        return Review(None, objective, calendar, changes=changes, findings=(*given, *hints))

    with one_thread():
        arms, comparisons = compare(regular, question.against)
        model = model_before(window)
        reviewed = tuple(
            _arm(window, arms.names[code], arms.codes == code, comparison, model)
            for code, comparison in enumerate(comparisons, start=1)
        )
    controls = int((arms.codes == 0).sum())
    findings = (*given, *_findings(regular, arms, reviewed))
    return Review(
        "stores" if controls else "forecast", objective, calendar, window.horizon, controls, reviewed, (), findings
    )


def compare(regular: RegularPrices, against: str | None = None) -> tuple[Arms, list[Comparison]]:
    """With other stores if any are known to have kept their prices, and else with the forecast."""
    window = regular.window
    if not (window.units * window.known)[window.past :].any():
        raise InputError(f"Nothing sold both before and after {option('since')}. Choose another period.")
    if window.sales.arms is not None:
        arms = Arms.given(window, against)
    elif (changed := regular.changed_stores()) is not None:
        arms = Arms.of_changed(window, changed)
    else:
        return Arms.of_changed(window, np.ones(len(window.sales.stores), bool)), [compare_with_forecast(regular)]
    return arms, compare_stores(window, arms.codes)


def _arm(window: Window, name: str, stores: Bools, comparison: Comparison, model: FittedModel | None) -> Arm:
    has_costs, items = window.sales.costs is not None, window.sales.items
    measure, total = PROFIT if has_costs else REVENUE, Effects.of(comparison, TOTAL, None, has_costs)
    sold = np.flatnonzero(window.known[window.past :, stores].any(axis=(0, 1))).tolist()
    is_clear = (total.profit or total.revenue).is_clear
    return Arm(
        **vars(total),
        arm=name,
        stores=int(stores.sum()),
        items=tuple(Effects.of(comparison, item, items[item], has_costs) for item in sold),
        predicted=predict(model, stores, comparison, measure) if model else None,
        more_periods=0 if is_clear else comparison.periods_to_settle(measure, window.periods_in(52)),
        comparison=comparison,
    )


def _findings(regular: RegularPrices, arms: Arms, reviewed: tuple[Arm, ...]) -> Iterator[Finding]:
    window = regular.window
    sales, after = window.sales, slice(window.past, None)
    since, stores = (sales.calendar.labels[window.past],), np.array(sales.stores, dtype=object)
    if not (arms.codes == 0).any():
        yield Finding("against_forecast")
        if not np.nan_to_num(reviewed[0].comparison.price_changes).any():
            yield Finding("no_change_seen", periods=since)
    elif sales.arms is None:
        yield Finding("arms_detected", periods=since, figures={"stores": tuple(stores[arms.codes == 1])})
    for arm in reviewed:
        if arm.comparison.drift > 0.5:
            yield Finding("drifting_apart", figures={"arm": arm.arm})
    if (left_out := (arms.codes < 0) & window.seen[after].any(axis=(0, 2))).any():
        yield Finding("stores_not_compared", figures={"stores": tuple(stores[left_out]), "count": int(left_out.sum())})
    if (new := (window.units[after] > 0).any(axis=(0, 1)) & ~window.known[after].any(axis=(0, 1))).any():
        yield Finding("new_items", items=tuple(np.array(sales.items, dtype=object)[new]))
