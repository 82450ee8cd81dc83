from dataclasses import replace

import numpy as np
import pytest

from pbexp.advice.advise import advise
from pbexp.advice.request import Request
from pbexp.demand.shop.evidence.instrument import InstrumentEvidence
from pbexp.sales.calendar import Calendar
from pbexp.sales.sales import Control, Sales
from tests.found import finding

PERIODS = 500


def market(strength, seed=0, straight=False):
    """One item, whose price follows a hidden shock to demand and, by `strength`, its cost."""
    rng = np.random.default_rng(seed)
    shock, cost, weather, luck = rng.standard_normal((4, PERIODS))
    price = 4 * np.exp(0.01 * (strength * cost + 0.7 * shock + 0.5 * weather + 0.3 * luck))
    noise = 0.02 * (shock + 0.5 * rng.standard_normal(PERIODS))
    units = 1000 * (1 - 2 * (price / 4 - 1) + noise if straight else (price / 4) ** -2 * np.exp(noise + 0.03 * weather))
    zeros = np.zeros(PERIODS, dtype=np.int64)
    return Sales(
        ("tea",),
        ("",),
        Calendar(np.arange(PERIODS), "year"),
        zeros,
        zeros,
        np.arange(PERIODS),
        price,
        units,
        costs=np.array([2.8]),
        cost=2.8 * np.exp(0.02 * cost),
        controls={} if straight else {"weather": Control(weather)},
        instruments={"cost": cost},
    )


def advice_on(sales, model=None):
    return advise(sales, Request(model=model, timeless=True))[""]


def by_hand(outcome, price, instrument, known):
    """The slope on price and its standard error."""
    regressors, instruments = np.column_stack([price, known]), np.column_stack([instrument, known])
    explained = instruments @ np.linalg.lstsq(instruments, regressors)[0]
    slopes = np.linalg.lstsq(explained, outcome)[0]
    return slopes[0], np.sqrt(np.var(outcome - regressors @ slopes) * np.linalg.inv(explained.T @ explained)[0, 0])


def by_linearmodels(outcome, price, instrument, known):
    fit = pytest.importorskip("linearmodels.iv").IV2SLS(outcome, known, price, instrument).fit(cov_type="unadjusted")
    return fit.params["endog"], fit.std_errors["endog"]


@pytest.mark.parametrize("oracle", [by_hand, by_linearmodels])
@pytest.mark.parametrize("model", ["power", "linear"])
@pytest.mark.slow
def test_it_is_two_stage_least_squares(model, oracle):
    sales = market(strength=1, straight=model == "linear")
    advice = advice_on(sales, model)
    known = np.column_stack([np.ones(PERIODS), *(each.values for each in sales.controls.values())])
    columns = sales.units, sales.price
    slope, error = oracle(*(np.log(columns) if model == "power" else columns), sales.instruments["cost"], known)
    if model == "linear":
        (current,) = advice.current_prices
        slope, error = (
            np.array([slope, error]) * current / (sales.units.mean() + slope * (current - sales.price.mean()))
        )
    assert advice.answer.elasticities[0] == pytest.approx(slope, abs=error / 5)
    fitted = advice.basis.market  # without the allowance that every interval makes for a wrong form
    exact = replace(
        fitted.plain, doubts=replace(fitted.plain.doubts, misspecification=1, scores=0 * fitted.plain.doubts.scores)
    )
    assert exact.elasticities(fitted.baseline)[1].std() == pytest.approx(error, rel=0.15)


@pytest.mark.slow
def test_it_corrects_history_and_says_so():
    sales = market(strength=1, seed=1)
    history, advice = advice_on(replace(sales, instruments={})), advice_on(sales)
    assert history.elasticity_lower[0] > -2 and "--instrument" in history.remarks
    assert advice.elasticity_lower[0] < -2 < advice.elasticity_upper[0]
    assert advice.uplift.evidence == "instrument" and advice.uplift.supported
    assert "contradicts history" in advice.remarks and "F = " in advice.remarks


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_a_weak_one_gives_no_confident_answer(seed):
    sales = market(strength=0.02, seed=seed)
    advice = advice_on(sales)
    assert not advice.uplift.supported and "too weak" in advice.objection
    assert finding(advice, "weak_instrument").items == ("tea",)
    assert advice.elasticity_upper[0] - advice.elasticity_lower[0] > 3
    assert "--instrument" not in advice_on(replace(sales, instruments={})).remarks


@pytest.mark.parametrize(
    "values", [np.full(PERIODS, 2.0), np.full(PERIODS, np.nan), "weather"], ids=["same", "blank", "control"]
)
@pytest.mark.slow
def test_one_that_adds_nothing_has_no_strength(values):
    sales = market(strength=1)
    values = sales.controls[values].values if isinstance(values, str) else values
    assert "F = 0.0" in advice_on(replace(sales, instruments={"cost": values})).remarks


def test_a_wandering_instrument_is_not_taken_for_a_strong_one():
    rng, sales = np.random.default_rng(3), market(strength=0)
    price, *others = rng.standard_normal((13, PERIODS)).cumsum(axis=1)
    assert np.median([np.corrcoef(price, each)[0, 1] ** 2 * PERIODS for each in others]) > 10
    history = advice_on(replace(sales, price=4 * np.exp(0.01 * price), instruments={})).basis.market.model._average
    assert np.median([InstrumentEvidence.by(history, [each]).typical_strength for each in others]) < 10
