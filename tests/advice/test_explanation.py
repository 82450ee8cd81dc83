import pickle
from dataclasses import replace

import numpy as np
import pytest

from pbexp.advice.advise import advise
from pbexp.advice.curves import MOST_POINTS
from pbexp.advice.explanation import Explanation
from pbexp.advice.request import Request
from pbexp.sales.calendar import Calendar
from pbexp.sales.plan import Plan
from pbexp.sales.sales import Control, Sales

WEEKS, SIZES, ELASTICITY, COST = 130, np.array([100.0, 400.0]), -2.0, 1.0
SEASON = 0.4 * np.sin(2 * np.pi * np.arange(WEEKS) * 7 / 365.25)


@pytest.fixture(scope="module")
def sales():
    """Two stores and two unrelated items, with a strong season and displays. The second item starts late."""
    rng, shape = np.random.default_rng(3), (WEEKS, 2, 2)
    prices, display = (2 * np.exp(rng.uniform(-0.2, 0.2, shape))).round(2), rng.random(shape) < 0.2
    logs = SEASON[:, None, None] + 0.5 * display + rng.normal(0, 0.03, shape)
    units = SIZES[:, None] * (prices / 2) ** ELASTICITY * np.exp(logs)
    period, store, item = np.indices(shape)
    kept = (item == 0) | (period >= 20)
    calendar = Calendar.of_dates(np.datetime64("2021-01-04") + np.arange(WEEKS) * np.timedelta64(7, "D"))
    entries = (each[kept] for each in (item, store, period, prices, units))
    controls = {"display": Control(display[kept].astype(float))}
    return Sales(("a", "b"), ("x", "y"), calendar, *entries, costs=np.full(2, COST), controls=controls)


@pytest.fixture(scope="module")
def advice(sales):
    return advise(sales, Request(lasting=1))[""]


@pytest.fixture(scope="module")
def why(advice):
    return pickle.loads(pickle.dumps(Explanation.at(advice.basis.market, advice.answer.prices)))


def truth(prices, size):
    return size * np.exp(SEASON).mean() * (prices / 2) ** ELASTICITY


def test_points_and_curve_show_the_true_demand_without_season_display_or_store(why):
    for item in why.items:
        assert len(item.points.prices) == MOST_POINTS
        assert np.abs(np.log(item.points.units / truth(item.points.prices, SIZES.sum()))).mean() < 0.05
        assert item.sales.expected == pytest.approx(truth(item.sales.prices, SIZES.sum()), rel=0.08)
        assert (item.sales.lower < item.sales.expected).all() and (item.sales.expected < item.sales.upper).all()


def test_the_gain_is_zero_at_the_current_price_and_highest_at_the_advice(why):
    for item in why.items:
        assert item.gain.expected[item.gain.prices == item.current] == pytest.approx([0], abs=1e-9)
        within = (item.lowest <= item.gain.prices) & (item.gain.prices <= item.highest)
        assert item.gain.prices[within][item.gain.expected[within].argmax()] == pytest.approx(item.price, abs=0.011)


def test_the_drivers_are_the_true_ones_at_their_true_size(why):
    drivers = {each.title: each for each in why.drivers}
    assert (why.drivers[0].title, why.drivers[-1].title) == ("season", "unexplained")
    assert np.corrcoef(drivers["season"].effect, SEASON)[0, 1] > 0.98
    assert drivers["season"].swing == pytest.approx(np.abs(SEASON - SEASON.mean()).mean(), rel=0.2)
    assert drivers["display"].effect.mean() == pytest.approx(0.2 * np.expm1(0.5), rel=0.2)
    assert drivers["unexplained"].swing < 0.04


def test_the_backtest_gives_the_last_periods_and_the_history_has_its_gaps(sales, why):
    count = len(why.backtest.calendar)
    assert why.backtest.calendar.labels == sales.calendar.labels[-count:]
    assert why.backtest.actual.sum() == pytest.approx(sales.units[sales.period >= WEEKS - count].sum())
    assert np.isnan(why.items[1].history).tolist() == [True] * 20 + [False] * (WEEKS - 20)
    assert why.items[0].history[0] == pytest.approx(sales.price[:2].mean())


def test_a_zone_is_explained_by_its_own_stores(sales):
    zones = advise(replace(sales, zones=("small", "large")), Request(model="power"))
    for advice, size in zip(zones.values(), SIZES, strict=True):
        points = advice.explained().items[0].points
        assert 0.9 * WEEKS < len(points.prices) <= WEEKS
        assert np.median(points.units / truth(points.prices, size)) == pytest.approx(1, abs=0.05)


@pytest.mark.slow
def test_with_a_trial_only_its_sales_are_shown_as_evidence(sales):
    start = WEEKS - 12
    tried = sales.period >= start
    plan = Plan(
        item=sales.item[tried],
        price=sales.price[tried],
        store=sales.store[tried],
        period=sales.period[tried] - start,
        calendar=sales.calendar.take(np.arange(start, WEEKS)),
    )
    points = advise(sales, Request(model="power", trial=plan))[""].explained().items[0].points
    assert points.prices == pytest.approx(np.sort(plan.price[plan.item == 0]))
