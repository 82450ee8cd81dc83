"""From sales and a date to a review."""

from collections.abc import Iterator, Sequence

import numpy as np

from pbexp.advice.review.arms import Arms
from pbexp.advice.review.comparison import PROFIT, REVENUE, TOTAL, Comparison
from pbexp.advice.review.expectation import model_before, predict
from pbexp.advice.review.question import Question, about_arms, compare
from pbexp.advice.review.result import Arm, ChangeReview, Effects
from pbexp.advice.review.steps import PriceSteps
from pbexp.advice.review.window import Window
from pbexp.common.arrays import Bools, picked
from pbexp.common.threads import one_thread
from pbexp.demand.shop import FittedModel
from pbexp.findings import Finding
from pbexp.sales.sales import Sales


def review(sales: Sales, question: Question, exclude: Sequence[str] = ()) -> ChangeReview:
    objective = "revenue" if sales.costs is None else "profit"
    given = tuple(finding for finding in sales.findings if finding.is_warning)
    window = question.window(sales, exclude)
    window = window if question.since is None else window.screened()
    regular, calendar = PriceSteps.of(window), window.sales.calendar
    if question.since is None:
        changes = regular.recent_changes()
        hints = [Finding("pick_a_change", remedy={"since": each.since}) for each in changes[:1]]
        return ChangeReview(None, objective, calendar, changes=changes, findings=(*given, *hints))

    with one_thread():
        arms, comparisons = compare(regular, question.against)
        model = model_before(window)
        reviewed = tuple(
            _arm(window, arms.names[code], arms.codes == code, comparison, model)
            for code, comparison in enumerate(comparisons, start=1)
        )
    controls = int((arms.codes == 0).sum())
    findings = (*given, *_about_method(window, arms, comparisons[0]), *about_arms(window, arms, comparisons))
    return ChangeReview(
        "stores" if controls else "forecast", objective, calendar, window.horizon, controls, reviewed, (), findings
    )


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


def _about_method(window: Window, arms: Arms, comparison: Comparison) -> Iterator[Finding]:
    sales, since = window.sales, (window.sales.calendar.labels[window.past],)
    if not (arms.codes == 0).any():
        yield Finding("against_forecast")
        if not np.nan_to_num(comparison.price_changes).any():
            yield Finding("no_change_seen", periods=since)
    elif sales.arms is None:
        yield Finding("arms_detected", periods=since, figures={"stores": picked(sales.stores, arms.codes == 1)})
