"""The paper's methods with controls, and their warning about what they leave out."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pbexp import InputError, estimate_bounds, generate
from pbexp.advice.omissions import about_omissions
from pbexp.bounds.table import METHODS
from pbexp.demand.linear import omitted
from pbexp.demand.linear.controls import asked_controls
from pbexp.demand.linear.fit import Fit
from pbexp.reading import read_history
from tests.found import warned_of

SLOPES = np.array([[-30.0, 4], [6, -20]])
LEVELS = np.array([240.0, 200])
BEST = np.linalg.solve(SLOPES + SLOPES.T, -LEVELS)


def shop(seed=0, n=160, every="7D", lift=40.0, busy=None):
    """Each item's `promo` comes with a discount. Where the dates are `busy`, so are both prices and sales higher."""
    rng, dates = np.random.default_rng(seed), pd.date_range("2021-03-01", periods=n, freq=every)
    promo, sky = rng.random((n, 2)) < 0.25, rng.choice(["rain", "sun", "snow"], n)
    peak = np.zeros((n, 1)) if busy is None else np.asarray(busy(dates), float)[:, None]
    prices = BEST + rng.normal(0, 0.4, (n, 2)) - 0.8 * promo + 0.6 * peak
    shocks = lift * (promo - 0.25) + 50 * peak + 9 * ((sky == "sun") - 1 / 3)[:, None] + rng.normal(0, 6, (n, 2))
    columns = {"date": dates.repeat(2), "item": ["fig", "nut"] * n, "price": prices.ravel()}
    columns |= {"units": (LEVELS + prices @ SLOPES.T + shocks).ravel(), "promo": promo.ravel() * 1}
    return pd.DataFrame(columns | {"sky": sky.repeat(2)})


def design(frame):
    wide = frame.pivot(index="date", columns="item").dropna()
    sky = pd.get_dummies(wide["sky"]["fig"], drop_first=True)
    return np.column_stack([wide["price"], np.ones(len(wide)), wide["promo"], sky]).astype(float), wide["units"].values


def fitted(frame, **options):
    history = read_history(frame, **options)
    return Fit.of(history, asked_controls(history))


def test_slopes_their_covariance_and_refits_are_those_of_least_squares_with_the_controls():
    frame = shop().drop([7, 40, 41]).sample(frac=1, random_state=0)
    fit, (x, y) = fitted(frame, control=["promo", "sky"]), design(frame)
    assert fit.slopes == pytest.approx(np.linalg.lstsq(x, y, rcond=None)[0][:2].T, rel=1e-9)
    assert fit.slope_covariance == pytest.approx(np.linalg.inv(x.T @ x)[:2, :2], rel=1e-9)
    assert fit.degrees_of_freedom == len(x) - x.shape[1]
    weights = np.random.default_rng(1).poisson(1.0, (2, len(x))).astype(float)
    weights[1, x[:, -1] == 1] = 0  # a resample that lacks a category
    refits, blind = fit.refit(weights)
    for slopes, root in zip(refits.slopes, np.sqrt(weights)[..., None], strict=True):
        assert slopes == pytest.approx(np.linalg.lstsq(root * x, root * y, rcond=None)[0][:2].T, rel=1e-6)
    assert not blind.any()


def test_a_blank_control_is_neither_a_zero_nor_a_lost_period():
    frame = shop().assign(heat=np.random.default_rng(2).normal(20, 5, 160).repeat(2))
    frame.loc[:19, "heat"] = np.nan
    (x, y), heat = design(frame.drop(columns="heat")), frame.heat.to_numpy()[::2]
    x = np.column_stack([x[:, :3], np.where(np.isnan(heat), 20, heat), np.isnan(heat)])
    assert fitted(frame, control="heat").slopes == pytest.approx(np.linalg.lstsq(x, y, rcond=None)[0][:2].T)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_every_method_allows_for_a_control_only_if_asked(method):
    frame = shop(n=400)
    asked, found, without = (
        estimate_bounds(read_history(frame, **options), method)
        for options in ({"control": "promo"}, {}, {"no_controls": True})
    )
    assert asked.elasticities == pytest.approx(np.diag(SLOPES) * asked.usual_prices / design(frame)[1].mean(0), 0.1)
    assert np.array_equal([found.lower, found.upper, found.prices], [without.lower, without.upper, without.prices])
    assert ["control_omitted" in warned_of(answer) for answer in (asked, found)] == [False, True]


@pytest.mark.parametrize("method", ["bootstrap", "shrinkage"])
@pytest.mark.slow
def test_bounds_with_controls_hold_the_best_price_as_often_as_they_say(method):
    held = []
    for seed in range(60):
        answer = estimate_bounds(read_history(shop(seed, n=60), control=["promo", "sky"]), method, 0.8)
        held += list((answer.lower <= BEST) & (answer.upper >= BEST))
    assert np.mean(held) == pytest.approx(0.8, abs=3 * np.sqrt(0.8 * 0.2 / len(held)))


def test_controls_that_cannot_be_used_are_refused():
    frame = shop()
    with pytest.raises(InputError, match="only with the controls for item 'nut',"):
        fitted(frame.assign(price=frame.price.where(frame.item == "fig", 6 - frame.promo)), control="promo")
    with pytest.raises(InputError, match="Too few periods: 6, where the prices and the controls"):
        fitted(shop(n=6).assign(sky=list("aabbccddeeaa")), control="sky")
    history = read_history(frame, control="promo")
    with pytest.raises(InputError, match="changed since it was read"):
        asked_controls(replace(history, prices=history.prices[::-1]))


@pytest.mark.parametrize("n", [16, 160])
def test_a_shift_and_its_test_are_those_of_two_regressions(n):
    (x, y), narrow = design(frame := shop(n=n)), omitted.Sample.of(fitted(frame))
    wide = narrow.allowing_for(x[:, 3:5]).allowing_for(x[:, 4:])
    coefficients, squares = np.linalg.lstsq(x, y, rcond=None)[:2]
    assert wide.own_slopes == pytest.approx(np.diag(coefficients[:2]))
    growth = np.diag(np.linalg.inv(x.T @ x))[:2] - np.diag(np.linalg.inv(x[:, :3].T @ x[:, :3]))[:2]
    scores = np.abs(wide.own_slopes - narrow.own_slopes) / np.sqrt(squares / (n - 7) * growth)
    assert wide.evidence_against(narrow, 1e-3) == pytest.approx(scores / stats.t.isf(5e-4, n - 7), rel=0.03)


@pytest.mark.parametrize("most_rows", [5000, 200])
@pytest.mark.parametrize(
    ("cause", "every", "busy"),
    [
        ("weekday", "D", lambda dates: dates.day_of_week > 4),
        ("season", "7D", lambda dates: dates.month > 10),
        ("trend", "7D", lambda dates: np.linspace(0, 2, len(dates))),
    ],
)
def test_the_calendar_is_named_where_it_would_change_the_slopes(cause, every, busy, most_rows, monkeypatch):
    monkeypatch.setattr(omitted, "MOST_ROWS", most_rows)
    (warning,) = map(str, about_omissions(fitted(shop(n=300, every=every, lift=0, busy=busy))))
    assert f"follow the {cause}" in warning
    assert "`pbexp recommend`" in warning


@pytest.mark.slow
def test_false_alarms_are_rare_on_the_papers_markets():
    fits = (Fit.of(generate(5, n, 0.75, seed=seed)[0]) for n in (30, 300) for seed in range(200))
    assert sum(any(about_omissions(fit)) for fit in fits) <= stats.binom.isf(1e-3, 400, 0.01)


@pytest.mark.parametrize(
    ("name", "cause"), [("weekend", "the weekday"), ("promo", "'promo'"), ("peak_sales", "the season"), ("control", "")]
)
def test_the_known_cases(shared, name, cause):
    warnings = map(str, about_omissions(fitted(shared / "cases" / f"{name}.csv")))
    assert [cause in warning for warning in warnings] == ([True] if cause else [])
