"""From sales and a date to a review."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pbexp.advice.review.arms import Arms
from pbexp.advice.review.comparison import PROFIT, REVENUE, TOTAL, Comparison
from pbexp.advice.review.expectation import model_before, predict
from pbexp.advice.review.question import Question, about_arms, compare
from pbexp.advice.review.result import Arm, ChangeReview, Effects
from pbexp.advice.review.split import compare_split, first_split_period, split_arms
from pbexp.advice.review.steps import PriceSteps
from pbexp.advice.review.window import Window
from pbexp.common.arrays import picked
from pbexp.common.threads import one_thread
from pbexp.demand.shop import FittedModel
from pbexp.findings import Finding
from pbexp.sales.sales import Sales


def review(sales: Sales, question: Question, exclude: Sequence[str] = ()) -> ChangeReview:
    objective = "revenue" if sales.costs is None else "profit"
    given = tuple(finding for finding in sales.findings if finding.is_warning)
    window = question.window(sales, exclude, may_be_split=True)
    calendar = window.sales.calendar
    if question.since is None:
        changes = PriceSteps.of(window).recent_changes()
        split = first_split_period(sales)
        starts = [each.since for each in changes] + ([] if split is None else [sales.calendar.labels[split]])
        hints = [Finding("pick_a_change", remedy={"since": since}) for since in starts[:1]]
        return ChangeReview(None, objective, calendar, changes=changes, findings=(*given, *hints))

    with one_thread():
        if arms := split_arms(window, question.against):
            comparisons, model = compare_split(window, arms), None
            given = tuple(map(_with_visitors_assigned, given))
        else:
            window = window.screened()
            (arms, comparisons), model = compare(PriceSteps.of(window), question.against), model_before(window)
        reviewed = tuple(_arm(window, arms, code, each, model) for code, each in enumerate(comparisons, start=1))
    controls = int((arms.codes == 0).sum())
    return ChangeReview(
        "stores" if controls else "forecast",
        objective,
        calendar,
        window.horizon,
        controls,
        reviewed,
        findings=(*given, *_about_method(window, arms, comparisons[0]), *about_arms(window, arms, comparisons)),
        per=sales.exposure.column if sales.exposure else None,
        control=arms.names[0] if arms.is_split else None,
    )


def _with_visitors_assigned(finding: Finding) -> Finding:
    """In a split test, an arm's visitors move with its price because the test sent them there."""
    return replace(finding, code="exposure_assumed") if finding.code == "exposure_moves_with_price" else finding


def _arm(window: Window, arms: Arms, code: int, comparison: Comparison, model: FittedModel | None) -> Arm:
    has_costs, items, stores = window.sales.costs is not None, window.sales.items, arms.codes == code
    measure, total = PROFIT if has_costs else REVENUE, Effects.of(comparison, TOTAL, None, has_costs)
    compared = window.seen if arms.is_split else window.known
    sold = np.flatnonzero(compared[window.past :, stores].any(axis=(0, 1))).tolist()
    is_clear = (total.profit or total.revenue).is_clear
    return Arm(
        **vars(total),
        arm=arms.names[code],
        stores=int(stores.sum()),
        items=tuple(Effects.of(comparison, item, items[item], has_costs) for item in sold),
        predicted=predict(model, stores, comparison, measure) if model else None,
        more_periods=0 if is_clear else comparison.periods_to_settle(measure, window.periods_in(52)),
        comparison=comparison,
    )


def _about_method(window: Window, arms: Arms, comparison: Comparison) -> Iterator[Finding]:
    sales, since = window.sales, (window.sales.calendar.labels[window.past],)
    if not (arms.codes == 0).any():
        yield Finding("against_forecast")
        if not np.nan_to_num(comparison.price_changes).any():
            yield Finding("no_change_seen", periods=since)
    elif sales.arms is None and not arms.is_split:
        yield Finding("arms_detected", periods=since, figures={"stores": picked(sales.stores, arms.codes == 1)})
