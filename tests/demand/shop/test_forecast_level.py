"""Where a forecast puts the level of sales."""

import numpy as np
import pandas as pd
import pytest

import pbexp
from tests.shops import BEST, ITEMS, VOLUMES, noisy, scattered, table

pytestmark = pytest.mark.filterwarnings("ignore::pbexp.PbexpWarning")


def forecast_levels(trade):
    """One week and ten weeks after a history with this trade, as multiples of the usual units, with the interval."""
    rng = np.random.default_rng(0)
    prices = scattered(rng, len(trade))
    frame = table(prices, noisy(rng, VOLUMES * (prices / BEST) ** -2 * trade[:, None], 0.02))
    dates = frame["date"].max() + pd.to_timedelta([7, 70], "D")
    plan = pd.DataFrame({"date": dates.repeat(3), "item": ITEMS * 2, "price": [*BEST] * 2})
    forecast = pbexp.recommend(frame, lasting=1).predict(plan).query("item == 'fig'")
    return forecast[["units", "units_upper"]].to_numpy().T / VOLUMES[0]


def test_a_late_rise_in_a_short_history_may_be_a_season_or_may_stay():
    (soon, later), (_, highest) = forecast_levels(np.interp(np.arange(40), [30, 39], [1, 1.15]))
    assert soon > 1.1 > later > 0.98
    assert highest > 1.15


@pytest.mark.slow
def test_most_of_a_young_shops_growth_stays():
    (_, later), _ = forecast_levels(np.geomspace(1, 3, 40))
    assert later > 2.5


@pytest.mark.slow
@pytest.mark.parametrize(("weeks_ago", "lowest", "highest"), [(5, 1.1, 1.5), (30, 1.85, 2.15)])
def test_a_shift_that_came_with_a_step_stays_once_it_has_stood_a_while(weeks_ago, lowest, highest):
    rng = np.random.default_rng(0)
    prices = scattered(rng, 13, 0.03).repeat(8, axis=0)
    prices[:-weeks_ago, 0] = (1.25 * prices[:-weeks_ago, 0]).round(2)
    units = VOLUMES * (prices / BEST) ** -2
    units[-weeks_ago:, 0] *= 2
    frame = table(prices, noisy(rng, units, 0.02))
    dates = frame["date"].max() + pd.to_timedelta(7 * np.arange(1, 13), "D")
    plan = pd.DataFrame({"date": dates.repeat(3), "item": ITEMS * 12, "price": [*prices[-1]] * 12})
    last = pbexp.recommend(frame, lasting=1).predict(plan).query("item == 'fig'").iloc[-1]
    assert lowest < last["units"] / (units[-1, 0] / 2) < highest
    assert last["units_upper"] > units[-1, 0]
