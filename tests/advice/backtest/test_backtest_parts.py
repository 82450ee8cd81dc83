import numpy as np
import pandas as pd
import pytest

from pbexp import read_sales
from pbexp.advice.backtest.aftermath import Aftermath
from pbexp.advice.backtest.baseline import OWN_RIDGE, RIDGE, LogLog
from pbexp.advice.backtest.calibration import Calibration, calibration
from pbexp.advice.backtest.changes import LastingChange, _median_ratio, price_steps
from pbexp.advice.backtest.dates import stretches
from pbexp.advice.backtest.verdict import outcome_of
from pbexp.common.errors import InputError
from pbexp.panel.panel import Panel
from pbexp.sales.calendar import Calendar


def changes_of(predicted, realised, periods=None, noise=0.0):
    periods, noise = range(len(predicted)) if periods is None else periods, np.broadcast_to(noise, len(predicted))
    rows = zip(periods, np.expm1(predicted), np.expm1(realised), noise, strict=True)
    return [LastingChange("tea", str(period), 0.1, x, y, x, x, sd, 1) for period, x, y, sd in rows]


def test_the_slope_is_that_of_weighted_least_squares():
    rng = np.random.default_rng(0)
    predicted, realised, noise = rng.normal(0, 0.2, 30), rng.normal(0, 0.2, 30), rng.uniform(0, 0.4, 30)
    scale = np.hypot(noise, 0.1)
    expected = np.linalg.lstsq((predicted / scale)[:, None], realised / scale, rcond=None)[0][0]
    assert calibration(changes_of(predicted, realised, noise=noise)).slope == pytest.approx(expected)


@pytest.mark.parametrize(("count", "periods", "shared"), [(8, 8, 0), (40, 40, 0), (40, 5, 0.15)])
def test_the_interval_holds_the_true_slope_even_if_a_periods_changes_share_a_shock(count, periods, shared):
    rng, held = np.random.default_rng(1), []
    for _ in range(300):
        period = np.arange(count) % periods
        predicted = rng.normal(0, 0.15, periods)[period] + rng.normal(0, 0.05, count)
        realised = 0.7 * predicted + rng.normal(0, 0.1, count) + rng.normal(0, shared, periods)[period]
        found = calibration(changes_of(predicted, realised, period))
        held.append(found.lower <= 0.7 <= found.upper)
    assert 0.87 <= np.mean(held) <= 0.99


def test_a_few_changes_or_those_of_one_day_give_no_slope():
    predicted = np.linspace(-0.2, 0.3, 12)
    assert calibration(changes_of(predicted[:4], predicted[:4])) is None
    assert calibration(changes_of(predicted, predicted, [7] * 12)) is None
    assert calibration(changes_of(0 * predicted, predicted)) is None


@pytest.mark.parametrize(
    ("lower", "upper", "outcome"),
    [
        (0.8, 1.3, "as_predicted"),
        (0.9, 0.97, "as_predicted"),
        (0.1, 0.7, "less"),
        (1.2, 1.9, "more"),
        (0.2, 1.4, "unclear"),
        (0.9, 2.6, "unclear"),
    ],
)
def test_the_outcome(lower, upper, outcome):
    assert outcome_of(Calibration((lower + upper) / 2, lower, upper)) == outcome


def test_the_dates_share_out_the_second_half_whatever_its_holes():
    steps = np.r_[11:71, 81:121]
    found = stretches(Calendar(steps, "week"), 5)
    assert [each.start for each in found] == [61, 81, 91, 101, 111]
    assert [each.stop for each in found] == [81, 91, 101, 111, 121]


@pytest.mark.parametrize(("unit", "enough"), [("week", 30), ("day", 60), ("month", 12)])
def test_a_history_that_is_too_short_is_refused(unit, enough):
    assert len(stretches(Calendar(np.arange(enough), unit))) == 2
    with pytest.raises(InputError, match=f"too short.* {enough - 1} {unit}s"):
        stretches(Calendar(np.arange(enough - 1), unit))
    with pytest.raises(InputError, match="--dates 2"):
        stretches(Calendar(np.arange(enough), unit), 3)


def aftermath_of(prices, units, known):
    week, store, item = np.indices(prices.shape)
    columns = {"week": week + 1, "store": store, "item": item, "price": prices, "units": units}
    sales = read_sales(pd.DataFrame({name: each.ravel() for name, each in columns.items()}), store="store")
    past = Panel.of(sales.during(0, known))
    return past, Aftermath.of(past, Panel.of(sales), known + 1, len(prices) + 1)


def test_stores_that_follow_each_other_make_one_step_and_offers_or_small_moves_none():
    prices = np.full((70, 4, 3), 5.0)
    prices[45:, :2, 0], prices[47:, 2, 0] = 5.5, 5.6  # the last store never follows
    prices[[8, 9, 20, 21, 42, 50, 51], :, 1] = 3.9
    prices[44:, :, 2], prices[58:, :, 2] = 5.1, 4.6
    aftermath = aftermath_of(prices, np.random.default_rng(0).poisson(80, prices.shape), 30)[1]
    steps = list(price_steps(aftermath))
    assert [(step.item, aftermath.calendar.labels[step.period]) for step in steps] == [(0, "46"), (2, "59")]
    assert steps[0].before.sum(axis=0).tolist() == steps[0].after.sum(axis=0).tolist() == [6, 6, 6, 0]
    assert steps[0].after.argmax(axis=0)[:3].tolist() == [15, 15, 17]
    assert aftermath.unchanged_prices[..., [0, 2]] == pytest.approx(5.0)
    assert aftermath.unchanged_prices[20, :, 1] == pytest.approx(3.9, rel=0.05)


def test_the_baseline_is_least_squares_with_a_column_for_each_store():
    rng = np.random.default_rng(2)
    prices = rng.uniform(4, 5, (50, 3, 2)).round(2)
    units = rng.poisson(np.array([[[9e3], [3e3], [5e3]]]) * prices**-2.0)
    past, aftermath = aftermath_of(prices, units, 40)
    table = np.concatenate([np.log(prices), np.tile(np.eye(3), (50, 1, 1))], axis=-1)
    rows = np.vstack([table[:40].reshape(-1, 5), np.sqrt([[RIDGE], [OWN_RIDGE]]) * np.eye(2, 5)])
    coefficients = np.linalg.lstsq(rows, np.append(np.log(units[:40, :, 1]), [0, 0]), rcond=None)[0]
    assert LogLog.of(past).forecast(aftermath)[..., 1] == pytest.approx(np.exp(table[40:] @ coefficients))


def test_one_wild_week_does_not_move_what_was_realised_and_days_are_added_to_weeks():
    expected, cells = np.full((42, 2), 0.5), np.ones((42, 2), dtype=bool)
    units = np.zeros((42, 2))
    units[::7, 0], units[3::7, 1], units[10, 0] = 5, 9, 400  # most days sell nothing
    assert _median_ratio(units, expected, cells) == pytest.approx(14 / 7)
