"""What a change of price does once it has lasted: the belief about that, its evidence, and the doubt far from it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import pbexp
from pbexp.demand.shop import ASSUMED
from pbexp.demand.shop.assumptions import SplitNormal
from pbexp.demand.shop.lasting import _updated
from pbexp.demand.shop.own_changes import Share, _changes
from tests.shops import BEST, ITEMS, VOLUMES, advised, noisy, scattered, table

pytestmark = pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")


def promoted(regular_spread, elasticity=-2.5):
    """Two years in which a fifth of the weeks have 25% off, and regular prices stand for 13 weeks each."""
    rng = np.random.default_rng(0)
    regular = np.vstack([scattered(rng, 7, regular_spread), BEST]).repeat(13, axis=0)
    offers = np.where(rng.random(regular.shape) < 0.2, 0.75, 1)
    offers[-8:] = 1
    prices = (regular * offers).round(2)
    return table(prices, noisy(rng, VOLUMES * (prices / BEST) ** elasticity))


@pytest.fixture(scope="module")
def with_changes():
    return pbexp.recommend(promoted(0.06), cost="cost")


def test_lasting_changes_that_did_all_move_the_belief_and_leave_doubt(with_changes):
    without = advised(promoted(0), lasting=None).basis.market.today.doubts
    doubts = with_changes.basis.market.today.doubts
    assert without.lasts.of_an_item == pytest.approx(ASSUMED.lasting_item.mean, abs=0.01)
    assert without.lasts.of_an_item + 0.03 < doubts.lasts.of_an_item < 1
    assert 0.5 < doubts.drawn.of_an_item.std() / without.drawn.of_an_item.std() < 0.95


def test_the_update_is_that_of_two_normal_densities():
    prior, measured, bias = SplitNormal(0.8, 0.2, 0.2), Share(0.4, 0.1**2), 0.15
    grid = np.linspace(-1, 3, 4001)
    density = np.exp(-((grid - 0.8) ** 2) / (2 * 0.2**2) - (grid - 0.4) ** 2 / (2 * (0.1**2 + bias**2)))
    mean = np.average(grid, weights=density)
    sd = np.sqrt(np.average((grid - mean) ** 2, weights=density))
    assert _updated(prior, measured, bias) == pytest.approx((mean, sd, sd))


def dated_change(advice, weeks, factor):
    """Of fig's units in the last of so many weeks at a new price, against the same weeks at the current one."""
    dates = pd.date_range("2023-02-27", periods=20, freq="7D")

    def units(prices):
        plan = pd.DataFrame({"date": dates.repeat(3), "item": ITEMS * len(dates), "price": prices.ravel()})
        return advice.predict(plan)["units"].to_numpy().reshape(-1, 3)[weeks - 1, 0]

    prices = np.tile(BEST, (len(dates), 1))
    unchanged = units(prices)
    prices[:weeks, 0] *= factor
    return units(prices) / unchanged


@pytest.mark.parametrize("lasting", [None, 0.5])
@pytest.mark.slow
def test_a_dated_forecast_of_a_lasting_change_agrees_with_the_advice(lasting):
    advice = pbexp.recommend(promoted(0.06), cost="cost", lasting=lasting)
    new, old = advice.basis.market.plain.units(np.array([BEST * [0.9, 1, 1], BEST]))[:, 0]
    assert dated_change(advice, 20, 0.9) == pytest.approx(new / old, rel=0.01)
    assert dated_change(advice, 1, 0.75) == pytest.approx(0.75**-2.5, rel=0.05)  # an offer does all that past ones did


def test_doubt_grows_only_beyond_the_prices_that_were_seen_to_last(with_changes):
    today = with_changes.basis.market.today
    straight = replace(today.doubts.distance, bends=0 * today.doubts.distance.bends)
    lists = BEST * np.array([[factor, 1, 1] for factor in (0.96, 1.04, 0.75, 1.2, 1.5)])
    bent, unbent = (
        each.drawn_units(lists)[..., 0]
        for each in (today, replace(today, doubts=replace(today.doubts, distance=straight)))
    )
    small_cut, small_rise, as_deep_as_offers, rise, leap = np.quantile(bent / unbent, 0.05, axis=0)
    assert small_cut == small_rise == 1
    assert as_deep_as_offers < 0.9 and leap < rise / 2 and rise < 0.95


def test_no_draw_sells_less_for_a_deeper_cut(with_changes):
    lists = BEST * np.array([[factor, 1, 1] for factor in (1, 0.8, 0.6, 0.4)])
    assert (np.diff(with_changes.basis.market.today.drawn_units(lists)[..., 0], axis=1) > 0).all()


@pytest.mark.slow
def test_with_wide_limits_the_list_to_act_on_stays_near_the_prices_seen():
    advice = advised(promoted(0.06, elasticity=-0.7), {"max_change": "70%"}, lasting=None)
    assert advice.answer.prices == pytest.approx(1.7 * BEST, rel=0.01) and not advice.uplift.supported
    assert advice.safe and (advice.safe_prices > 1.06 * BEST).all() and (advice.safe_prices < 1.3 * BEST).all()


@pytest.mark.slow
def test_an_experiment_alone_settles_the_elasticity_of_a_price_that_never_changed():
    rng = np.random.default_rng(0)
    week, store = (each.ravel() for each in np.indices((30, 12)))
    prices = np.where((week >= 22) & (store % 2 == 1), 6.0, 5.0)
    frame = pd.DataFrame({"week": week + 1, "store": store, "item": "tea", "price": prices})
    frame = frame.assign(units=rng.poisson(400 * (prices / 5) ** -0.8), arm=np.where(store % 2, "test", "control"))
    advice = pbexp.recommend(frame, arm="arm", since=23, against="control")
    assert -1.2 < advice.elasticity_lower[0] < -0.8 < advice.elasticity_upper[0] < -0.4


def test_a_stretch_without_sales_is_compared_with_nothing():
    rng = np.random.default_rng(0)
    effects, weights = rng.normal(size=(2, 40, 1, 1)), rng.lognormal(0, 3, (40, 1, 1))
    weights[15:25] = 0
    changes, precisions = _changes(effects, weights, span=6)
    assert np.isfinite(changes).all()
    assert np.flatnonzero(precisions == 0).tolist() == [9, 10, 11, 12, 13, 15, 16, 17, 18, 19]
    after, before = (np.average(effects[0, part], weights=weights[part]) for part in (slice(6, 12), slice(0, 6)))
    assert changes[0, 0].item() == pytest.approx(after - before)
