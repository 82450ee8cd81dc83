"""The page for a review: actual against counterfactual, and the cumulative gain."""

import numpy as np

from pbexp.advice.review.comparison import TOTAL
from pbexp.advice.review.result import Arm, ChangeReview
from pbexp.render.report import charts, page_of
from pbexp.render.report.axes import number_axis, time_axis, times_of
from pbexp.render.report.plot import Plot
from pbexp.render.review import leading_items

SHOWN_BEFORE, LEAST_BEFORE = 3, 26  # periods before the change: so many for each one since, and at least
MOST_ROWS = 500


def review_html(review: ChangeReview, source: str) -> str:
    return page_of(
        "review.html",
        review=review,
        source=source,
        paths_chart=paths_chart,
        cumulative_chart=cumulative_chart,
        leading_items=lambda arm: leading_items(arm, MOST_ROWS),
    )


def paths_chart(review: ChangeReview, arm: Arm) -> Plot:
    comparison = arm.comparison
    shown = np.arange(len(review.calendar))[-review.periods - max(SHOWN_BEFORE * review.periods, LEAST_BEFORE) :]
    calendar, traded = review.calendar.take(shown), comparison.actual[shown].any(axis=(1, 2))
    actual, counterfactual = (
        np.where(traded, each[shown, arm.measure, TOTAL], np.nan)
        for each in (comparison.actual, comparison.counterfactual)
    )
    times = times_of(calendar)
    plot = Plot(time_axis(calendar), number_axis(np.append(actual, counterfactual)))
    plot.upright("bounds", times[-review.periods - 1 :][:2].mean(), plot.x.high).grid()
    return plot.line("actual", *charts.series(calendar, counterfactual)).line("fit", *charts.series(calendar, actual))


def cumulative_chart(review: ChangeReview, arm: Arm) -> Plot:
    """From the last period before the change. The band is the whole result's interval, shared out over the periods."""
    comparison, shown = arm.comparison, np.arange(len(review.calendar))[-review.periods - 1 :]
    actual, counterfactual = (
        np.append(0, each[comparison.past :, arm.measure, TOTAL].cumsum())[-len(shown) :]  # a split test has no past
        for each in (comparison.actual, comparison.counterfactual)
    )
    margin = comparison.margins[arm.measure, TOTAL]
    gain, lower, upper = (actual - counterfactual * np.exp(sign * margin) for sign in (0, 1, -1))
    calendar = review.calendar.take(shown)
    plot = Plot(time_axis(calendar), number_axis(np.append(lower, upper))).grid()
    return plot.band("band", times_of(calendar), lower, upper).line("fit", times_of(calendar), gain)
