"""What the demand model would have predicted for a change, from the periods before it."""

import numpy as np

from pbexp.advice.review.comparison import TOTAL, UNITS, Comparison
from pbexp.advice.review.result import Effect, Expectation
from pbexp.advice.review.window import Window, ratio
from pbexp.advice.thresholds import THRESHOLDS
from pbexp.common.arrays import Bools
from pbexp.common.errors import InputError
from pbexp.demand.shop import FittedModel, Specification
from pbexp.sales.excluded import exclusions_within

MOST_ITEMS = 60  # a model of more takes far longer than the review


def model_before(window: Window) -> FittedModel | None:
    """None where those periods allow no model of all the items."""
    before = window.sales.during(0, window.past)
    if not len(np.unique(before.item)) == len(before.items) <= MOST_ITEMS:
        return None
    try:
        return FittedModel.of(
            before, Specification(exclude=exclusions_within(window.sales, window.exclude, 0, window.past))
        )
    except InputError:
        return None


def predict(model: FittedModel, stores: Bools, comparison: Comparison, measure: int) -> Expectation | None:
    """The model's response to the change, applied to what would have sold without it."""
    current, changes = model.standing(stores).current, np.nan_to_num(comparison.price_changes[:TOTAL])
    result, error = comparison.changes[0, measure, TOTAL], comparison.standard_errors[measure, TOTAL]
    if not changes.any() or not np.isfinite(result):
        return None
    drawn = model.today(stores, current).drawn_units(np.array([current, current * (1 + changes)]))
    responses = ratio(drawn[:, 1], drawn[:, 0], 1.0)

    units, earnings = (np.nan_to_num(comparison.expected[each, :TOTAL]) for each in (UNITS, measure))
    at_new_prices = earnings + units * np.nan_to_num(comparison.new_prices - comparison.old_prices)
    gains = responses @ at_new_prices / earnings.sum() - 1
    lower, upper = np.quantile(gains, THRESHOLDS.interval).tolist()
    effect = Effect(float(gains.mean()), lower, upper, float(gains.mean() * earnings.sum()))
    spread = np.hypot(gains.std(), (1 + result) * error)
    return Expectation(effect, bool(abs(result - effect.change) <= THRESHOLDS.contradiction * spread))
